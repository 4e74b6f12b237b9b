// What is wrong with a contract as it is, whatever coin there is.
import { inCc } from '../../deposits/amount.ts';
import type { Obstacle } from '../../deposits/reasons.ts';
import { shortParty } from '../../text/printable.ts';
import type { CredentialRevoked, ReasonWith } from '../reasons.ts';

const CEILING_SETTING = { cap: 'depositTargetAmountUsd', maximum: 'the maximum' };

export function describeObstacle(
  reason: Obstacle | ReasonWith<'unreadable-payload' | 'fees-above-maximum' | 'failure-at-ceiling'>,
): string {
  switch (reason.code) {
    case 'unreadable-payload':
      return `Its payload cannot be read (${reason.defect}). Upgrade this tool, or skip it by a rule.`;
    case 'fees-above-maximum':
      return `Its accrued fees of ${inCc(reason.accrued)} are above the maximum of ${inCc(reason.max)}. Raise the maximum.`;
    case 'failure-at-ceiling':
      return `Its billing is in Failure at its ceiling of ${inCc(reason.ceiling)}. Raise ${CEILING_SETTING[reason.setBy]}.`;
    case 'other-network':
      return `It uses the coin of ${shortParty(reason.dso)}, but SP_API_URL serves ${shortParty(reason.servedDso)}.`;
    case 'no-user-service':
      return (
        `${shortParty(reason.party)} has no UserService with ${shortParty(reason.operator)}, ` +
        `the operator of ${reason.name}. Onboard the party with that operator.`
      );
    case 'too-many-locks':
      return `Its ${reason.locks} locked coins leave no room in a transfer of ${reason.maxInputs} inputs.`;
  }
}

export const describeLowCap = ({ cap, min }: ReasonWith<'cap-below-minimum'>): string =>
  `Its depositTargetAmountUsd caps it at ${inCc(cap)}, below the minimum of ${inCc(min)}. ` +
  'Have the target raised, or lower the minimum.';

export const describeBillTooLarge = ({ bill, setBy }: ReasonWith<'next-bill-too-large'>): string =>
  `It cannot pay its next bill of ${inCc(bill)}, even when it is full. Raise ${CEILING_SETTING[setBy]}.`;

export const describeUnbalanced = (): string =>
  'Its totals do not add up, as after a flush, so version 0.4.1 of its package cannot bill it. ' +
  'Have it cancelled, and accept a new offer.';

export const describeRevoked = ({ issuer }: CredentialRevoked): string =>
  `Its credential from ${shortParty(issuer)} seems to be revoked, so it may pay for nothing. ` +
  'Ask the issuer. To end the bills and free the deposit, exercise UserService_CancelCredentialBilling.';
