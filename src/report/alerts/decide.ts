// Which message a run sends under ALERT_REPEAT_HOURS. No I/O and no clock.

import { periodMs } from '../../deposits/limits/recent-history.ts';
import type { Outcome } from '../../outcome/outcome.ts';
import { isOutOfSight, keyOf, type Trouble, troublesOf } from './troubles.ts';

/** A trouble that a delivered message has told of. */
export interface Told extends Trouble {
  readonly toldAt: number;
}

export interface AlertDecision {
  readonly send: 'alert' | 'all-clear' | 'nothing';
  /** The keys of the troubles that nobody has been told of. */
  readonly fresh: ReadonlySet<string>;
  /** What to remember, unless the message is not delivered. The memory then stays as it was. */
  readonly told: readonly Told[];
}

export function decideAlert(outcome: Outcome, memory: readonly Told[], repeatHours: number): AlertDecision {
  const now = outcome.endedAt;
  const seen = new Map(troublesOf(outcome).map((trouble) => [keyOf(trouble), trouble]));
  const lasting = memory.filter((each) => seen.has(keyOf(each)));
  const unseen = memory.filter((each) => !seen.has(keyOf(each)) && isOutOfSight(each, outcome));
  const known = new Set(lasting.map(keyOf));
  const fresh = new Set([...seen.keys()].filter((key) => !known.has(key)));
  // A time in the future comes from a wrong clock, and must not keep a trouble quiet.
  const isOverdue = ({ toldAt }: Told): boolean => toldAt > now || now - toldAt >= periodMs(repeatHours);

  if (fresh.size > 0 || lasting.some(isOverdue)) {
    const toldNow = [...seen.values()].map((trouble) => ({ ...trouble, toldAt: now }));
    return { send: 'alert', fresh, told: [...toldNow, ...unseen] };
  }
  const told = [...lasting, ...unseen];
  return { send: memory.length > 0 && told.length === 0 ? 'all-clear' : 'nothing', fresh, told };
}
