// What one deposit gets from the funds that are left: a top-up, a renewal, or nothing.
import { type Cc, NO_CC, sum } from '../amount.ts';
import type { Deposit } from '../contracts/deposit.ts';
import type { Due } from '../needs/due.ts';
import type { Policy } from '../policy.ts';
import { raise, roundingSlack } from '../contracts/raise.ts';
import { type Round, transferFees } from '../round.ts';
import { type Claim, type Funds, NO_CLAIM } from './funds.ts';
import { planRenewal, planSteps, type Step } from './steps.ts';

export interface Grant {
  /** What filling it would take from the wallet. */
  readonly needs: Cc;
  readonly steps: readonly Step[];
  /** What it keeps from the deposits after it. */
  readonly claim: Claim;
  /** What it still needs after its steps, because the funds ran out. */
  readonly unmet?: Unmet | undefined;
}

export interface Unmet extends Claim {
  /** The smallest top-up that it may be given. */
  readonly smallestTopUp: Cc;
}

export function grantNothing(needs: Cc): Grant {
  return { needs, steps: [], claim: NO_CLAIM };
}

/** All or nothing, unless the coin to reach its floor is reserved: then as much as there is. */
export function grantTopUp(
  due: Due,
  floorIsReserved: boolean,
  funds: Funds,
  policy: Policy,
  round: Round,
): Grant {
  const { deposit, ceiling, floor } = due;
  const { party, locked } = deposit;
  const { available, picker } = funds.wallet(party);
  const need = claimToFill(due, funds, round);
  const filledAt = locked.plus(need.added).atMost(ceiling.minus(roundingSlack(deposit, round.price)));
  const order = {
    deposit,
    ceiling: locked.plus(funds.withinLimits(ceiling.minus(locked))),
    floor: floorIsReserved ? floor.atMost(filledAt) : filledAt,
    allowance: available,
    mayEmptyWallet: mayEmptyWallet(party, funds),
  };
  const steps = floorIsReserved || funds.covers(party, need) ? planSteps(order, picker, round) : [];
  const claim = { cost: sum(steps.map((step) => step.cost)), added: sum(steps.map((step) => step.added)) };
  funds.spend(party, claim.cost);

  const isFilled = steps.at(-1)?.after.below(filledAt) === false;
  const unmet = {
    // The fees stay in it, since the next top-up pays them again.
    cost: need.cost.minus(claim.added),
    added: need.added.minus(claim.added),
    smallestTopUp: policy.allowPartial ? floor.minus(locked).atMost(need.added) : need.added,
  };
  return { needs: need.cost, steps, claim, unmet: isFilled ? undefined : unmet };
}

/** For a deposit whose turn comes in a later plan: no steps, but nobody after it gets its share. */
export function keepShare(due: Due, floorIsReserved: boolean, funds: Funds, round: Round): Grant {
  const { party, lockHolders } = due.deposit;
  const need = claimToFill(due, funds, round);
  if (!floorIsReserved && !funds.covers(party, need)) return grantNothing(need.cost);
  const cost = need.added.plus(transferFees(round, lockHolders).lock).atMost(funds.wallet(party).available);
  return { needs: need.cost, steps: [], claim: { added: funds.withinLimits(need.added), cost } };
}

/** Adds a renewal to a grant that has no steps. */
export function withRenewal(grant: Grant, deposit: Deposit, funds: Funds, round: Round): Grant {
  const { available, picker } = funds.wallet(deposit.party);
  const fees = transferFees(round, deposit.lockHolders);
  const cost = fees.lock.plus(fees.change);
  const needs = grant.needs.atLeast(cost);
  // The choice refuses an amount below the accrued fees.
  const step = deposit.accrued.above(deposit.locked)
    ? undefined
    : planRenewal(deposit, available, picker, round);
  if (!step) return { ...grant, needs, unmet: grant.unmet ?? { cost, added: NO_CC, smallestTopUp: NO_CC } };
  funds.spend(deposit.party, step.cost);
  return { ...grant, needs, steps: [step], claim: step };
}

export function claimToFill({ deposit, ceiling }: Due, funds: Funds, round: Round): Claim {
  const fees = transferFees(round, deposit.lockHolders);
  const { added } = raise(deposit, deposit.locked, ceiling.minus(deposit.locked), round.price);
  const changeFee = mayEmptyWallet(deposit.party, funds) ? NO_CC : fees.change;
  return { added, cost: added.plus(fees.lock).plus(changeFee) };
}

/** Allows for rounding, so that the deposit does not end a speck below its floor. */
export function claimToReachFloor({ deposit, floor, ceiling }: Due, funds: Funds, round: Round): Claim {
  const gap = floor.minus(deposit.locked).atLeast(NO_CC);
  const steps = mostSteps(deposit, funds, round);
  const isExact = steps === 1 && !raise(deposit, deposit.locked, gap, round.price).added.below(gap);
  const added = isExact ? gap : gap.plus(roundingSlack(deposit, round.price).scale(steps));
  const fees = transferFees(round, deposit.lockHolders);
  return {
    added: added.atMost(ceiling.minus(deposit.locked)),
    cost: added.plus(fees.lock.plus(fees.change).scale(steps)),
  };
}

/** Which coins will be left for the deposit is not known yet, so this is what spending all of them would take. */
function mostSteps({ party, lockedCoinIds }: Deposit, funds: Funds, { maxInputs }: Round): number {
  const inputs = funds.wallet(party).coinCount + lockedCoinIds.length;
  return Math.max(1, Math.ceil((inputs - 1) / Math.max(1, maxInputs - 1)));
}

/** Neither a reserve nor a claim keeps anything back. */
function mayEmptyWallet(party: string, funds: Funds): boolean {
  const { available, balance } = funds.wallet(party);
  return !available.below(balance);
}
