import { createTask, type ScheduledTask } from 'node-cron';
import type { Logger } from 'pino';
import type { Schedule } from '../config/config.ts';

/** Every time zone changes its offset on a quarter of an hour. */
const QUARTER_HOUR_MS = 15 * 60_000;

export interface Ticks {
  next(): Date | null;
  stop(): Promise<void>;
}

/** Calls `onTick` for each time of the schedule, also for one that a stall or daylight saving would drop. */
export async function startTicks(
  { cron, timezone }: Schedule,
  log: Logger,
  onTick: () => void,
): Promise<Ticks> {
  const task = (expression: string, zone: string, action: () => void): ScheduledTask =>
    // With no limit on lateness, a stalled process runs the last tick that it missed, once.
    createTask(expression, action, {
      timezone: zone,
      missedExecutionTolerance: Infinity,
      suppressMissedWarning: true,
    });

  const main = task(cron, timezone, onTick);
  main.on('execution:missed', ({ date }) => {
    log.warn(`The process was stalled at the tick of ${date.toISOString()}. One run makes up for it.`);
  });

  // Never started: it matches times on the wall clock, written as if they were UTC.
  const wallClock = task(cron, 'UTC', onTick);
  let offset = offsetMs(timezone);
  const watch = task('*/15 * * * *', 'UTC', () => {
    const before = offset;
    offset = offsetMs(timezone);
    const changedAt = Math.floor(Date.now() / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
    for (let time = changedAt + before; time < changedAt + offset; time += 1000) {
      if (!wallClock.match(new Date(time))) continue;
      log.warn('Daylight saving skipped the time of a tick. Running now instead.');
      onTick();
      return;
    }
  });

  await main.start();
  await watch.start();
  return {
    next: () => main.getNextRun(),
    async stop() {
      for (const each of [main, wallClock, watch]) await each.destroy();
    },
  };
}

/** How far the zone's clocks are ahead of UTC now. */
function offsetMs(timeZone: string): number {
  const text = new Date().toLocaleString('en', { timeZone, timeZoneName: 'longOffset' });
  const [, sign, hours = '0', minutes = '0'] = /GMT([+-])(\d\d):(\d\d)/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}
