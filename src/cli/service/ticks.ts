import { createTask, parse } from 'node-cron';
import type { Logger } from 'pino';
import type { Schedule } from '../../config/schedule.ts';

const MINUTE_MS = 60_000;
/** A tick that comes later than this is worth a word. */
const LATE_MS = 2000;

export interface Ticks {
  next(): Date | undefined;
  stop(): Promise<void>;
}

/**
 * Calls `onTick` whenever the zone's clocks show, or jump over, a time of the schedule.
 * Given a zone, node-cron drops an hour at each daylight-saving change, so it only supplies a beat in UTC.
 */
export async function startTicks(
  { expression, timezone }: Schedule,
  log: Logger,
  onTick: () => void,
): Promise<Ticks> {
  const offsetAt = offsets(timezone);
  // These two are never started. They only answer questions about the schedule.
  const inZone = createTask(expression, onTick, { timezone });
  const wallClock = createTask(expression, onTick, { timezone: 'UTC' });
  let lastOffset = offsetAt(new Date());

  function onBeat({ date }: { date: Date }): void {
    const offset = offsetAt(date);
    const shown = date.getTime() + offset;
    const skippedMs = Math.max(0, offset - lastOffset);
    lastOffset = offset;
    let time = shown;
    while (time >= shown - skippedMs && !wallClock.match(new Date(time))) time -= MINUTE_MS;
    if (time < shown - skippedMs) return;
    if (time < shown) log.warn('Daylight saving skipped the time of a tick. Running now instead.');
    if (Date.now() - date.getTime() > LATE_MS)
      log.warn(`The process was stalled at the tick of ${date.toISOString()}.`);
    onTick();
  }

  const beat = createTask(`${parse(expression).second.join()} * * * * *`, onBeat, {
    timezone: 'UTC',
    suppressMissedWarning: true,
  });
  beat.on('execution:missed', onBeat);
  await beat.start();
  return {
    next: () => inZone.getNextRuns(1)[0],
    async stop() {
      for (const task of [beat, inZone, wallClock]) await task.destroy();
    },
  };
}

/** How far the zone's clocks are ahead of UTC at a moment. */
function offsets(timeZone: string): (date: Date) => number {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (date) => {
    const [, sign, hours = '0', minutes = '0'] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(date)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
  };
}
