import { type Cc, NO_CC, sum } from './amount.ts';
import { assess, type Assessment, type Candidate, type Circumstances, type Due } from './assess.ts';
import { type Deposit, isDeposit, runwayDays } from './deposit.ts';
import { type Claim, Funds, largerClaim, type Means, NO_CLAIM } from './funds.ts';
import { raise, roundingSlack } from './raise.ts';
import { type Round, transferFees } from './round.ts';
import { planSteps, type Step } from './steps.ts';

export interface Contender extends Candidate {
  /** `later` keeps its share of the coin without a submission yet; `never` is only assessed. */
  readonly turn: 'now' | 'later' | 'never';
}

export interface PlanInput<C extends Contender> extends Circumstances, Means {
  readonly contenders: readonly C[];
}

export interface Funding {
  /** What a full top-up takes from the wallet. */
  readonly needs: Cc;
  readonly steps: readonly Step[];
  /** Why the steps, if there are any, stop short of the ceiling. */
  readonly shortfall: string | undefined;
}

export interface Decision extends Assessment {
  /** Present for a due deposit. */
  readonly funding: Funding | undefined;
}

export function stepsOf(decision: Decision | undefined): readonly Step[] {
  return decision?.funding?.steps ?? [];
}

/** What to do about each contender, most urgent first. A step comes after those it depends on. */
export type Plan<C> = ReadonlyMap<C, Decision>;

export function plan<C extends Contender>(input: PlanInput<C>): Plan<C> {
  const ranked = byUrgency(
    input.contenders.map((contender) => ({ contender, ...assess(contender, input) })),
    input.round,
  );
  const wants = ranked.flatMap(({ contender, verdict }) =>
    verdict.state === 'due' ? [{ due: verdict, turn: contender.turn }] : [],
  );
  const fundings = input.round && wants.length > 0 ? fund(wants, input, input.round) : undefined;
  return new Map(
    ranked.map(({ contender, limits, verdict }) => [
      contender,
      { limits, verdict, funding: verdict.state === 'due' ? fundings?.get(verdict) : undefined },
    ]),
  );
}

function byUrgency<A extends Assessment & { contender: Contender }>(all: A[], round: Round | undefined): A[] {
  const keyed = all.map((item) => {
    const { contract } = item.contender;
    if (!isDeposit(contract)) return { item, failing: 0, runway: Infinity, level: 0 };
    const locked = 'lapsed' in item.verdict ? NO_CC : contract.locked;
    const net = locked.minus(contract.accrued).approximate();
    return {
      item,
      failing: Number(contract.failing),
      runway: (round && runwayDays(contract, locked, round.price)) ?? Infinity,
      level: item.limits?.min.positive ? net / item.limits.min.approximate() : Infinity,
    };
  });
  // Infinity minus Infinity is NaN, which falls through like a tie.
  keyed.sort(
    (a, b) =>
      b.failing - a.failing ||
      a.runway - b.runway ||
      a.level - b.level ||
      (a.item.contender.contract.contractId < b.item.contender.contract.contractId ? -1 : 1),
  );
  return keyed.map(({ item }) => item);
}

interface Want {
  readonly due: Due;
  readonly turn: Contender['turn'];
}

function fund(wants: readonly Want[], input: PlanInput<Contender>, round: Round): Map<Due, Funding> {
  const funds = new Funds(input, round.dso);
  const holds = new Map(input.holds.map((hold) => [hold.contractId, hold]));
  const heldFor = (deposit: Deposit): Claim => holds.get(deposit.contractId) ?? NO_CLAIM;

  // Partial funding sets each minimum aside first, so that filling one deposit cannot starve the next.
  const lifts = new Map<Due, Claim>();
  for (const { due, turn } of input.policy.allowPartial ? wants : []) {
    if (turn === 'never') continue;
    const { deposit } = due;
    const lift = largerClaim(claimToLift(due, funds, round), heldFor(deposit));
    funds.release(deposit.party, heldFor(deposit));
    if (funds.covers(deposit.party, lift)) lifts.set(due, lift);
    funds.claim(deposit.party, lifts.get(due) ?? heldFor(deposit));
  }

  const shares = wants.map((want) => {
    const { deposit } = want.due;
    // Two submissions for one version exclude each other, so only the dearer of them counts.
    funds.release(deposit.party, lifts.get(want.due) ?? heldFor(deposit));
    const share = fundOne(want, lifts.has(want.due), funds, round);
    funds.claim(deposit.party, largerClaim(share.claim, heldFor(deposit)));
    return { due: want.due, ...share };
  });

  // Explained last, so that the amount to send allows for what cheaper top-ups take.
  return new Map(
    shares.map(({ due, needs, steps, lacking }) => [
      due,
      { needs, steps, shortfall: lacking && funds.explainShortfall(due.deposit, lacking, steps.length > 0) },
    ]),
  );
}

interface Share extends Omit<Funding, 'shortfall'> {
  readonly claim: Claim;
  /** What the steps leave undone. */
  readonly lacking: Claim | undefined;
}

/** What it takes to reach the floor, and not a rounding error less. */
function claimToLift({ deposit, floor, ceiling }: Due, funds: Funds, round: Round): Claim {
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

function fundOne(want: Want, partial: boolean, funds: Funds, round: Round): Share {
  const { deposit, ceiling, floor } = want.due;
  const wallet = funds.wallet(deposit.party);
  const fees = transferFees(round, deposit.lockHolders);
  const mayEmptyWallet = !wallet.free.below(wallet.balance);
  const gap = ceiling.minus(deposit.locked);
  const { added, after } = raise(deposit, deposit.locked, gap, round.price);
  const need = { added, cost: added.plus(fees.lock).plus(mayEmptyWallet ? NO_CC : fees.change) };
  const affordable = funds.covers(deposit.party, need);

  if (want.turn !== 'now') {
    const share = { added: funds.withinLimit(added), cost: added.plus(fees.lock).atMost(wallet.free) };
    const kept = want.turn === 'later' && (affordable || partial);
    return { needs: need.cost, steps: [], lacking: undefined, claim: kept ? share : NO_CLAIM };
  }

  const full = after.atMost(ceiling.minus(roundingSlack(deposit, round.price)));
  const order = {
    deposit,
    ceiling: deposit.locked.plus(funds.withinLimit(gap)),
    floor: partial ? floor.atMost(full) : full,
    allowance: wallet.free,
    mayEmptyWallet,
  };
  const steps = affordable || partial ? planSteps(order, wallet.purse, round) : [];
  const filled = steps.at(-1)?.after.below(full) === false;
  const claim = { cost: sum(steps.map((step) => step.cost)), added: sum(steps.map((step) => step.added)) };
  const lacking = { cost: need.cost.minus(claim.added), added: added.minus(claim.added) };
  wallet.balance = wallet.balance.minus(claim.cost);
  return { needs: need.cost, steps, claim, lacking: filled ? undefined : lacking };
}
