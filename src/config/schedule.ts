import { printable } from '../text/printable.ts';
import { inNodeCronSyntax, lapseRisk, longestGap, restrictsBothDays } from './cron.ts';
import type { SettingsReader } from './settings.ts';

export interface Schedule {
  /** As it was written. */
  readonly cron: string;
  /** The same schedule in node-cron's syntax. */
  readonly expression: string;
  readonly timezone: string;
  readonly port: number | undefined;
  /** Undefined stands for every interface. */
  readonly bindAddress: string | undefined;
}

const NAME = 'AUTO_TOPUP_CRON_SCHEDULE';
const ZONE = 'AUTO_TOPUP_CRON_TIMEZONE';

export async function readSchedule(
  settings: SettingsReader,
  renewalDays: number,
): Promise<Schedule | undefined> {
  const cron = settings.require(NAME, 'when the service runs, as in "0 0 * * *"');
  const timezone = settings.get(ZONE);
  const port = settings.get('HTTP_PORT');
  try {
    Intl.DateTimeFormat('en', { timeZone: timezone });
  } catch {
    settings.fault(ZONE, `is "${printable(timezone)}": write a zone such as Europe/Zurich`);
  }
  if (cron === undefined) return undefined;

  const fields = inNodeCronSyntax(cron);
  const gap = await longestGap([fields]);
  if ('fault' in gap) {
    settings.fault(NAME, `is "${printable(cron)}": ${gap.fault}`);
    return undefined;
  }
  const risk = lapseRisk(gap, renewalDays);
  if (risk) settings.warn(NAME, risk);
  if (restrictsBothDays(fields)) {
    settings.warn(
      NAME,
      `is "${printable(cron)}". The service runs only on days that match both the day of the month and the ` +
        'day of the week, where a crontab or a CronJob runs on days that match either. Write * for one of them.',
    );
  }
  return {
    cron,
    expression: fields.join(' '),
    timezone,
    port,
    bindAddress: settings.get('HTTP_BIND_ADDRESS'),
  };
}
