import { DAY_MS } from '../deposits/contracts/locks.ts';
import { messageOf, printable } from '../text/printable.ts';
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

/** The highest second, minute, hour, day, month and weekday. */
const HIGHEST = [59, 59, 23, 31, 12, 6];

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

  const fields = cron.split(' ').map(inNodeCronSyntax);
  const expression = fields.join(' ');
  const { fault, gapDays = 0 } = await examine(expression);
  const [day = '*', , weekday = '*'] = fields.slice(-3);
  if (fault) settings.fault(NAME, `is "${printable(cron)}": ${fault}`);
  if (renewalDays > 0 && gapDays >= renewalDays) {
    const risk = `leaves ${gapDays} days between runs, so a lock can lapse before it is renewed.`;
    settings.warn(NAME, `${risk} Run more often, or raise LOCK_RENEWAL_DAYS.`);
  }
  if (!fault && day !== '*' && weekday !== '*') {
    settings.warn(
      NAME,
      `is "${printable(cron)}". The service runs only on days that match both the day of the month and the ` +
        'day of the week, where a crontab or a CronJob runs on days that match either. Write * for one of them.',
    );
  }
  return { cron, expression, timezone, port, bindAddress: settings.get('HTTP_BIND_ADDRESS') };
}

/** Kubernetes reads `?` as `*` in any field, and `5/10` as every tenth from 5 to the field's end. */
function inNodeCronSyntax(field: string, index: number, fields: readonly string[]): string {
  const highest = HIGHEST.at(index - fields.length) ?? 0;
  return field
    .replace(/^\?/, '*')
    .replace(/(?<=^|,)\w+(?=\/)/g, (start) => (Number(start) > highest ? start : `${start}-${highest}`));
}

/** The fault in a schedule, or else the most days from one day with a run to the next, within two years. */
async function examine(expression: string): Promise<{ fault?: string; gapDays?: number }> {
  const { createTask, parse } = await import('node-cron');
  try {
    parse(expression);
  } catch (error) {
    return { fault: `${printable(messageOf(error))}; write 5 fields, or 6 with seconds` };
  }
  const task = createTask(expression, () => undefined, { timezone: 'UTC' });
  try {
    const timeOfDay = Number(task.getNextRuns(1)[0]) % DAY_MS;
    const today = Math.floor(Date.now() / DAY_MS);
    let [gapDays, lastRun] = [0, today];
    for (let day = today; day <= today + 731; day++) {
      gapDays = Math.max(gapDays, day - lastRun);
      if (task.match(new Date(day * DAY_MS + timeOfDay))) lastRun = day;
    }
    return { gapDays };
  } catch {
    return { fault: 'no day matches all of its fields' };
  } finally {
    await task.destroy();
  }
}
