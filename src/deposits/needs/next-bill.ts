// What the operator will charge next for a contract's daily fee. A bill covers every period that has begun.

import { type Cc, NO_CC, type Price, toCc } from '../amount.ts';
import type { Deposit } from '../contracts/deposit.ts';

const MINUTES_PER_DAY = 1440;
/** A period that begins this soon is counted too, since its bill may come before the next hourly run. */
const NOTICE_MS = 3_600_000;

/** The next bill, arrears included, if a deposit of `locked` could not pay it. */
export function billBeyond(locked: Cc, deposit: Deposit, price: Price, now: number): Cc | undefined {
  const bill = billFor(periodsOwed(deposit, now), deposit, price);
  return bill?.above(locked.minus(deposit.accrued)) ? bill : undefined;
}

/** The next bill, but without arrears that even a full deposit could not pay. No top-up can aim at those. */
export function billToProvideFor(deposit: Deposit, ceiling: Cc, price: Price, now: number): Cc {
  const periods = billBeyond(ceiling, deposit, price, now) ? 1 : periodsOwed(deposit, now);
  return billFor(periods, deposit, price) ?? NO_CC;
}

function periodsOwed({ billedUntil, periodMinutes }: Deposit, now: number): number {
  const unbilledMs = now + NOTICE_MS - (billedUntil ?? now);
  return Math.max(1, Math.floor(unbilledMs / (periodMinutes * 60_000)) + 1);
}

function billFor(periods: number, { dailyFee, periodMinutes }: Deposit, price: Price): Cc | undefined {
  return dailyFee && toCc(dailyFee.scale(periods * periodMinutes, MINUTES_PER_DAY), price);
}
