// The one place that turns a reason into words.
import { inCc } from '../../deposits/amount.ts';
import { REPEAT_HOURS } from '../../deposits/limits/recent-history.ts';
import { shortParty } from '../../text/printable.ts';
import type { Reason } from '../reasons.ts';
import { describeCheck, describeNotRehearsed } from './check.ts';
import { describeBreach } from './gate.ts';
import { describeIncompleteHistory, describeLastTopUp } from './history.ts';
import { describeCoinGone, describeLockEnding } from './locks.ts';
import { describeCooldown, describeShortage } from './shortfalls.ts';

const CEILING_SETTING = { cap: 'depositTargetAmountUsd', maximum: 'the maximum' };

/** A contract's reasons as one text. `subject` is its name, unless that stands just before. */
export function explain(reasons: readonly Reason[], subject = 'It'): string {
  return reasons.map((reason) => sentenceFor(reason, subject)).join(' ');
}

export function sentenceFor(reason: Reason, subject: string): string {
  switch (reason.code) {
    case 'skipped-by-rule':
      return `Skipped by the rule at ${reason.place}.`;
    case 'unreadable-payload':
      return `Its payload cannot be read (${reason.defect}). Upgrade this tool, or skip it by a rule.`;
    case 'fees-above-maximum':
      return `Its accrued fees of ${inCc(reason.accrued)} are above the maximum of ${inCc(reason.max)}. Raise the maximum.`;
    case 'failure-at-ceiling':
      return (
        `Its billing is in Failure at its ceiling of ${inCc(reason.ceiling)}. ` +
        `Raise ${CEILING_SETTING[reason.setBy]}.`
      );
    case 'cap-below-minimum':
      return (
        `Its depositTargetAmountUsd caps it at ${inCc(reason.cap)}, below the minimum of ${inCc(reason.min)}. ` +
        'Have the target raised, or lower the minimum.'
      );
    case 'full-but-owing':
      return 'It is at its maximum, and accrued fees leave less than the minimum.';
    case 'short-of-next-bill':
      return `It cannot pay its next bill of ${inCc(reason.bill)}.`;
    case 'next-bill-too-large':
      return `It cannot pay its next bill of ${inCc(reason.bill)}, even when it is full. Raise ${CEILING_SETTING[reason.setBy]}.`;
    case 'totals-unbalanced':
      return (
        'Its totals do not add up, as after a flush, so version 0.4.1 of its package cannot bill it. ' +
        'Have it cancelled, and accept a new offer.'
      );

    case 'other-network':
      return `It uses the coin of ${shortParty(reason.dso)}, but SP_API_URL serves ${shortParty(reason.servedDso)}.`;
    case 'no-user-service':
      return (
        `${shortParty(reason.party)} has no UserService with ${shortParty(reason.operator)}, ` +
        `the operator of ${reason.name}. Onboard the party with that operator.`
      );
    case 'too-many-locks':
      return `Its ${reason.locks} locked coins leave no room in a transfer of ${reason.maxInputs} inputs.`;

    case 'coin-gone':
      return describeCoinGone(reason);
    case 'lock-ending':
      return describeLockEnding(reason);
    case 'credential-revoked':
      return (
        `Its credential from ${shortParty(reason.issuer)} seems to be revoked, so it may pay for nothing. ` +
        'Ask the issuer. To end the bills and free the deposit, exercise UserService_CancelCredentialBilling.'
      );
    case 'lock-unreadable':
      return 'The end of its lock cannot be read, so it is not renewed. Upgrade this tool.';

    case 'wallet-short':
    case 'coins-too-small':
    case 'run-limit':
    case 'daily-limit':
      return describeShortage(reason, subject);
    case 'unknown-outcome-counted':
      return 'These figures count a submission of unknown outcome as spent.';
    case 'cooldown':
      return describeCooldown(reason, subject);
    case 'last-top-up':
      return describeLastTopUp(reason.lastTopUp);
    case 'repeat':
      return `This is another top-up within ${REPEAT_HOURS} hours. ${describeLastTopUp(reason.lastTopUp)}`;
    case 'history-incomplete':
      return describeIncompleteHistory(reason);

    case 'harm':
    case 'adds-nothing':
    case 'differs-from-plan':
      return describeCheck(reason);
    case 'not-rehearsed':
      return describeNotRehearsed(reason);
    case 'stopped-by-gate':
      return describeBreach(reason);
    case 'after-harm':
      return `No more is submitted for a ${reason.kind} in this run, since the commit for ${reason.name} did harm.`;
    case 'unchecked-commit':
      return "Its commit could not be read and checked, so the amount added is the plan's.";

    case 'may-still-commit':
      return 'A submission may still commit; the next run will show.';
    case 'may-have-been-paid':
      return 'A submission may have been paid, so this run sends no other. Look at `history` before you top it up again.';
    case 'approval-used-up':
      return `It has been charged meanwhile, and got no more than the ${inCc(reason.approved, 'up')} that were approved.`;
    case 'replaced':
      return 'The ledger has replaced it, and this run cannot tell by which contract. The next run starts afresh.';
    case 'retries-spent':
      return 'The retry budget is spent.';
    case 'fault':
      return reason.earlier ? `Last error: ${reason.fault.message}` : reason.fault.message;
  }
}
