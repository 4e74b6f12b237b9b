// `doctor`'s checks of the Pushgateway, of the alerts' state file and, with --test-alerts, of the webhook.
import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import type { Config } from '../config/config.ts';
import { fail, failure, type CheckResult, ok, warn } from '../doctor/results.ts';
import { shown } from '../net/http.ts';
import { testAlert } from '../report/alerts/alert.ts';
import { alertRequest } from '../report/alerts/chat-formats.ts';
import { NO_STATE_FILE } from '../report/alerts/memory.ts';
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

/** It leaves the file as it is. */
export function checkStateFile({ webhook, schedule }: Config): CheckResult[] {
  if (!webhook?.repeatHours || schedule) return [];
  if (webhook.stateFile === undefined) return [warn(NO_STATE_FILE)];
  const path = printable(webhook.stateFile, 300);
  try {
    accessSync(dirname(webhook.stateFile), constants.W_OK);
    return [
      ok(`a lasting trouble is repeated every ${webhook.repeatHours} hours, and remembered in ${path}`),
    ];
  } catch {
    return [
      warn(
        `The folder of ALERT_STATE_FILE ${path} is missing or cannot be written, so every alert is repeated.`,
      ),
    ];
  }
}

export async function testAlerts(app: App): Promise<CheckResult[]> {
  const text = 'HEARTBEAT_URL is not called, since your monitor would take that for a successful run.';
  return [await testWebhook(app), ...(app.config.heartbeatUrl ? [{ status: 'skip', text } as const] : [])];
}

async function testWebhook({ config: { webhook, parties }, http }: App): Promise<CheckResult> {
  if (!webhook) return fail('ALERT_WEBHOOK_URL is not set, so there is nowhere to send a test message.');
  const what = `test message in the ${webhook.format} format`;
  const fault = await deliver(alertRequest(webhook, testAlert(parties)), http);
  if (!fault) return ok(`the webhook took a ${what}. Look in the chat to see that it has arrived.`);
  const settings = fault.needsPerson ? 'ALERT_WEBHOOK_URL and ALERT_WEBHOOK_FORMAT' : 'ALERT_WEBHOOK_URL';
  return failure(fault.with({}, `The ${what} was not delivered: ${fault.message} Check ${settings}.`));
}
