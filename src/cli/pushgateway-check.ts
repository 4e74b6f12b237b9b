// `doctor`'s check of PUSHGATEWAY_URL.
import { failure, type Finding, ok } from '../doctor/findings.ts';
import { shown } from '../net/http.ts';
import { deliver } from '../report/delivery.ts';
import { groupOf } from '../report/pushgateway.ts';
import type { App } from './app.ts';

export async function checkPushgateway(base: URL, { config, http }: App): Promise<Finding> {
  const group = groupOf(base, config);
  // OPTIONS stores nothing, yet tries the very path and credentials of a push. Prometheus has a /-/ready too.
  const fault = await deliver({ ...group, method: 'OPTIONS' }, http);
  if (!fault) return ok(`${shown(group.url)} answers. Nothing was pushed.`);
  return failure(fault.with({}, `No run can push its metrics: ${fault.message} Check PUSHGATEWAY_URL.`));
}
