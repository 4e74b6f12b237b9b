// Compares a commit's own transaction with its plan. A newer package may do something else with the same choice.
import { type Cc, inCc } from './amount.ts';
import { DUST } from './assess.ts';
import type { Deposit } from './deposit.ts';
import type { Limits } from './policy.ts';
import { inUtc } from './locks.ts';
import { isRenewal, type Step } from './funding/steps.ts';

export interface Planned {
  /** The version that the command was for. */
  readonly deposit: Deposit;
  readonly step: Step;
  readonly limits: Limits | undefined;
  /** A lock that ends by this time is due for renewal. Undefined when renewal is off. */
  readonly renewBy: number | undefined;
}

export interface Effect {
  readonly successor?: Deposit | undefined;
  readonly lockEndsAt?: number | undefined;
  /** What left the wallet. */
  readonly cost?: Cc | undefined;
}

/** `harmful` ends the run's work on that kind, `useless` that on the contract, and `differs` is a warning. */
export interface Deviation {
  readonly grade: 'harmful' | 'useless' | 'differs';
  readonly text: string;
}

const exceeds = (amount: Cc, other: Cc): boolean => amount.above(other.plus(DUST));
const differ = (a: Cc, b: Cc): boolean => exceeds(a, b) || exceeds(b, a);

export function checkCommit(
  { deposit, step, limits, renewBy }: Planned,
  effect: Effect,
): Deviation | undefined {
  const { successor, lockEndsAt, cost } = effect;
  const deviation = (grade: Deviation['grade'], outcome: string): Deviation => {
    const plan = isRenewal(step)
      ? `renew its lock at ${inCc(deposit.locked)}`
      : `raise it from ${inCc(deposit.locked)} to ${inCc(step.after)}`;
    return { grade, text: `The plan was to ${plan}, but the ledger ${outcome}.` };
  };
  if (!successor) return deviation('harmful', 'ended the contract, or made a version that cannot be read');

  const { locked, accrued } = successor;
  const rose = exceeds(locked, deposit.locked);
  const left = `left it at ${inCc(locked)}`;
  const wasToReachMinimum =
    limits && !isRenewal(step) && !exceeds(limits.min, step.after.minus(deposit.accrued));
  if (exceeds(deposit.locked, locked)) return deviation('harmful', `lowered it to ${inCc(locked)}`);
  if (limits && rose && exceeds(locked, limits.max))
    return deviation('harmful', `raised it to ${inCc(locked)}, above the maximum of ${inCc(limits.max)}`);
  if (wasToReachMinimum && exceeds(limits.min, locked.minus(accrued)))
    return deviation('harmful', `${left}, short of the minimum of ${inCc(limits.min)}`);
  if (renewBy !== undefined && lockEndsAt !== undefined && lockEndsAt <= renewBy)
    return deviation('harmful', `left its lock to end on ${inUtc(lockEndsAt)}, within LOCK_RENEWAL_DAYS`);

  const off = differ(locked, step.after);
  const fairCost = step.cost.plus(locked.minus(step.after));
  const differences = [
    off && (rose ? left : 'added nothing'),
    cost && differ(cost, fairCost) && `took ${inCc(cost)} from the wallet for it, not ${inCc(fairCost)}`,
    renewBy !== undefined && lockEndsAt === undefined && 'made no lock whose end can be read',
  ].filter(Boolean);
  if (differences.length === 0) return undefined;
  return deviation(off && !rose ? 'useless' : 'differs', differences.join(', and '));
}
