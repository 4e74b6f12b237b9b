import type { Cc, Price } from '../deposits/amount.ts';
import {
  type Change,
  changedTerms,
  differenceOf,
  netOf,
  priceOf,
  type Purpose,
} from '../deposits/contracts/change.ts';
import { type Contract, isDeposit } from '../deposits/contracts/deposit.ts';
import { describeTerms } from '../outcome/sentences/terms.ts';

export type Event =
  'opened' | 'top-up' | 'renewal' | 'bill' | 'failed-bill' | 'terms-changed' | 'closed' | 'other';

/** One change to one contract. A long history holds many, so it keeps neither of the two versions. */
export interface Entry extends Pick<Change, 'recency' | 'time' | 'updateId' | 'automatic'> {
  /** Its newest version. */
  readonly contract: Contract;
  readonly event: Event;
  /** Both are net of accrued fees, and undefined where a version is missing or cannot be read. */
  readonly change: Cc | undefined;
  readonly deposit: Cc | undefined;
  /** Of the round that the transaction itself used. */
  readonly price: Price | undefined;
  readonly note: string | undefined;
}

export function entryOf(change: Change, contract: Contract): Entry {
  const { recency, time, updateId, automatic, choice, after } = change;
  const [difference, terms] = [differenceOf(change), describeTerms(changedTerms(change)) || undefined];
  const event = eventOf(change, difference, terms !== undefined);
  const note = event === 'other' ? [choice, terms].filter(Boolean).join(': ') : terms;
  return {
    recency,
    time,
    updateId,
    automatic,
    contract,
    event,
    change: difference,
    deposit: netOf(after),
    price: priceOf(change),
    note,
  };
}

/** A choice whose amount does not fit its name, such as a top-up that lowers the deposit, is `other`. */
function eventOf({ before, after, purpose }: Change, difference: Cc | undefined, newTerms: boolean): Event {
  if (!before) return 'opened';
  if (!after) return 'closed';
  if (before === 'missing' && isDeposit(after)) return eventByPurpose(purpose, after.failing);
  if (!difference || !isDeposit(after)) return 'other';
  const { positive: rose, negative: fell } = difference;
  const relocks = purpose === 'top-up' || purpose === 'renewal';
  if (relocks && !fell) return rose ? 'top-up' : 'renewal';
  if (purpose === 'bill' && !rose) return after.failing && !fell ? 'failed-bill' : 'bill';
  return newTerms && !rose && !fell ? 'terms-changed' : 'other';
}

function eventByPurpose(purpose: Purpose | undefined, failing: boolean): Event {
  if (purpose === 'bill') return failing ? 'failed-bill' : 'bill';
  return purpose === 'top-up' || purpose === 'renewal' ? purpose : 'other';
}
