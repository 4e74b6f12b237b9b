// Reads a cron schedule, for the service and for `doctor`.
import { DAY_MS } from '../deposits/contracts/locks.ts';
import { messageOf, printable } from '../text/printable.ts';

/** The highest second, minute, hour, day, month and weekday. */
const HIGHEST = [59, 59, 23, 31, 12, 6];

/** Kubernetes reads `?` as `*` in any field, and `5/10` as every tenth from 5 to the field's end. */
export function inNodeCronSyntax(cron: string): string[] {
  return cron.split(' ').map((field, index, fields) => {
    const highest = HIGHEST.at(index - fields.length) ?? 0;
    return field
      .replace(/^\?/, '*')
      .replace(/(?<=^|,)\w+(?=\/)/g, (start) => (Number(start) > highest ? start : `${start}-${highest}`));
  });
}

export function restrictsBothDays(fields: readonly string[]): boolean {
  const [day = '*', , weekday = '*'] = fields.slice(-3);
  return [day, weekday].every((field) => field !== '*' && field !== '*/1');
}

/** The longest pause within two years: in days by the calendar, and in hours from one day's last run to the next's first. */
export interface Gap {
  readonly days: number;
  readonly hours: number;
}

export interface ScheduleFault {
  readonly fault: string;
  /** It can be read, and no day matches. */
  readonly neverComes?: true;
}

/** A run comes whenever one of these does. They differ only in their days. */
export async function longestGap(schedules: readonly (readonly string[])[]): Promise<Gap | ScheduleFault> {
  const { createTask, parse } = await import('node-cron');
  const expressions = schedules.map((fields) => fields.join(' '));
  let times: ReturnType<typeof parse> | undefined;
  try {
    [times] = expressions.map(parse);
  } catch (error) {
    return { fault: `${printable(messageOf(error))}; write 5 fields, or 6 with seconds` };
  }
  const { hour = [0], minute = [0], second = [0] } = times ?? {};
  const firstRunMs = Date.UTC(1970, 0, 1, Math.min(...hour), minute[0], second[0]);
  const tasks = expressions.map((expression) => createTask(expression, () => undefined, { timezone: 'UTC' }));
  const today = Math.floor(Date.now() / DAY_MS);
  let [days, lastRun, comes] = [0, today, false];
  // Four years hold a 29 February.
  for (let day = today; day <= today + (comes ? 731 : 1461); day++) {
    days = Math.max(days, day - lastRun);
    if (tasks.some((task) => task.match(new Date(day * DAY_MS + firstRunMs)))) [lastRun, comes] = [day, true];
  }
  for (const task of tasks) await task.destroy();
  if (!comes) return { fault: 'no day matches all of its fields', neverComes: true };
  return { days, hours: days * 24 + Math.min(...hour) - Math.max(...hour) };
}

/** Completes "The schedule …". */
export function lapseRisk({ days }: Gap, renewalDays: number): string | undefined {
  if (renewalDays === 0 || days < renewalDays) return undefined;
  return `leaves ${days} days between runs, so a lock can lapse before it is renewed. Run more often, or raise LOCK_RENEWAL_DAYS.`;
}
