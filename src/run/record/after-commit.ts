// What a commit makes of its contract, by the commit's own transaction.
import type { Receipt } from '../../canton/commands/receipt.ts';
import type { Cc } from '../../deposits/amount.ts';
import { blocksContract, checkAgainstPlan, type Deviation, type Planned } from '../../deposits/check.ts';
import { type Contract, isDeposit } from '../../deposits/contracts/deposit.ts';
import { isRenewal } from '../../deposits/funding/steps.ts';
import { fingerprint, type Reason } from '../../outcome/reasons.ts';
import type { ContractState, TrackedContract } from './tracked-contract.ts';
import type { Submission } from './unknown-outcomes.ts';

export interface Booked {
  readonly added: Cc;
  readonly deviation: Deviation | undefined;
  /** False where the transaction is not known. The plan's figures then stand. */
  readonly checked: boolean;
}

/** Brings a contract up to date with its commit. */
export function bookCommit(
  state: ContractState,
  submission: Submission,
  receipt: Receipt,
  planned: Planned,
): Booked {
  const { decision, step, unrehearsed } = submission;
  const current = versionAfter(submission, receipt);
  const added = isDeposit(current)
    ? current.locked.minus(planned.deposit.locked)
    : (receipt.coin?.fromWallet ?? step.added);
  const checked = receipt.archived !== undefined;
  const deviation = checked ? checkAgainstPlan(planned, receipt, 'commit') : undefined;
  const blocks = blocksContract(deviation);
  const stepsLeft = blocks ? [] : decision.steps.slice(decision.steps.indexOf(step) + 1);

  addRemark(state, unrehearsed && { code: 'not-rehearsed', fault: unrehearsed, required: false });
  if (!blocks) addRemark(state, checked ? deviation : { code: 'unchecked-commit' });
  if (!state.added.positive) addRemark(state, decision.repeat);
  state.current = current;
  state.lockEndsAt = receipt.lockEndsAt;
  state.lapsed = false;
  state.blockedBy = blocks ? deviation : undefined;
  state.uncheckedPlan = checked ? undefined : planned;
  state.phase = blocks || isLastStep(submission) ? 'done' : 'begun';
  state.decision = { ...decision, steps: stepsLeft, renewal: undefined };
  state.added = state.added.plus(added);
  state.commits = [...state.commits, { updateId: receipt.updateId, trafficBytes: receipt.trafficBytes }];
  return { added, deviation, checked };
}

/** A commit without its transaction is checked by the next read. That cannot tell harm from a bill just after it. */
export function harmShownByRead({
  uncheckedPlan,
  current,
  lockEndsAt,
}: TrackedContract): Deviation | undefined {
  const successor = isDeposit(current) ? current : undefined;
  const deviation = uncheckedPlan && checkAgainstPlan(uncheckedPlan, { successor, lockEndsAt }, 'commit');
  return deviation?.code === 'harm' ? deviation : undefined;
}

export function addRemark(state: ContractState, remark: Reason | undefined): void {
  const isNew = remark && !state.remarks.map(fingerprint).includes(fingerprint(remark));
  if (isNew) state.remarks = [...state.remarks, remark];
}

function versionAfter({ command, step }: Submission, { successor, archived }: Receipt): Contract {
  if (successor) return successor;
  return archived
    ? { ...command.deposit, defect: 'it has no readable successor' }
    : { ...command.deposit, locked: step.after, failing: false };
}

/** A due deposit that was only renewed can still get coin that another contract leaves. */
function isLastStep({ decision, step }: Submission): boolean {
  return isRenewal(step) ? decision.verdict.state !== 'due' : step === decision.steps.at(-1);
}
