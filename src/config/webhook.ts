import type { SettingsReader } from './settings.ts';

export type ChatFormat = 'slack' | 'google-chat' | 'teams' | 'discord';

export interface Webhook {
  readonly url: URL;
  readonly format: ChatFormat;
  /** It also gets a receipt from a run that ends in 0 and has locked coin. */
  readonly onTopUp: boolean;
}

/** Microsoft has moved its webhooks several times, and old URLs live on. */
const TEAMS_DOMAINS = [
  'api.powerplatform.com',
  'logic.azure.com',
  'logic.azure.us',
  'powerautomate.com',
  'flow.microsoft.com',
  'webhook.office.com',
];

export function readWebhook(settings: SettingsReader): Webhook | undefined {
  const url = settings.get('ALERT_WEBHOOK_URL');
  const format = settings.get('ALERT_WEBHOOK_FORMAT');
  const onTopUp = settings.get('ALERT_ON_TOPUP');
  if ((format ?? onTopUp) && !settings.has('ALERT_WEBHOOK_URL')) {
    const name = format ? 'ALERT_WEBHOOK_FORMAT' : 'ALERT_ON_TOPUP';
    settings.warn(name, 'is set, but without ALERT_WEBHOOK_URL no alert is sent.');
  }
  return url && { url, format: format ?? formatOf(url), onTopUp };
}

function formatOf({ hostname, pathname }: URL): ChatFormat {
  const isUnder = (domain: string): boolean => `.${hostname}`.endsWith(`.${domain}`);
  if (isUnder('chat.googleapis.com')) return 'google-chat';
  if (TEAMS_DOMAINS.some(isUnder)) return 'teams';
  // Discord takes Slack's format at a route of its own.
  if (['discord.com', 'discordapp.com'].some(isUnder) && !/\/slack\/?$/.test(pathname)) return 'discord';
  return 'slack';
}
