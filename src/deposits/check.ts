// Compares a commit's own transaction with its plan. A newer package may do something else with the same choice.
import { type Cc, DUST } from './amount.ts';
import type { Deposit } from './deposit.ts';
import { isRenewal, type Step } from './funding/steps.ts';
import type { Limits } from './policy.ts';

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

export type Harm =
  | { readonly did: 'leave-no-version' }
  | { readonly did: 'lower'; readonly to: Cc }
  | { readonly did: 'pass-maximum'; readonly to: Cc; readonly max: Cc }
  | { readonly did: 'miss-minimum'; readonly to: Cc; readonly min: Cc }
  | { readonly did: 'leave-lock-ending'; readonly endsAt: number };

export type Difference =
  | { readonly did: 'add-nothing' }
  | { readonly did: 'reach-other-amount'; readonly to: Cc }
  | { readonly did: 'cost-other-amount'; readonly cost: Cc; readonly fairCost: Cc }
  | { readonly did: 'make-unreadable-lock' };

/** `harm` ends the run's work on that kind, `adds-nothing` that on the contract, and `differs-from-plan` is a warning. */
export interface Deviation {
  readonly code: 'harm' | 'adds-nothing' | 'differs-from-plan';
  /** The two are equal for a renewal. */
  readonly plan: { readonly from: Cc; readonly to: Cc };
  readonly findings: readonly (Harm | Difference)[];
}

const exceeds = (amount: Cc, other: Cc): boolean => amount.above(other.plus(DUST));
const differ = (a: Cc, b: Cc): boolean => exceeds(a, b) || exceeds(b, a);

export function checkAgainstPlan(planned: Planned, effect: Effect): Deviation | undefined {
  const plan = { from: planned.deposit.locked, to: planned.step.after };
  const { successor } = effect;
  if (!successor) return { code: 'harm', plan, findings: [{ did: 'leave-no-version' }] };
  const harm = harmToAmount(planned, successor) ?? harmToLock(planned, effect);
  if (harm) return { code: 'harm', plan, findings: [harm] };

  const findings = differences(planned, successor, effect);
  if (findings.length === 0) return undefined;
  const addsNothing = findings.some(({ did }) => did === 'add-nothing');
  return { code: addsNothing ? 'adds-nothing' : 'differs-from-plan', plan, findings };
}

function harmToAmount({ deposit, step, limits }: Planned, { locked, accrued }: Deposit): Harm | undefined {
  if (exceeds(deposit.locked, locked)) return { did: 'lower', to: locked };
  if (!limits) return undefined;
  const { min, max } = limits;
  if (exceeds(locked, deposit.locked) && exceeds(locked, max))
    return { did: 'pass-maximum', to: locked, max };
  const wasToReachMinimum = !isRenewal(step) && !exceeds(min, step.after.minus(deposit.accrued));
  if (wasToReachMinimum && exceeds(min, locked.minus(accrued)))
    return { did: 'miss-minimum', to: locked, min };
  return undefined;
}

function harmToLock({ renewBy }: Planned, { lockEndsAt }: Effect): Harm | undefined {
  if (renewBy === undefined || lockEndsAt === undefined) return undefined;
  return lockEndsAt <= renewBy ? { did: 'leave-lock-ending', endsAt: lockEndsAt } : undefined;
}

function differences(
  { deposit, step, renewBy }: Planned,
  { locked }: Deposit,
  { cost, lockEndsAt }: Effect,
): Difference[] {
  const found: Difference[] = [];
  if (differ(locked, step.after))
    found.push(
      exceeds(locked, deposit.locked) ? { did: 'reach-other-amount', to: locked } : { did: 'add-nothing' },
    );
  const fairCost = step.cost.plus(locked.minus(step.after));
  if (cost && differ(cost, fairCost)) found.push({ did: 'cost-other-amount', cost, fairCost });
  if (renewBy !== undefined && lockEndsAt === undefined) found.push({ did: 'make-unreadable-lock' });
  return found;
}
