import { DAY_MS } from '../deposits/contracts/locks.ts';

/** A calendar month in UTC. `until` is the start of the next. */
export interface Month {
  readonly since: number;
  readonly until: number;
}

export type WantedPeriod = { readonly days: number } | { readonly month: Month };

export interface Period {
  readonly since: number;
  /** The end of a month that is over, or else now. */
  readonly until: number;
  readonly isOver: boolean;
  readonly isMonth: boolean;
}

/** Undefined unless the text is like `2026-11`. */
export function monthOf(text: string): Month | undefined {
  if (!/^\d{4}-(0[1-9]|1[0-2])$/.test(text)) return undefined;
  const start = new Date(`${text}-01T00:00:00Z`);
  return { since: start.getTime(), until: new Date(start).setUTCMonth(start.getUTCMonth() + 1) };
}

export function periodOf(wanted: WantedPeriod, now: number): Period {
  if (!('month' in wanted))
    return { since: now - wanted.days * DAY_MS, until: now, isOver: false, isMonth: false };
  const { since, until } = wanted.month;
  return { since, until: Math.min(until, now), isOver: until <= now, isMonth: true };
}
