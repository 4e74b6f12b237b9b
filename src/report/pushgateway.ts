import type { Config } from '../config/config.ts';
import { under } from '../net/http.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import type { Outcome } from '../outcome/outcome.ts';
import type { Delivery } from './delivery.ts';
import { shortHash } from './keys.ts';
import { Metrics } from './metrics.ts';

const PROTOBUF =
  'application/vnd.google.protobuf; proto=io.prometheus.client.MetricFamily; encoding=delimited';

/** Installations that share a Pushgateway must not overwrite each other. */
function instanceOf({ parties, policy }: Config): string {
  const sorted = parties.toSorted();
  const hint = (sorted[0]?.split('::')[0] ?? '').replace(/[^\w-]/g, '_').slice(0, 40);
  return `${hint}-${shortHash([...sorted, ...policy.limits.keys()].join())}`;
}

export function groupOf(base: URL, config: Config): Pick<Delivery, 'url' | 'openAddress'> {
  const path = `/metrics/job/canton-auto-topup/instance/${instanceOf(config)}`;
  return { url: base.pathname.includes('/metrics/job') ? base : under(base, path), openAddress: true };
}

/** PUT replaces the whole group. POST replaces only the metrics that it names, so the last success survives. */
export function pushRequests(base: URL, config: Config, outcome: Outcome): Delivery[] {
  const metrics = new Metrics(false);
  metrics.record(outcome);
  const method = outcome.exitCode === EXIT.done ? 'PUT' : 'POST';
  const bodies = new Map<string, string | Buffer>([[metrics.contentType, metrics.text()]]);
  if (method === 'POST' && metrics.unknown.size > 0)
    bodies.set(PROTOBUF, [...metrics.unknown].map(emptyGauge).join(''));
  const group = groupOf(base, config);
  return [...bodies].map(([type, body]) => ({ ...group, method, headers: { 'content-type': type }, body }));
}

/** It erases an earlier run's values. The text format cannot name a metric that has none; protobuf can. */
function emptyGauge([name, help]: [string, string]): string {
  // One byte gives a length below 128.
  const sized = (text: string): string => String.fromCharCode(text.length) + text;
  return sized(`\x0a${sized(name)}\x12${sized(help)}\x18\x01`);
}
