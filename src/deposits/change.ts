// What one transaction did to one contract. Amounts and terms come from the two versions, never from the choice.
import { type Cc, NO_CC, type Usd } from './amount.ts';
import { type Contract, isDeposit } from './deposit.ts';

/** What a choice is known to be for. A `release` can take coin out of a deposit, but charges nothing. */
export type Purpose = 'top-up' | 'bill' | 'release';

export interface Change {
  /** That of the contract's newest version, so it is the same in all its changes. */
  readonly contractId: string;
  /** Of two changes of one party, the later has the lower number. */
  readonly recency: number;
  readonly time: number;
  readonly updateId: string;
  /** This program submitted it. */
  readonly automatic: boolean;
  readonly choice: string | undefined;
  readonly purpose: Purpose | undefined;
  /** Undefined where the change opens the contract. */
  readonly before: Contract | undefined;
  /** Undefined where the change ends it. */
  readonly after: Contract | undefined;
}

/** A deposit less its accrued fees. No version holds nothing, and an unreadable one an unknown amount. */
export function netOf(version: Contract | undefined): Cc | undefined {
  if (!version) return NO_CC;
  return isDeposit(version) ? version.locked.minus(version.accrued) : undefined;
}

export function differenceOf({ before, after }: Change): Cc | undefined {
  const [from, to] = [netOf(before), netOf(after)];
  return from && to?.minus(from);
}

/** A loss under a choice that this release does not know counts too, since it may be a newer kind of bill. */
export function chargeOf(change: Change): Cc {
  const mayCharge = change.after && (change.purpose ?? 'bill') === 'bill';
  return mayCharge ? NO_CC.minus(differenceOf(change) ?? NO_CC).atLeast(NO_CC) : NO_CC;
}

export type ChangedTerm =
  | {
      readonly term: 'daily-fee' | 'fee-per-use' | 'cap';
      readonly from?: Usd | undefined;
      readonly to?: Usd | undefined;
    }
  | { readonly term: 'period-minutes'; readonly from: number; readonly to: number }
  | { readonly term: 'fee-receiver'; readonly from?: string | undefined; readonly to?: string | undefined };

const sameUsd = (a: Usd | undefined, b: Usd | undefined): boolean => (a && b ? a.compare(b) === 0 : a === b);

/** Empty if the terms are as they were, or if either version is unknown. */
export function changedTerms({ before, after }: Pick<Change, 'before' | 'after'>): ChangedTerm[] {
  if (!before || !after || !isDeposit(before) || !isDeposit(after)) return [];
  const inUsd = [
    { term: 'daily-fee', from: before.fee?.perDay, to: after.fee?.perDay },
    { term: 'fee-per-use', from: before.feePerUse, to: after.feePerUse },
    { term: 'cap', from: before.cap, to: after.cap },
  ] as const;
  const changes: ChangedTerm[] = inUsd.filter(({ from, to }) => !sameUsd(from, to));
  if (before.fee && after.fee && before.fee.periodMinutes !== after.fee.periodMinutes)
    changes.push({ term: 'period-minutes', from: before.fee.periodMinutes, to: after.fee.periodMinutes });
  if (before.feeReceiver !== after.feeReceiver)
    changes.push({ term: 'fee-receiver', from: before.feeReceiver, to: after.feeReceiver });
  return changes;
}
