import type { Cc } from '../deposits/amount.ts';
import { type Change, changedTerms, differenceOf, netOf } from '../deposits/change.ts';
import { type Contract, isDeposit } from '../deposits/deposit.ts';
import { describeTerms } from '../outcome/sentences/terms.ts';

export type Event =
  'opened' | 'top-up' | 'renewal' | 'bill' | 'failed-bill' | 'terms-changed' | 'closed' | 'other';

/** One change to one contract. A long history holds many, so it keeps neither of the two versions. */
export interface Entry extends Pick<Change, 'recency' | 'time' | 'updateId' | 'automatic'> {
  /** Its newest version. */
  readonly contract: Contract;
  readonly event: Event;
  /** Both are net of accrued fees, and undefined where a version cannot be read. */
  readonly change: Cc | undefined;
  readonly deposit: Cc | undefined;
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
    note,
  };
}

/** A choice whose amount does not fit its name, such as a top-up that lowers the deposit, is `other`. */
function eventOf({ before, after, purpose }: Change, difference: Cc | undefined, newTerms: boolean): Event {
  if (!before) return 'opened';
  if (!after) return 'closed';
  if (!difference || !isDeposit(after)) return 'other';
  const { positive: rose, negative: fell } = difference;
  if (purpose === 'top-up' && !fell) return rose ? 'top-up' : 'renewal';
  if (purpose === 'bill' && !rose) return after.failing && !fell ? 'failed-bill' : 'bill';
  return newTerms && !rose && !fell ? 'terms-changed' : 'other';
}
