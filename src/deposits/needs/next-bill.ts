// What the operator will charge next for a contract's daily fee. A bill covers every period that has begun.

import { type Cc, NO_CC, type Price, toCc } from '../amount.ts';
import type { Deposit, RecurringFee } from '../contracts/deposit.ts';

const MINUTES_PER_DAY = 1440;
/** A period that begins this soon is counted too, since its bill may come before the next hourly run. */
const NOTICE_MS = 3_600_000;

/** The next bill, arrears included, if a deposit of `locked` could not pay it. */
export function billBeyond(locked: Cc, deposit: Deposit, price: Price, now: number): Cc | undefined {
  const { fee, accrued } = deposit;
  const bill = fee && billFor(periodsOwed(fee, now), fee, price);
  return bill?.above(locked.minus(accrued)) ? bill : undefined;
}

/** The next bill, but without arrears that even a full deposit could not pay. No top-up can aim at those. */
export function billToProvideFor(deposit: Deposit, ceiling: Cc, price: Price, now: number): Cc {
  const { fee } = deposit;
  if (!fee) return NO_CC;
  return billFor(billBeyond(ceiling, deposit, price, now) ? 1 : periodsOwed(fee, now), fee, price);
}

function periodsOwed({ billedUntil, periodMinutes }: RecurringFee, now: number): number {
  const unbilledMs = now + NOTICE_MS - (billedUntil ?? now);
  return Math.max(1, Math.floor(unbilledMs / (periodMinutes * 60_000)) + 1);
}

function billFor(periods: number, { perDay, periodMinutes }: RecurringFee, price: Price): Cc {
  return toCc(perDay.scale(periods * periodMinutes, MINUTES_PER_DAY), price);
}
