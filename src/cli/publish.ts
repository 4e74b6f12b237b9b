// What goes to the monitoring: metrics, alerts, receipts and the heartbeat.

import type { Webhook } from '../config/webhook.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import type { Outcome } from '../outcome/outcome.ts';
import { type Alert, alertOf, allClear, receiptMessage } from '../report/alerts/alert.ts';
import { alertRequest } from '../report/alerts/chat-formats.ts';
import { decideAlert } from '../report/alerts/decide.ts';
import { type AlertMemory, MemoryInFile } from '../report/alerts/memory.ts';
import { deliver, type Delivery } from '../report/delivery.ts';
import type { App } from './app.ts';

/** Tells the monitoring about a real run. The service brings its own memory of alerts. */
export async function publish(app: App, outcome: Outcome, memory?: AlertMemory): Promise<void> {
  if (outcome.dryRun) return;
  await Promise.all([
    pushMetrics(app, outcome),
    sendAlert(app, outcome, memory),
    sendHeartbeat(app, outcome),
  ]);
}

/** All that a top-up by hand sends. It has seen one contract, so it has no news of the others. */
export async function sendReceipt(app: App, outcome: Outcome): Promise<void> {
  const { webhook } = app.config;
  const receipt = receiptFor(app, outcome, true);
  if (webhook && receipt && !outcome.dryRun) await post(app, webhook, receipt);
}

function receiptFor(
  { config: { webhook, parties } }: App,
  outcome: Outcome,
  byHand = false,
): Alert | undefined {
  return webhook?.onTopUp && outcome.locked.positive ? receiptMessage(parties, outcome, byHand) : undefined;
}

async function pushMetrics(app: App, outcome: Outcome): Promise<void> {
  const url = app.config.pushgatewayUrl;
  if (!url) return;
  const { pushRequests } = await import('../report/pushgateway.ts');
  for (const request of await pushRequests(url, app.config, outcome))
    if (!(await send(app, 'PUSHGATEWAY_URL', request))) return;
}

async function sendAlert(app: App, outcome: Outcome, given: AlertMemory | undefined): Promise<void> {
  const { webhook, parties } = app.config;
  if (!webhook) return;
  const receipt = receiptFor(app, outcome);
  if (webhook.repeatHours === 0) {
    const message = outcome.exitCode === EXIT.done ? receipt : alertOf(parties, outcome, receipt);
    if (message) await post(app, webhook, message);
    return;
  }

  const memory = given ?? new MemoryInFile(webhook.stateFile, app.log);
  const decision = decideAlert(outcome, memory.recall(), webhook.repeatHours);
  if (decision.send === 'nothing') {
    memory.keep(decision.told);
    if (receipt) await post(app, webhook, receipt);
    return;
  }
  const message =
    decision.send === 'alert'
      ? alertOf(parties, outcome, receipt, decision.fresh)
      : allClear(parties, outcome, receipt);
  if (await post(app, webhook, message)) memory.keep(decision.told);
}

async function sendHeartbeat(app: App, { exitCode }: Outcome): Promise<void> {
  const { heartbeatUrl, heartbeatFailUrl } = app.config;
  const [setting, url] =
    exitCode === EXIT.done ? ['HEARTBEAT_URL', heartbeatUrl] : ['HEARTBEAT_FAIL_URL', heartbeatFailUrl];
  if (url) await send(app, setting, { method: 'GET', url, headers: {} });
}

function post(app: App, webhook: Webhook, message: Alert): Promise<boolean> {
  return send(app, 'ALERT_WEBHOOK_URL', alertRequest(webhook, message));
}

/** True once it is delivered. */
async function send({ http, log }: App, setting: string, request: Delivery): Promise<boolean> {
  const fault = await deliver(request, http);
  if (fault) log.warn(`The request to ${setting} failed: ${fault.message} The run's result stands.`);
  return !fault;
}
