import { DAY_MS } from '../deposits/locks.ts';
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

/** The highest second, minute, hour, day, month and weekday. */
const HIGHEST = [59, 59, 23, 31, 12, 6];

export async function readSchedule(
  settings: SettingsReader,
  renewalDays: number,
): Promise<Schedule | undefined> {
  const cron = settings.require(NAME, 'when the service runs, as in "0 0 * * *"');
  const timezone = settings.get('AUTO_TOPUP_CRON_TIMEZONE');
  const port = settings.get('HTTP_PORT');
  try {
    Intl.DateTimeFormat('en', { timeZone: timezone });
  } catch {
    settings.fault(
      'AUTO_TOPUP_CRON_TIMEZONE',
      `is "${printable(timezone)}": write a zone such as Europe/Zurich`,
    );
  }
  if (cron === undefined) return undefined;

  const fields = cron.split(' ').map(inNodeCronSyntax);
  const expression = fields.join(' ');
  const fault = await faultIn(expression);
  const gapDays = fault ? 0 : await longestGapDays(fields);
  const [day = '*', , weekday = '*'] = fields.slice(-3);
  if (fault) settings.fault(NAME, `is "${printable(cron)}": ${fault}`);
  if (renewalDays > 0 && gapDays >= renewalDays) {
    const remedy = 'Run more often, or raise LOCK_RENEWAL_DAYS.';
    settings.warn(
      NAME,
      `leaves ${gapDays} days between runs, so a lock can lapse before it is renewed. ${remedy}`,
    );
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

async function faultIn(expression: string): Promise<string | undefined> {
  const { createTask, parse } = await import('node-cron');
  try {
    parse(expression);
  } catch (error) {
    return `${printable(messageOf(error))}; write 5 fields, or 6 with seconds`;
  }
  const task = createTask(expression, () => undefined, { timezone: 'UTC' });
  try {
    task.getNextRuns(1);
    return undefined;
  } catch {
    return 'no day matches all of its fields';
  } finally {
    await task.destroy();
  }
}

/** The most days from one day with a run to the next, within two years. */
async function longestGapDays(fields: readonly string[]): Promise<number> {
  const { createTask } = await import('node-cron');
  // A nickname, such as @weekly, has one field and matches at midnight.
  const atMidnight = (fields.length === 1 ? fields : ['0', '0', ...fields.slice(-3)]).join(' ');
  const task = createTask(atMidnight, () => undefined, { timezone: 'UTC' });
  const today = Math.floor(Date.now() / DAY_MS);
  let [longest, lastRun] = [0, today];
  for (let day = today; day <= today + 731; day++) {
    longest = Math.max(longest, day - lastRun);
    if (task.match(new Date(day * DAY_MS))) lastRun = day;
  }
  await task.destroy();
  return longest;
}
