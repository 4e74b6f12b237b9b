// Warnings of what stops no run yet. They leave the exit code as it is.

import { type Cc, NO_CC, type Price } from '../amount.ts';
import type { Assessment } from './assess.ts';
import { type Contract, isDeposit, label } from '../contracts/deposit.ts';
import { ceilingOf } from './due.ts';

const STALE_AFTER_MS = 3 * 3_600_000;

export interface LargestTopUp {
  readonly name: string;
  readonly needs: Cc;
}

export interface WalletLow extends LargestTopUp {
  readonly code: 'wallet-low';
  readonly party: string;
  /** Above the reserve, after the run. */
  readonly available: Cc;
}

export interface StaleView {
  readonly code: 'stale-view';
  readonly party?: undefined;
  readonly recordTime: number;
}

/** What the dearest deposit will need once it is due: from its minimum to its ceiling. */
export function largestTopUp(assessments: readonly Assessment[], price: Price): LargestTopUp | undefined {
  let largest: { contract: Contract; needs: Cc } | undefined;
  for (const { contract, limits, verdict } of assessments) {
    if (!limits || !isDeposit(contract) || verdict.state === 'skipped') continue;
    const needs = ceilingOf(contract, limits, price).minus(limits.min);
    if (needs.above(largest?.needs ?? NO_CC)) largest = { contract, needs };
  }
  return largest && { name: label(largest.contract), needs: largest.needs };
}

export function walletLow(
  { party, after }: { readonly party: string; readonly after: Cc },
  assessments: readonly Assessment[],
  reserve: Cc,
  price: Price,
): WalletLow | undefined {
  const largest = largestTopUp(
    assessments.filter(({ contract }) => contract.party === party),
    price,
  );
  const available = after.minus(reserve).atLeast(NO_CC);
  return largest?.needs.above(available) ? { code: 'wallet-low', party, available, ...largest } : undefined;
}

/** `recordTimes` are those of the synchronizers that the deposits are on. */
export function staleView(recordTimes: readonly number[], now: number): StaleView | undefined {
  const recordTime = Math.min(...recordTimes);
  return now - recordTime > STALE_AFTER_MS ? { code: 'stale-view', recordTime } : undefined;
}
