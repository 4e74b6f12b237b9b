import { deliver } from '../report/delivery.ts';
import type { Metrics } from '../report/metrics.ts';
import { alertRequest } from '../report/webhook.ts';
import { EXIT, type Outcome } from '../run/outcome.ts';
import type { App } from './app.ts';

/** Tells the monitoring about a real run. The service passes the metrics that it serves. */
export async function publish({ config, http, log }: App, outcome: Outcome, served?: Metrics): Promise<void> {
  if (outcome.dryRun) return;
  const { pushgatewayUrl, webhookUrl } = config;
  served?.record(outcome);

  const push = async (url: URL): Promise<void> => {
    const { pushRequest } = await import('../report/pushgateway.ts');
    await deliver('PUSHGATEWAY_URL', await pushRequest(url, config, outcome), http, log);
  };
  const alert = (url: URL): Promise<void> =>
    deliver('ALERT_WEBHOOK_URL', alertRequest(url, config.parties, outcome), http, log);
  const failed = outcome.exitCode !== EXIT.done;
  await Promise.all([pushgatewayUrl && push(pushgatewayUrl), failed && webhookUrl && alert(webhookUrl)]);
}
