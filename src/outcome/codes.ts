// All that follows from the code of a reason or a warning. A new code does not compile until it has its row.
import { inCc } from '../deposits/amount.ts';
import type { Mismatch } from '../deposits/check.ts';
import type { Fault } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';
import type { Result } from './exit-codes.ts';
import type { NotRehearsed, Reason, Warning } from './reasons.ts';
import { describeApprovalUsedUp } from './sentences/by-hand.ts';
import { describeCheck, describeNotRehearsed } from './sentences/check.ts';
import {
  describeBillTooLarge,
  describeLowCap,
  describeObstacle,
  describeRevoked,
  describeUnbalanced,
} from './sentences/contracts.ts';
import { describeBreach } from './sentences/gate.ts';
import { describeIncompleteHistory, describeLastTopUp, describeRepeat } from './sentences/history.ts';
import { describeCoinGone, describeLockEnding } from './sentences/locks.ts';
import { describePausedByRule, describeRefusal, describeUnusedRules } from './sentences/rules.ts';
import { describeCoinToSend, describeCooldown, describeShortage } from './sentences/shortfalls.ts';
import {
  describeClockSkew,
  describeLowWallet,
  describeStaleView,
  WITHOUT_PRICE,
} from './sentences/warnings.ts';
import type { Wording } from './sentences/wording.ts';

/**
 * The result of a contract that it stops. A `warning` stops nothing, and a `detail` only adds facts to another reason.
 */
export type Weight = Extract<Result, 'refused' | 'underfunded' | 'blocked' | 'failed'> | 'warning' | 'detail';

/** In the chat, a trouble is told while it lasts, an incident each time, and a note only beside one of those. */
export type Alerting = 'trouble' | 'incident' | 'note';

type Coded = Reason | Warning;
type Either<Value, Of> = Value | ((coded: Of) => Value);

interface Row<Of> {
  readonly weight: Either<Weight, Of>;
  readonly alerting: Either<Alerting, Of>;
  readonly sentence: (coded: Of, wording: Wording) => string;
  /** Follows the sentence. It is the same for several contracts, so a message gives it once. */
  readonly sharedRemedy?: (coded: Of) => string;
}

const REFUSED = { weight: 'refused', alerting: 'trouble' } as const;
const UNDERFUNDED = { weight: 'underfunded', alerting: 'trouble' } as const;
const BLOCKED = { weight: 'blocked', alerting: 'trouble' } as const;
const FAILED = { weight: 'failed', alerting: 'trouble' } as const;
const LOUD_WARNING = { weight: 'warning', alerting: 'trouble' } as const;
const QUIET_WARNING = { weight: 'warning', alerting: 'note' } as const;
const DETAIL = { weight: 'detail', alerting: 'note' } as const;

const weightOfFault = ({ needsPerson }: Fault): Weight => (needsPerson ? 'blocked' : 'failed');

const FAILED_CHECK: Row<Mismatch> = {
  weight: 'blocked',
  alerting: ({ shownBy }) => (shownBy === 'commit' ? 'incident' : 'trouble'),
  sentence: describeCheck,
};

