// What goes to the monitoring: metrics, alerts, receipts and the heartbeat.
import { EXIT } from '../outcome/exit-codes.ts';
import type { Outcome } from '../outcome/outcome.ts';
import { alertOf, receiptMessage } from '../report/alerts/alert.ts';
import { alertRequest } from '../report/alerts/chat-formats.ts';
import { deliver, type Delivery } from '../report/delivery.ts';
import type { App } from './app.ts';

/** Tells the monitoring about a real run. */
export async function publish({ config, http, log }: App, outcome: Outcome): Promise<void> {
  if (outcome.dryRun) return;
  const { pushgatewayUrl, webhook, heartbeatUrl, parties } = config;

  const send = async (setting: string, ...requests: Delivery[]): Promise<void> => {
    for (const request of requests) {
      const fault = await deliver(request, http);
      if (!fault) continue;
      log.warn(`The request to ${setting} failed: ${fault.message} The run's result stands.`);
      return;
    }
  };
  const push = async (url: URL): Promise<void> => {
    const { pushRequests } = await import('../report/pushgateway.ts');
    await send('PUSHGATEWAY_URL', ...(await pushRequests(url, config, outcome)));
  };
  const succeeded = outcome.exitCode === EXIT.done;
  const receipt = webhook?.onTopUp && outcome.locked.positive ? receiptMessage(parties, outcome) : undefined;
  const message = succeeded ? receipt : alertOf(parties, outcome, receipt);
  await Promise.all([
    pushgatewayUrl && push(pushgatewayUrl),
    webhook && message && send('ALERT_WEBHOOK_URL', alertRequest(webhook, message)),
    succeeded && heartbeatUrl && send('HEARTBEAT_URL', { method: 'GET', url: heartbeatUrl, headers: {} }),
  ]);
}
