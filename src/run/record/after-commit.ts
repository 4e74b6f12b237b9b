// What a commit makes of its contract, by the commit's own transaction.
import type { Receipt } from '../../canton/commands/receipt.ts';
import type { Cc } from '../../deposits/amount.ts';
import { blocksContract, checkAgainstPlan, type Mismatch, type Planned } from '../../deposits/check.ts';
import { type Contract, isDeposit } from '../../deposits/contracts/deposit.ts';
import type { Chain } from '../../deposits/contracts/identity.ts';
import { isRenewal } from '../../deposits/funding/steps.ts';
import type { Fault } from '../../net/fault.ts';
import { faultReason, fingerprint, type Reason } from '../../outcome/reasons.ts';
import { harmAfterUncheckedCommit } from '../../outcome/sentences/faults.ts';
import { notRehearsed, type Submission } from './submission.ts';
import type { ContractState } from './tracked-contract.ts';

export interface Booked {
  readonly added: Cc;
  readonly mismatch: Mismatch | undefined;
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
  const { decision, step, lack } = submission;
  const current = versionAfter(submission, receipt);
  const added = isDeposit(current)
    ? current.locked.minus(planned.deposit.locked)
    : (receipt.coin?.fromWallet ?? step.added);
  const checked = receipt.archived !== undefined;
  const mismatch = checked ? checkAgainstPlan(planned, receipt, 'commit') : undefined;
  const blocks = blocksContract(mismatch);
  const stepsLeft = blocks ? [] : decision.steps.slice(decision.steps.indexOf(step) + 1);

  addReason(state, notRehearsed(submission));
  if (!blocks) addReason(state, checked ? mismatch : { code: 'unchecked-commit' });
  if (!state.added.positive) addReason(state, decision.repeat);
  state.current = current;
  state.lockEndsAt = receipt.lockEndsAt;
  state.lapsed = false;
  state.blockedBy = blocks ? mismatch : undefined;
  state.uncheckedPlan = checked ? undefined : planned;
  state.phase = blocks || isLastStep(submission) ? 'done' : 'begun';
  state.decision = { ...decision, steps: stepsLeft, renewal: undefined };
  if (!isRenewal(step)) state.leftOfFill = (state.leftOfFill ?? lack).minus(added);
  state.added = state.added.plus(added);
  state.commits = [...state.commits, { updateId: receipt.updateId, trafficBytes: receipt.trafficBytes }];
  return { added, mismatch, checked };
}

/** A commit without its transaction is checked at the next read. Only the chain can tell harm from a bill just after it. */
export function checkByRead(state: ContractState, chain: Chain): Fault | undefined {
  const { uncheckedPlan, current, lockEndsAt, absence } = state;
  if (!uncheckedPlan || absence) return undefined;
  state.uncheckedPlan = undefined;
  const made = chain.get(uncheckedPlan.deposit.contractId)?.after ?? current;
  const effect = {
    successor: isDeposit(made) ? made : undefined,
    lockEndsAt: made.contractId === current.contractId ? lockEndsAt : undefined,
  };
  const mismatch = checkAgainstPlan(uncheckedPlan, effect, 'commit');
  if (mismatch?.code !== 'harm') return undefined;
  const fault = harmAfterUncheckedCommit(current, mismatch);
  state.phase = 'done';
  state.blockedBy = faultReason(fault);
  return fault;
}

/** A top-up's inputs are spent, and nothing shows by whom. */
export function bookUntraceable(state: ContractState): void {
  state.mayHaveBeenPaid = true;
  addReason(state, { code: 'may-have-been-paid' });
}

export function addReason(state: ContractState, reason: Reason | undefined): void {
  const isNew = reason && !state.reasons.map(fingerprint).includes(fingerprint(reason));
  if (isNew) state.reasons = [...state.reasons, reason];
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
