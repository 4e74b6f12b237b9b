// What one transaction did to one contract. Amounts and terms come from the two versions, never from the choice.
import { type Cc, NO_CC, type Price, type Usd } from '../amount.ts';
import { type Contract, type Deposit, isDeposit } from './deposit.ts';

/**
 * What a choice is known to be for. A `renewal` is a top-up that was given no coin. A `release` can take coin out of a
 * deposit, but charges nothing.
 */
export type Purpose = 'top-up' | 'renewal' | 'bill' | 'release';

/** Undefined before a contract is opened and after it has ended. It is `missing` where the participant does not give it. */
export type Version = Contract | 'missing' | undefined;

export const isAtHand = (version: Version): version is Contract => typeof version === 'object';

export const isReadable = (version: Version): version is Deposit => isAtHand(version) && isDeposit(version);

export interface RoundPrice {
  readonly dso: string;
  readonly amuletPrice: Price;
}

export interface Change {
  /** That of the contract's newest version, so it is the same in all its changes. */
  readonly contractId: string;
  readonly consumedId: string | undefined;
  /** Of two changes of one party, the later has the lower number. */
  readonly recency: number;
  readonly time: number;
  readonly updateId: string;
  /** Empty for another party's command. */
  readonly commandId: string;
  /** This program submitted it. */
  readonly automatic: boolean;
  readonly choice: string | undefined;
  readonly purpose: Purpose | undefined;
  /** The mining rounds that it used. Empty unless prices were read. */
  readonly rounds: readonly RoundPrice[];
  readonly before: Version;
  readonly after: Contract | undefined;
}

/** A deposit less its accrued fees. No version holds nothing, and an unreadable or missing one an unknown amount. */
export function netOf(version: Version): Cc | undefined {
  if (!version) return NO_CC;
  return isReadable(version) ? version.locked.minus(version.accrued) : undefined;
}

export function differenceOf({ before, after }: Change): Cc | undefined {
  const [from, to] = [netOf(before), netOf(after)];
  return from && to?.minus(from);
}

/** A loss under a choice that this release does not know counts too, since it may be a newer kind of bill. */
export const mayCharge = ({ after, purpose = 'bill' }: Change): boolean =>
  after !== undefined && purpose === 'bill';

export function chargeOf(change: Change): Cc {
  return mayCharge(change) ? NO_CC.minus(differenceOf(change) ?? NO_CC).atLeast(NO_CC) : NO_CC;
}

/** Anyone can make a round with itself as the DSO, so only those of the contract's own DSO count. They must agree. */
export function priceOf({ rounds, before, after }: Change): Price | undefined {
  const dso = [after, before].find(isReadable)?.dso;
  const [first, ...others] = rounds.filter((round) => round.dso === dso).map((round) => round.amuletPrice);
  return first && others.every((other) => other.compare(first) === 0) ? first : undefined;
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
  if (!isReadable(before) || !isReadable(after)) return [];
  const inUsd = [
    { term: 'daily-fee', from: before.dailyFee, to: after.dailyFee },
    { term: 'fee-per-use', from: before.feePerUse, to: after.feePerUse },
    { term: 'cap', from: before.cap, to: after.cap },
  ] as const;
  const changes: ChangedTerm[] = inUsd.filter(({ from, to }) => !sameUsd(from, to));
  if (before.dailyFee && after.dailyFee && before.periodMinutes !== after.periodMinutes)
    changes.push({ term: 'period-minutes', from: before.periodMinutes, to: after.periodMinutes });
  if (before.feeReceiver !== after.feeReceiver)
    changes.push({ term: 'fee-receiver', from: before.feeReceiver, to: after.feeReceiver });
  return changes;
}

export function changesFees(change: Change): boolean {
  return changedTerms(change).some(({ term }) => term === 'daily-fee' || term === 'fee-per-use');
}
