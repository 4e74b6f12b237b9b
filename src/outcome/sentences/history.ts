import { inCc } from '../../deposits/amount.ts';
import { type Contract, label } from '../../deposits/contracts/deposit.ts';
import { type LastTopUp, type LateStart, REPEAT_HOURS } from '../../deposits/limits/recent-history.ts';
import type { HistoryIncomplete, Repeat } from '../../deposits/reasons.ts';
import { type Fault, passingStop } from '../../net/fault.ts';
import { shortParty } from '../../text/printable.ts';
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

export const describeRepeat = ({ lastTopUp }: Repeat): string =>
  `This is another top-up within ${REPEAT_HOURS} hours. ${describeLastTopUp(lastTopUp)}`;

const LATE_STARTS: Record<LateStart['cause'], string> = {
  pruning: 'The participant has pruned its history',
  import: 'Contracts were imported into the participant without their history',
  'missing-past': "The participant lacks a contract's past, as after a reassignment or a party's move",
};

export function describeIncompleteHistory({ limits, cause }: HistoryIncomplete): string {
  const names = limits.map((limit) => (limit === 'cooldown' ? 'the cooldown' : 'MAX_AMULET_PER_DAY'));
  const remedy =
    cause === 'pruning'
      ? 'Have it keep at least that period.'
      : 'This ends once its history reaches back over that period.';
  return (
    `${LATE_STARTS[cause]}, so top-ups within the period of ${names.join(' and ')} may be missing. ` +
    `Those are not counted. ${remedy}`
  );
}

export function describeLateStart({ party, cause, time }: LateStart & { party: string }): string {
  const before = Number.isFinite(time) ? inUtc(time, 'up') : 'now';
  return `${LATE_STARTS[cause]}, so anything before ${before} may be missing for ${shortParty(party)}.`;
}

/** It passes by itself, once the top-up has left the limits' periods. */
export function unknownTopUp(contract: Contract, time: number, lookupFault: Fault): Fault {
  return passingStop(
    'UNKNOWN_TOP_UP',
    `The amount of the top-up of ${label(contract)} on ${inUtc(time)} is unknown, so a limit that covers it allows ` +
      `no top-up. The participant did not give the contract as it was before. ${lookupFault.message}`,
  );
}
