// The run's limit and the daily limit. Both bound the coin that is newly locked, over all parties.
import { type Cc, NO_CC } from '../amount.ts';
import type { LimitReached } from '../reasons.ts';
import {
  DAY_HOURS,
  type HistoryInput,
  type Payment,
  periodMs,
  type RecentHistory,
  totalOf,
  within,
} from './recent-history.ts';

export interface SpendingLimit {
  readonly code: LimitReached['code'];
  readonly size: Cc;
  /** Falls as a plan hands out coin. Negative when the limit has been lowered below what was spent. */
  left: Cc;
}

/** Those that are set, each less what already counts against it. */
export function spendingLimits({ policy, history }: HistoryInput, lockedInRun: Cc): SpendingLimit[] {
  const { runLimit, dailyLimit } = policy;
  const limits: SpendingLimit[] = [];
  if (runLimit) limits.push({ code: 'run-limit', size: runLimit, left: runLimit.minus(lockedInRun) });
  if (dailyLimit) {
    limits.push({
      code: 'daily-limit',
      size: dailyLimit,
      left: dailyLimit.minus(lockedInDay(history) ?? NO_CC),
    });
  }
  return limits;
}

/** When `missing` more coin will have left the daily limit's period. What this plan locks is the last to leave it. */
export function dailyLimitFrees(missing: Cc, { history, now }: HistoryInput): number {
  let freed = NO_CC;
  for (const { time, added } of paymentsInDay(history).sort((a, b) => a.time - b.time)) {
    freed = freed.plus(added);
    if (!freed.below(missing)) return time + periodMs(DAY_HOURS);
  }
  return now + periodMs(DAY_HOURS);
}

/** Undefined unless every party's last day is known. */
export function lockedInDay(history: RecentHistory): Cc | undefined {
  return history.payments && totalOf(paymentsInDay(history));
}

function paymentsInDay(history: RecentHistory): Payment[] {
  return within(DAY_HOURS, history.payments ?? [], history);
}
