import { resolve } from 'node:path';
import type { SettingsReader } from './settings.ts';

export type ChatFormat = 'slack' | 'google-chat' | 'teams' | 'discord';

export interface Webhook {
  readonly url: URL;
  readonly format: ChatFormat;
  /** It also gets a receipt from a run that ends in 0 and has locked coin. */
  readonly onTopUp: boolean;
  /** How long a lasting trouble stays quiet. With 0, every run that does not end in 0 alerts. */
  readonly repeatHours: number;
  readonly stateFile: string | undefined;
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
  const repeatHours = settings.get('ALERT_REPEAT_HOURS');
  const stateFile = readStateFile(settings);
  const inUse = [
    format && 'ALERT_WEBHOOK_FORMAT',
    onTopUp && 'ALERT_ON_TOPUP',
    repeatHours > 0 && 'ALERT_REPEAT_HOURS',
  ] as const;
  const name = inUse.find(Boolean);
  if (name && !settings.has('ALERT_WEBHOOK_URL'))
    settings.warn(name, 'is set, but without ALERT_WEBHOOK_URL no alert is sent.');
  return url && { url, format: format ?? formatOf(url), onTopUp, repeatHours, stateFile };
}

/** The file is overwritten at each run, which must not cost a later run its settings. */
function readStateFile(settings: SettingsReader): string | undefined {
  const path = settings.get('ALERT_STATE_FILE');
  if (path === undefined || !settings.inputFiles().some((input) => resolve(input) === resolve(path)))
    return path;
  settings.warn('ALERT_STATE_FILE', 'names a file that holds settings, and is not used.');
  return undefined;
}

function formatOf({ hostname, pathname }: URL): ChatFormat {
  const isUnder = (domain: string): boolean => `.${hostname}`.endsWith(`.${domain}`);
  if (isUnder('chat.googleapis.com')) return 'google-chat';
  if (TEAMS_DOMAINS.some(isUnder)) return 'teams';
  // Discord takes Slack's format at a route of its own.
  if (['discord.com', 'discordapp.com'].some(isUnder) && !/\/slack\/?$/.test(pathname)) return 'discord';
  return 'slack';
}
