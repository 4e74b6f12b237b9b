// What one transaction did to one contract. Amounts and terms come from the two versions, never from the choice.
import { printable, shortParty } from '../text/printable.ts';
import { type Cc, NO_CC, type Usd } from './amount.ts';
import { type Contract, type Deposit, isDeposit } from './deposit.ts';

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

const inUsd = (amount: Usd | undefined): string | undefined => amount && `${amount.value.toFixed()} USD`;
const sameUsd = (a: Usd | undefined, b: Usd | undefined): boolean => (a && b ? a.compare(b) === 0 : a === b);

const USD_TERMS: readonly (readonly [string, (deposit: Deposit) => Usd | undefined])[] = [
  ['daily fee', ({ fee }) => fee?.perDay],
  ['fee per use', ({ feePerUse }) => feePerUse],
  ['deposit target', ({ cap }) => cap],
];

/** Such as `fee per use from 0.1 USD to 100 USD`. Undefined if the terms are as they were. */
export function changedTerms({ before, after }: Change): string | undefined {
  if (!before || !after || !isDeposit(before) || !isDeposit(after)) return undefined;
  const changes: string[] = [];
  const note = (term: string, from = 'none', to = 'none'): void =>
    void changes.push(`${term} from ${from} to ${to}`);
  for (const [term, of] of USD_TERMS) {
    if (!sameUsd(of(before), of(after))) note(term, inUsd(of(before)), inUsd(of(after)));
  }
  if (before.fee && after.fee && before.fee.periodMinutes !== after.fee.periodMinutes)
    note('billing period', `${before.fee.periodMinutes} min`, `${after.fee.periodMinutes} min`);
  // The new receiver stands whole, since its start may be made to look like the old one's.
  if (before.feeReceiver !== after.feeReceiver)
    note(
      'fee receiver',
      shortParty(before.feeReceiver ?? 'none'),
      printable(after.feeReceiver ?? 'none', 255),
    );
  return changes.join(', ') || undefined;
}