export const CODES: { readonly [Code in Coded['code']]: Row<Coded & { code: Code }> } = {
  // Too little coin.
  'wallet-short': { ...UNDERFUNDED, sentence: describeShortage, sharedRemedy: describeCoinToSend },
  'coins-too-small': { ...UNDERFUNDED, sentence: describeShortage },
  'run-limit': { ...UNDERFUNDED, sentence: describeShortage },
  'daily-limit': { ...UNDERFUNDED, sentence: describeShortage },
  cooldown: { ...UNDERFUNDED, sentence: describeCooldown },
  'approval-used-up': { ...UNDERFUNDED, sentence: describeApprovalUsedUp },
  'short-of-next-bill': {
    ...DETAIL,
    sentence: ({ bill }) => `It cannot pay its next bill of ${inCc(bill)}.`,
  },
  'last-top-up': { ...DETAIL, sentence: ({ lastTopUp }) => describeLastTopUp(lastTopUp) },
  'unknown-outcome-counted': {
    ...DETAIL,
    sentence: () => 'These figures count a submission of unknown outcome as spent.',
  },

  // The rules.
  'skipped-by-rule': { ...DETAIL, sentence: ({ place }) => `Skipped by the rule at ${place}.` },
  'fee-too-high': { ...REFUSED, sentence: describeRefusal },
  'other-receiver': { ...REFUSED, sentence: describeRefusal },
  'paused-by-rule': {
    weight: 'warning',
    alerting: ({ isDue, until }) => (isDue && until === undefined ? 'trouble' : 'note'),
    sentence: describePausedByRule,
  },
  'unused-rules': {
    weight: 'warning',
    alerting: ({ withGuard }) => (withGuard ? 'trouble' : 'note'),
    sentence: describeUnusedRules,
  },

  // The contract as it is.
  'unreadable-payload': { ...BLOCKED, sentence: describeObstacle },
  'fees-above-maximum': { ...BLOCKED, sentence: describeObstacle },
  'failure-at-ceiling': { ...BLOCKED, sentence: describeObstacle },
  'other-network': { ...BLOCKED, sentence: describeObstacle },
  'no-user-service': { ...BLOCKED, sentence: describeObstacle },
  'too-many-locks': { ...BLOCKED, sentence: describeObstacle },
  'coin-gone': { ...BLOCKED, sentence: describeCoinGone },
  'lock-ending': { ...LOUD_WARNING, sentence: describeLockEnding },
  'next-bill-too-large': { ...LOUD_WARNING, sentence: describeBillTooLarge },
  'credential-revoked': { ...LOUD_WARNING, sentence: describeRevoked },
  'cap-below-minimum': { ...QUIET_WARNING, sentence: describeLowCap },
  'full-but-owing': {
    ...QUIET_WARNING,
    sentence: () => 'It is at its maximum, and accrued fees leave less than the minimum.',
  },
  'totals-unbalanced': { ...QUIET_WARNING, sentence: describeUnbalanced },
  'lock-unreadable': {
    ...QUIET_WARNING,
    sentence: () => 'The end of its lock cannot be read, so it is not renewed. Upgrade this tool.',
  },
  repeat: { ...QUIET_WARNING, sentence: describeRepeat },
  'history-incomplete': { ...QUIET_WARNING, sentence: describeIncompleteHistory },

  // The check and the gate.
  harm: FAILED_CHECK,
  'adds-nothing': FAILED_CHECK,
  'differs-from-plan': { ...QUIET_WARNING, sentence: describeCheck },
  'not-rehearsed': {
    weight: (reason) => (wentUnrehearsed(reason) ? 'warning' : weightOfFault(reason.fault)),
    alerting: (reason) => (wentUnrehearsed(reason) ? 'incident' : 'trouble'),
    sentence: describeNotRehearsed,
  },
  'unchecked-commit': {
    ...QUIET_WARNING,
    sentence: () => "Its commit could not be read and checked, so the amount added is the plan's.",
  },
  'after-harm': {
    ...BLOCKED,
    sentence: ({ kind, name }) =>
      `No more is submitted for a ${kind} in this run, since the commit for ${name} did harm.`,
  },
  'stopped-by-gate': {
    weight: ({ of }) =>
      of === 'run-limit' || of === 'daily-limit' || of === 'reserve' ? 'underfunded' : 'blocked',
    alerting: 'trouble',
    sentence: describeBreach,
  },

  // Submissions.
  'retries-spent': { ...FAILED, sentence: () => 'The retry budget is spent.' },
  'may-still-commit': { ...FAILED, sentence: () => 'A submission may still commit; the next run will show.' },
  'may-have-been-paid': {
    weight: 'failed',
    alerting: 'incident',
    sentence: (_, { command }) =>
      `A submission may have been paid, so this run sends no other. Look at \`${command} history\` before you top it up again.`,
  },
  replaced: {
    ...FAILED,
    sentence: () =>
      'The ledger has replaced it, and this run cannot tell by which contract. The next run starts afresh.',
  },
  fault: {
    weight: ({ fault, earlier }) => (earlier ? 'detail' : weightOfFault(fault)),
    alerting: ({ fault, earlier }) => {
      if (fault.code === 'UNCHECKED_COMMIT') return 'incident';
      return earlier ? 'note' : 'trouble';
    },
    sentence: ({ fault, earlier }) => (earlier ? `Last error: ${fault.message}` : fault.message),
  },

  // A party, or the run.
  'wallet-low': { ...LOUD_WARNING, sentence: describeLowWallet },
  'stale-view': { ...LOUD_WARNING, sentence: describeStaleView },
  'clock-skew': { ...LOUD_WARNING, sentence: describeClockSkew },
  'scan-proxy-down': {
    ...LOUD_WARNING,
    sentence: ({ fault }) => `The scan proxy is unavailable. ${WITHOUT_PRICE} ${fault.message}`,
  },
  'no-price': { ...LOUD_WARNING, sentence: () => `No mining round is open. ${WITHOUT_PRICE}` },
  'no-contracts': {
    ...QUIET_WARNING,
    sentence: ({ party, kinds }) =>
      `${shortParty(party)} pays for no ${kinds.join(' or ')}. Is ISSUER right?`,
  },
  'unreadable-holding': { ...QUIET_WARNING, sentence: ({ defect }) => defect },
};

const wentUnrehearsed = ({ required, afterHarm = false }: NotRehearsed): boolean => !required && !afterHarm;

/** The compiler cannot see that a code and its row belong together. */
export const rowOf = ({ code }: Coded): Row<Coded> => CODES[code] as Row<Coded>;

export function weightOf(coded: Coded): Weight {
  const { weight } = rowOf(coded);
  return typeof weight === 'function' ? weight(coded) : weight;
}

export function alertingOf(coded: Coded): Alerting {
  const { alerting } = rowOf(coded);
  return typeof alerting === 'function' ? alerting(coded) : alerting;
}

/** The result of a contract that this reason has stopped. */
export function resultOf(reason: Reason): Result {
  const weight = weightOf(reason);
  return weight === 'warning' || weight === 'detail' ? 'blocked' : weight;
}
