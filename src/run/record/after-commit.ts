// What a commit makes of its contract, by the commit's own transaction.
import type { Receipt } from '../../canton/commands/top-up-command.ts';
import type { Cc } from '../../deposits/amount.ts';
import { checkCommit, type Deviation } from '../../deposits/check.ts';
import { type Contract, isDeposit, label } from '../../deposits/deposit.ts';
import { isRenewal } from '../../deposits/funding/steps.ts';
import { Fault } from '../../net/fault.ts';
import type { TrackedContract } from './tracked-contract.ts';
import type { Submission } from './unknown-outcomes.ts';

const UNCHECKED: Deviation = {
  grade: 'differs',
  text: "Its commit could not be read and checked, so the amount added is the plan's.",
};

const PACKAGE_AT_FAULT =
  'Its package does not act as expected: take this to its operator, and skip it by a rule.';

interface AfterCommit {
  readonly added: Cc;
  readonly deviation: Deviation | undefined;
  readonly changes: Partial<TrackedContract>;
}

/** Where the transaction is not known, the plan's figures stand. A lock that ends by `renewBy` is harm. */
export function afterCommit(
  submission: Submission,
  receipt: Receipt,
  renewBy: number | undefined,
): AfterCommit {
  const { tracked, decision, step, command } = submission;
  const { deposit } = command;
  const current = versionAfter(submission, receipt);
  const added = isDeposit(current) ? current.locked.minus(deposit.locked) : (receipt.cost ?? step.added);
  const keptLock = receipt.successor?.lockedCoinIds.some((id) => deposit.lockedCoinIds.includes(id));
  const keptUntil = keptLock ? tracked.lockEndsAt : undefined;
  const lockEndsAt = keptUntil ? Math.min(keptUntil, receipt.lockEndsAt ?? Infinity) : receipt.lockEndsAt;
  const planned = { deposit, step, limits: decision.limits, renewBy };
  const deviation = receipt.archived ? checkCommit(planned, { ...receipt, lockEndsAt }) : UNCHECKED;
  const spoilt = deviation !== undefined && deviation.grade !== 'differs';
  const stepsLeft = spoilt ? [] : decision.steps.slice(decision.steps.indexOf(step) + 1);
  // A due deposit that was only renewed can still get coin that another contract leaves.
  const finished = spoilt || (isRenewal(step) ? decision.verdict.state !== 'due' : stepsLeft.length === 0);
  const remarks = [deviation?.text, tracked.added.positive ? undefined : decision.repeat];
  const changes: Partial<TrackedContract> = {
    current,
    lockEndsAt,
    lapsed: false,
    spoilt: spoilt ? PACKAGE_AT_FAULT : undefined,
    unchecked: receipt.archived ? undefined : planned,
    phase: finished ? 'done' : 'begun',
    decision: { ...decision, steps: stepsLeft, renewal: undefined },
    added: tracked.added.plus(added),
    commits: [...tracked.commits, { updateId: receipt.updateId, trafficBytes: receipt.trafficBytes }],
    remarks: [...new Set([...tracked.remarks, ...remarks.filter((each) => each !== undefined)])],
  };
  return { added, deviation, changes };
}

function versionAfter({ command, step }: Submission, { successor, archived }: Receipt): Contract {
  if (successor) return successor;
  return archived
    ? { ...command.deposit, defect: 'it has no readable successor' }
    : { ...command.deposit, locked: step.after, failing: false };
}

/** A commit without its transaction is checked by the next read. That cannot tell harm from a bill just after it. */
export function doubtAbout({ unchecked, current, lockEndsAt }: TrackedContract): Fault | undefined {
  const deviation =
    unchecked && checkCommit(unchecked, { successor: isDeposit(current) ? current : undefined, lockEndsAt });
  if (deviation?.grade !== 'harmful') return undefined;
  const message =
    `The commit for ${label(current)} could not be read, and it or a later transaction did harm. ${deviation.text} ` +
    'Nothing more is submitted. Look at `history` before the next run.';
  return new Fault(message, { code: 'UNCHECKED_COMMIT', action: 'stop' });
}
