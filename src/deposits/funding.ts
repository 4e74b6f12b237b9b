// Shares out the wallets and the run's limit among the deposits that are due.
import { type Cc, NO_CC, sum } from './amount.ts';
import type { Due } from './assess.ts';
import type { Contract, Deposit } from './deposit.ts';
import { type Claim, Funds, type FundsInput, largerClaim, NO_CLAIM } from './funds.ts';
import { raise, roundingSlack } from './raise.ts';
import { type Round, transferFees } from './round.ts';
import { planSteps, type Step } from './steps.ts';

export interface FundingInput extends FundsInput {
  /** These keep their share of the coin, but get no steps in this plan. */
  readonly postponed?: ReadonlySet<Contract>;
  /** These get neither coin nor steps. */
  readonly givenUp?: ReadonlySet<Contract>;
}

export interface Funding {
  /** What a full top-up takes from the wallet. */
  readonly needs: Cc;
  readonly steps: readonly Step[];
  /** Why the steps, if there are any, stop short of the ceiling. */
  readonly shortfall: string | undefined;
}

/** `dues` are served in their order. */
export function fund(dues: readonly Due[], input: FundingInput, round: Round): Map<Contract, Funding> {
  const funds = new Funds(input, round.dso);
  const pending = new Map(input.pending.map((claim) => [claim.contractId, claim]));
  const pendingFor = (deposit: Deposit): Claim => pending.get(deposit.contractId) ?? NO_CLAIM;

  // Partial funding sets each minimum aside first, so that filling one deposit cannot starve the next.
  const setAside = new Map<Due, Claim>();
  for (const due of input.policy.allowPartial ? dues : []) {
    const { deposit } = due;
    if (input.givenUp?.has(deposit)) continue;
    const claim = largerClaim(claimToReachFloor(due, funds, round), pendingFor(deposit));
    funds.release(deposit.party, pendingFor(deposit));
    if (funds.covers(deposit.party, claim)) setAside.set(due, claim);
    funds.claim(deposit.party, setAside.get(due) ?? pendingFor(deposit));
  }

  const funded = dues.map((due) => {
    const { deposit } = due;
    // Two submissions for one version exclude each other, so only the dearer of them counts.
    funds.release(deposit.party, setAside.get(due) ?? pendingFor(deposit));
    const topUp = fundTopUp(due, setAside.has(due), funds, input, round);
    funds.claim(deposit.party, largerClaim(topUp.claim, pendingFor(deposit)));
    return { deposit, ...topUp };
  });

  // Explained last, so that the amount to send allows for what cheaper top-ups take.
  return new Map(
    funded.map(({ deposit, needs, steps, lacking }) => [
      deposit,
      { needs, steps, shortfall: lacking && funds.explainShortfall(deposit, lacking, steps.length > 0) },
    ]),
  );
}

/** Allows for rounding, so that the deposit does not end a speck below its floor. */
function claimToReachFloor({ deposit, floor, ceiling }: Due, funds: Funds, round: Round): Claim {
  const gap = floor.minus(deposit.locked).atLeast(NO_CC);
  // Which coins will be left for it is not known yet, so allow for as many steps as the wallet could take.
  const inputs = funds.wallet(deposit.party).coinCount + deposit.lockedCoinIds.length;
  const steps = Math.max(1, Math.ceil((inputs - 1) / Math.max(1, round.maxInputs - 1)));
  const exact = steps === 1 && !raise(deposit, deposit.locked, gap, round.price).added.below(gap);
  const added = exact ? gap : gap.plus(roundingSlack(deposit, round.price).scale(steps));
  const fees = transferFees(round, deposit.lockHolders);
  return {
    added: added.atMost(ceiling.minus(deposit.locked)),
    cost: added.plus(fees.lock.plus(fees.change).scale(steps)),
  };
}

/** `claim` is what the deposit takes from the funds, and `lacking` what its steps leave undone. */
function fundTopUp(
  { deposit, ceiling, floor }: Due,
  partial: boolean,
  funds: Funds,
  { postponed, givenUp }: FundingInput,
  round: Round,
): { needs: Cc; steps: Step[]; claim: Claim; lacking?: Claim | undefined } {
  const wallet = funds.wallet(deposit.party);
  const fees = transferFees(round, deposit.lockHolders);
  const mayEmptyWallet = !wallet.free.below(wallet.balance);
  const gap = ceiling.minus(deposit.locked);
  const { added, after } = raise(deposit, deposit.locked, gap, round.price);
  const need = { added, cost: added.plus(fees.lock).plus(mayEmptyWallet ? NO_CC : fees.change) };
  const getsCoin = partial || funds.covers(deposit.party, need);

  if (givenUp?.has(deposit)) return { needs: need.cost, steps: [], claim: NO_CLAIM };
  if (postponed?.has(deposit)) {
    const share = { added: funds.withinLimit(added), cost: added.plus(fees.lock).atMost(wallet.free) };
    return { needs: need.cost, steps: [], claim: getsCoin ? share : NO_CLAIM };
  }

  const full = after.atMost(ceiling.minus(roundingSlack(deposit, round.price)));
  const order = {
    deposit,
    ceiling: deposit.locked.plus(funds.withinLimit(gap)),
    floor: partial ? floor.atMost(full) : full,
    allowance: wallet.free,
    mayEmptyWallet,
  };
  const steps = getsCoin ? planSteps(order, wallet.picker, round) : [];
  const filled = steps.at(-1)?.after.below(full) === false;
  const claim = { cost: sum(steps.map((step) => step.cost)), added: sum(steps.map((step) => step.added)) };
  const lacking = { cost: need.cost.minus(claim.added), added: added.minus(claim.added) };
  wallet.balance = wallet.balance.minus(claim.cost);
  return { needs: need.cost, steps, claim, lacking: filled ? undefined : lacking };
}
