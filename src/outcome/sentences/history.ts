import { inCc } from '../../deposits/amount.ts';
import type { LastTopUp } from '../../deposits/limits/recent-history.ts';
import type { HistoryIncomplete } from '../../deposits/reasons.ts';
import { inUtc } from '../../text/time.ts';
import { describeTerms } from './terms.ts';

export function describeLastTopUp({ time, added, chargedSince, newTerms }: LastTopUp): string {
  const terms = newTerms.map(
    (each) => `Its terms changed on ${inUtc(each.time)}: ${describeTerms(each.changes)}.`,
  );
  return (
    `It was last topped up on ${inUtc(time)}, by ${inCc(added)}, and has been charged ` +
    `${inCc(chargedSince)} since. ${terms.join(' ') || 'Its fees have not changed since.'}`
  );
}

export function describeIncompleteHistory({ limits }: HistoryIncomplete): string {
  const names = limits.map((limit) => (limit === 'cooldown' ? 'the cooldown' : 'MAX_AMULET_PER_DAY'));
  return (
    `The participant has pruned its history, perhaps within the period of ${names.join(' and ')}. ` +
    'Top-ups that were pruned are not counted. Have it keep at least that period.'
  );
}
