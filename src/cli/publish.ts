// What goes to the monitoring: metrics, alerts and the heartbeat.
import { alertOf } from '../report/alert.ts';
import { alertRequest } from '../report/chat-formats.ts';
import { deliver, type Delivery } from '../report/delivery.ts';
import type { Metrics } from '../report/metrics.ts';
import { EXIT, type Outcome } from '../run/outcome.ts';
import type { App } from './app.ts';

/** Tells the monitoring about a real run. The service passes the metrics that it serves. */
export async function publish({ config, http, log }: App, outcome: Outcome, served?: Metrics): Promise<void> {
  if (outcome.dryRun) return;
  const { pushgatewayUrl, webhook, heartbeatUrl, parties } = config;
  served?.record(outcome);

  const send = async (setting: string, request: Delivery): Promise<void> => {
    const failure = await deliver(request, http);
    if (failure) log.warn(`The request to ${setting} failed: ${failure.why}. The run's result stands.`);
  };
  const push = async (url: URL): Promise<void> => {
    const { pushRequest } = await import('../report/pushgateway.ts');
    await send('PUSHGATEWAY_URL', await pushRequest(url, config, outcome));
  };
  const succeeded = outcome.exitCode === EXIT.done;
  await Promise.all([
    pushgatewayUrl && push(pushgatewayUrl),
    succeeded
      ? heartbeatUrl && send('HEARTBEAT_URL', { method: 'GET', url: heartbeatUrl, headers: {} })
      : webhook && send('ALERT_WEBHOOK_URL', alertRequest(webhook, alertOf(parties, outcome))),
  ]);
}
