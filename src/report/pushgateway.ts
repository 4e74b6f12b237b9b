import type { Config } from '../config/config.ts';
import { under } from '../net/http.ts';
import { EXIT, type Outcome } from '../run/outcome.ts';
import type { Delivery } from './delivery.ts';
import { Metrics, shortHash } from './metrics.ts';

/** Installations that share a Pushgateway must not overwrite each other. */
function instanceOf({ parties, policy }: Config): string {
  const sorted = parties.toSorted();
  const hint = (sorted[0]?.split('::')[0] ?? '').replace(/[^\w-]/g, '_').slice(0, 40);
  return `${hint}-${shortHash([...sorted, ...policy.limits.keys()].join())}`;
}

export async function pushRequest(base: URL, config: Config, outcome: Outcome): Promise<Delivery> {
  const metrics = new Metrics(false);
  metrics.record(outcome);
  const ownGroup = base.pathname.includes('/metrics/job');
  return {
    // PUT replaces the whole group. POST replaces only what it names, so the last success survives a failure.
    method: outcome.exitCode === EXIT.done ? 'PUT' : 'POST',
    url: ownGroup ? base : under(base, `/metrics/job/canton-auto-topup/instance/${instanceOf(config)}`),
    headers: { 'content-type': metrics.contentType },
    body: await metrics.text(),
  };
}
