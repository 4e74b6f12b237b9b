// What goes to the monitoring: metrics, alerts, receipts and the heartbeat.

import { EXIT } from '../outcome/exit-codes.ts';
import type { Outcome } from '../outcome/outcome.ts';
import type { Alerter } from '../report/alerts/alerter.ts';
import { deliver, type Delivery, undelivered } from '../report/delivery.ts';
import { pushRequests } from '../report/pushgateway.ts';
import type { App } from './app.ts';

/** Tells the monitoring about a real run. */
export async function publish(app: App, outcome: Outcome, alerter: Alerter): Promise<void> {
  if (outcome.dryRun) return;
  await Promise.all([pushMetrics(app, outcome), alerter.tell(outcome), sendHeartbeat(app, outcome)]);
}

async function pushMetrics(app: App, outcome: Outcome): Promise<void> {
  const url = app.config.pushgatewayUrl;
  if (!url) return;
  for (const request of pushRequests(url, app.config, outcome))
    if (!(await send(app, 'PUSHGATEWAY_URL', request))) return;
}

async function sendHeartbeat(app: App, { exitCode }: Outcome): Promise<void> {
  const { heartbeatUrl, heartbeatFailUrl } = app.config;
  const [setting, url] =
    exitCode === EXIT.done ? ['HEARTBEAT_URL', heartbeatUrl] : ['HEARTBEAT_FAIL_URL', heartbeatFailUrl];
  if (url) await send(app, setting, { method: 'GET', url, headers: {} });
}

/** True once it is delivered. */
async function send({ http, log }: App, setting: string, request: Delivery): Promise<boolean> {
  const fault = await deliver(request, http);
  if (fault) log.warn(undelivered(setting, fault));
  return !fault;
}
