// What each contract needs, by itself: a top-up, a renewal of its lock, a person, or nothing.
import { type Contract, type Deposit, type Holdings, isDeposit } from '../contracts/deposit.ts';
import { coinIsGone, DAY_MS, lockEnding, lockEndOf, renewalLowers } from '../contracts/locks.ts';
import { type Limits, limitsFor, type Policy } from '../policy.ts';
import type { SideReason } from '../reasons.ts';
import { transferFees } from '../round.ts';
import { holdsOn } from '../rules/guards.ts';
import { ruleFor } from '../rules/matching.ts';
import { blocked, ceilingOf, type DueInput, judgeAmount, type Verdict } from './due.ts';
import { billBeyond } from './next-bill.ts';
import { obstacleTo } from './obstacles.ts';

export interface Assessment {
  readonly contract: Contract;
  readonly limits: Limits | undefined;
  readonly verdict: Verdict;
  /** Present when the lock is to be renewed, unless a top-up does it. */
  readonly renewal?: { readonly deposit: Deposit; readonly lockEndsAt: number } | undefined;
  readonly sideReasons: readonly SideReason[];
}

export interface AssessInput extends DueInput {
  readonly policy: Policy;
}

export function assess(contract: Contract, holdings: Holdings, input: AssessInput): Assessment {
  const { policy, round } = input;
  const rule = ruleFor(contract, policy.rules);
  const limits = isDeposit(contract) ? limitsFor(contract, rule, policy, round?.price) : undefined;
  const leftAlone = (verdict: Verdict): Assessment => ({ contract, limits, verdict, sideReasons: [] });
  if (rule?.skip)
    return leftAlone({ state: 'skipped', reason: { code: 'skipped-by-rule', place: rule.place } });
  if (!isDeposit(contract))
    return leftAlone(blocked({ code: 'unreadable-payload', defect: contract.defect }));
  if (coinIsGone(contract, holdings)) {
    const { kind, locked, clearableAt } = contract;
    return leftAlone(blocked({ code: 'coin-gone', kind, locked, clearableAt }));
  }

  const byAmount: Verdict = limits ? judgeAmount(contract, limits, holdings, input) : { state: 'unpriced' };
  const { verdict: byGuards = byAmount, guardReasons } = judgeGuards(contract, byAmount, input);
  const { verdict = byGuards, renewal, lockReason } = judgeLock(contract, byGuards, holdings, input);
  const sideReasons = [
    ...guardReasons,
    lockReason,
    limits && mayGetCoin(byGuards) ? billBeyondCeiling(contract, limits, input) : undefined,
    contract.unbalanced ? ({ code: 'totals-unbalanced' } as const) : undefined,
  ];
  return {
    contract,
    limits,
    verdict,
    renewal,
    sideReasons: sideReasons.filter((each) => each !== undefined),
  };
}

const mayGetCoin = ({ state }: Verdict): boolean => !['blocked', 'refused', 'paused'].includes(state);

/** What the guards of the rules change in the assessment. */
function judgeGuards(
  deposit: Deposit,
  { state }: Verdict,
  { policy, now }: AssessInput,
): { verdict?: Verdict; guardReasons: readonly SideReason[] } {
  const { refusals, pause } = holdsOn(deposit, policy.rules, now);
  const isDue = state === 'due' || state === 'unpriced';
  if (pause && (isDue || refusals.length > 0))
    return { verdict: { state: 'paused' }, guardReasons: [{ ...pause, isDue }] };
  return refusals.length > 0
    ? { verdict: { state: 'refused' }, guardReasons: refusals }
    : { guardReasons: [] };
}

/** Its locked coin is gone, so it can pay nothing, whatever amount it shows. */
export const hasLapsed = ({ verdict }: Assessment): boolean =>
  verdict.state === 'blocked' && verdict.reason.code === 'coin-gone';

/** No top-up can keep this bill from failing. */
function billBeyondCeiling(
  deposit: Deposit,
  limits: Limits,
  { round, now }: AssessInput,
): SideReason | undefined {
  if (!round) return undefined;
  const ceiling = ceilingOf(deposit, limits, round.price);
  const bill = billBeyond(ceiling.atLeast(deposit.locked), deposit, round.price, now);
  return bill && { code: 'next-bill-too-large', bill, setBy: ceiling.below(limits.max) ? 'cap' : 'maximum' };
}

/** What a lock that ends soon changes in the assessment. */
function judgeLock(
  deposit: Deposit,
  verdict: Verdict,
  holdings: Holdings,
  { policy, round, now }: AssessInput,
): Partial<Pick<Assessment, 'verdict' | 'renewal'>> & { lockReason?: SideReason } {
  if (policy.renewalDays === 0 || deposit.lockedCoinIds.length === 0) return {};
  const lockEndsAt = lockEndOf(deposit, holdings);
  if (lockEndsAt === undefined) return { lockReason: { code: 'lock-unreadable' } };
  if (lockEndsAt > now + policy.renewalDays * DAY_MS) return {};

  const renewal = { deposit, lockEndsAt };
  const notRenewed = lockEnding(lockEndsAt, now, 'not-submitted');
  if (verdict.state === 'due') return { renewal };
  if (verdict.state === 'blocked') return { lockReason: notRenewed };
  if (!round) return { verdict: { state: 'unpriced' } };

  if (deposit.dso === round.dso && renewalLowers(deposit, round.price)) {
    const reason = lockEnding(lockEndsAt, now, 'renewal-would-lower');
    return reason.hasEnded ? { verdict: blocked(reason) } : { lockReason: reason };
  }
  const coinsForFee = transferFees(round, deposit.lockHolders).lock.positive ? 1 : 0;
  const obstacle = obstacleTo(deposit, holdings, round, coinsForFee);
  return obstacle ? { verdict: blocked(obstacle), lockReason: notRenewed } : { renewal };
}
