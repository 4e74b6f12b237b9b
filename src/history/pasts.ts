// Sums a contract's changes up into what the limits need of its past.
import { type Cc, NO_CC } from '../deposits/amount.ts';
import { type Change, changedTerms, chargeOf, isReadable } from '../deposits/contracts/change.ts';
import type { NewTerms, Past, TopUp } from '../deposits/limits/recent-history.ts';
import type { Fault } from '../net/fault.ts';
import { unreadableTopUp } from '../outcome/sentences/faults.ts';
import { unknownTopUp } from '../outcome/sentences/history.ts';

/** Of the changes of terms, the newest that are kept for a message. */
const MAX_NEW_TERMS = 3;

export interface UnreadableTopUp {
  readonly time: number;
  readonly fault: Fault;
}

export interface ContractPast extends Past {
  readonly topUps: TopUp[];
  readonly newTerms: NewTerms[];
  charged: Cc;
  unreadable?: UnreadableTopUp | undefined;
  /** The version that the oldest change so far has consumed. */
  earliestId?: string | undefined;
}

/** By the id of each contract's newest version. */
export type Pasts = Map<string, ContractPast>;

const emptyPast = (): ContractPast => ({ topUps: [], newTerms: [], charged: NO_CC });

/** Only this program's own top-ups count against a limit. This tells without the amount. */
export function mayCount({ automatic, purpose }: Change): boolean {
  return automatic && purpose !== 'renewal';
}

/** Takes each contract's changes newest first. A fault says why the version before a change is missing. */
export function addChange(pasts: Pasts, change: Change, lookupFault?: Fault): void {
  const { contractId, consumedId, time } = change;
  const past = pasts.get(contractId) ?? emptyPast();
  pasts.set(contractId, past);
  past.earliestId = consumedId;
  const changes = changedTerms(change);
  if (changes.length > 0 && past.newTerms.length < MAX_NEW_TERMS) past.newTerms.push({ time, changes });
  if (past.topUps.length === 0) past.charged = past.charged.plus(chargeOf(change));
  if (change.automatic) addOwnTopUp(past, change, lookupFault);
}

function addOwnTopUp(past: ContractPast, change: Change, lookupFault?: Fault): void {
  const { time, before, after } = change;
  if (!after) return;
  if (isReadable(before) && isReadable(after)) {
    const added = after.locked.minus(before.locked);
    if (added.positive) past.topUps.push({ time, added, before });
  } else if (mayCount(change)) {
    const fault = lookupFault ? unknownTopUp(after, time, lookupFault) : unreadableTopUp(after, time);
    past.unreadable ??= { time, fault };
  }
}

/** Continues the pasts of an earlier read with what has happened since, under the ids that the contracts have now. */
export function joinPasts(newer: Pasts, older: Pasts): Pasts {
  const pasts = new Map(older);
  for (const [contractId, { earliestId = '', topUps, charged, newTerms, unreadable }] of newer) {
    const earlier = older.get(earliestId) ?? emptyPast();
    pasts.delete(earliestId);
    pasts.set(contractId, {
      topUps: [...topUps, ...earlier.topUps],
      charged: topUps.length > 0 ? charged : charged.plus(earlier.charged),
      newTerms: [...newTerms, ...earlier.newTerms].slice(0, MAX_NEW_TERMS),
      unreadable: unreadable ?? earlier.unreadable,
    });
  }
  return pasts;
}
