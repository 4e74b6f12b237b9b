// `doctor`'s checks of the Pushgateway, of the alerts' state file and, with --test-alerts, of the webhook.
import { type CheckResult, fail, failure, ok, warn } from '../doctor/results.ts';
import { shown } from '../net/http.ts';
import { chatRequest } from '../report/alerts/chat-formats.ts';
import { testMessage } from '../report/alerts/messages.ts';
import { NO_STATE_FILE, StateFile } from '../report/alerts/state-file.ts';
import { deliver } from '../report/delivery.ts';
import { groupOf } from '../report/pushgateway.ts';
import { printable } from '../text/printable.ts';
import type { App } from './app.ts';

export async function checkPushgateway(base: URL, { config, http }: App): Promise<CheckResult> {
  const group = groupOf(base, config);
  // OPTIONS stores nothing, yet tries the very path and credentials of a push. Prometheus has a /-/ready too.
  const fault = await deliver({ ...group, method: 'OPTIONS' }, http);
  if (!fault) return ok(`${shown(group.url)} answers. Nothing was pushed.`);
  return failure(fault.with({}, `No run can push its metrics: ${fault.message} Check PUSHGATEWAY_URL.`));
}

export function checkStateFile({ config, log }: App): CheckResult[] {
  const { webhook, schedule } = config;
  if (!webhook || schedule) return [];
  const { stateFile, repeatHours } = webhook;
  if (stateFile === undefined) return repeatHours > 0 ? [warn(NO_STATE_FILE)] : [];
  const defect = new StateFile(stateFile, config, log).diagnose();
  const when = repeatHours > 0 ? `every ${repeatHours} hours` : 'at every run';
  return [
    defect
      ? warn(defect)
      : ok(`a lasting trouble is repeated ${when}; ${printable(stateFile, 300)} can be kept`),
  ];
}

export async function testAlerts(app: App): Promise<CheckResult[]> {
  const text = 'HEARTBEAT_URL is not called, since your monitor would take that for a successful run.';
  return [await testWebhook(app), ...(app.config.heartbeatUrl ? [{ status: 'skip', text } as const] : [])];
}

async function testWebhook({ config, http }: App): Promise<CheckResult> {
  const { webhook } = config;
  if (!webhook) return fail('ALERT_WEBHOOK_URL is not set, so there is nowhere to send a test message.');
  const what = `test message in the ${webhook.format} format`;
  const fault = await deliver(chatRequest(webhook, testMessage(config)).request, http);
  if (!fault) return ok(`the webhook took a ${what}. Look in the chat to see that it has arrived.`);
  const settings = fault.needsPerson ? 'ALERT_WEBHOOK_URL and ALERT_WEBHOOK_FORMAT' : 'ALERT_WEBHOOK_URL';
  return failure(fault.with({}, `The ${what} was not delivered: ${fault.message} Check ${settings}.`));
}
