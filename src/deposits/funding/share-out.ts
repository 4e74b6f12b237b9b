// Shares out the wallets and the limits among the deposits that are due, and the locks to be renewed.
import { type Allowed, allowedFor, describePast, REPEAT_HOURS } from '../limits/recent-history.ts';
import { type Cc, NO_CC, sum } from '../amount.ts';
import type { Assessment, Due } from '../assess.ts';
import type { Contract, Deposit } from '../deposit.ts';
import { type Claim, Funds, type FundsInput, largerClaim, NO_CLAIM, type Shortfall } from './funds.ts';
import { describeLock } from '../locks.ts';
import { raise, roundingSlack } from '../raise.ts';
import { type Round, transferFees } from '../round.ts';
import { isRenewal, planRenewal, planSteps, type Step } from './steps.ts';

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
  /** Why the steps, if there are any, stop short of what is due. */
  readonly shortfall?: Shortfall | undefined;
  /** It gets no coin, because a limit applies whose history is unknown. */
  readonly lacksHistory?: boolean;
  /** A warning that these steps follow another top-up closely. */
  readonly repeat?: string | undefined;
}

export const NO_FUNDING: Funding = { needs: NO_CC, steps: [] };

/** `claim` is what the deposit takes from the funds, `lacking` what its steps leave undone, and `least` would do. */
interface Grant extends Pick<Funding, 'needs' | 'steps'> {
  readonly claim: Claim;
  readonly lacking?: Claim | undefined;
  readonly least?: Cc;
}

/** Serves the deposits in their order, so that a step spends only the change of an earlier one. */
export function fund(
  ranked: readonly Assessment[],
  input: FundingInput,
  round: Round,
): Map<Contract, Funding> {
  const funds = new Funds(input, round.dso);
  const pending = new Map(input.pending.map((claim) => [claim.contractId, claim]));
  const pendingFor = (deposit: Deposit): Claim => pending.get(deposit.contractId) ?? NO_CLAIM;
  const work = ranked.flatMap(({ verdict, renewal }) => {
    const deposit = verdict.state === 'due' ? verdict.deposit : renewal?.deposit;
    const allowed: Allowed = verdict.state === 'due' ? allowedFor(verdict, input, round) : {};
    const due = deposit && input.givenUp?.has(deposit) ? undefined : allowed.due;
    return deposit ? { deposit, verdict, renewal, allowed, due } : [];
  });

  // Partial funding sets each minimum aside first, so that filling one deposit cannot starve the next.
  const setAside = new Map<Deposit, Claim>();
  for (const { deposit, due } of input.policy.allowPartial ? work : []) {
    if (!due) continue;
    const claim = largerClaim(claimToReachFloor(due, funds, round), pendingFor(deposit));
    funds.release(deposit.party, pendingFor(deposit));
    if (funds.covers(deposit.party, claim)) setAside.set(deposit, claim);
    funds.claim(deposit.party, setAside.get(deposit) ?? pendingFor(deposit));
  }

  const grants = work.map(({ deposit, verdict, renewal, allowed, due }) => {
    // Two submissions for one version exclude each other, so only the dearer of them counts.
    funds.release(deposit.party, setAside.get(deposit) ?? pendingFor(deposit));
    let grant: Grant = due
      ? fundTopUp(due, setAside.has(deposit), funds, input, round)
      : {
          needs: verdict.state === 'due' ? needOf(verdict, funds, round).cost : NO_CC,
          steps: [],
          claim: NO_CLAIM,
        };
    const mustWait = [input.givenUp, input.postponed].some((set) => set?.has(deposit));
    if (renewal && !mustWait && grant.steps.length === 0) grant = withRenewal(grant, deposit, funds, round);
    funds.claim(deposit.party, largerClaim(grant.claim, pendingFor(deposit)));
    return { deposit, renewal, allowed, grant };
  });

  // Explained last, so that the amount to send allows for what cheaper top-ups take.
  return new Map(
    grants.map(({ deposit, renewal, allowed, grant }): [Contract, Funding] => {
      const { cooling, override, lacksHistory } = allowed;
      const { needs, steps, lacking, least = NO_CC } = grant;
      const addsCoin = !steps.every(isRenewal);
      const scarce = lacking && funds.explainShortfall(deposit, lacking, least, addsCoin);
      const facts = addsCoin ? describePast(deposit, input, REPEAT_HOURS) : undefined;
      const repeat = facts && `This is another top-up within ${REPEAT_HOURS} hours. ${facts}`;
      if (!scarce && !cooling) return [deposit, { needs, steps, lacksHistory, repeat }];
      const unrenewed = scarce && renewal && steps.length === 0;
      const lock =
        unrenewed && `${describeLock(renewal.lockEndsAt, input.now)}, and cannot be renewed without coin.`;
      const text = [scarce?.text, cooling, !repeat && describePast(deposit, input), override, lock]
        .filter(Boolean)
        .join(' ');
      return [
        deposit,
        { needs, steps, lacksHistory, repeat, shortfall: { text, passing: scarce?.passing ?? true } },
      ];
    }),
  );
}

/** For a deposit that gets no top-up. */
function withRenewal(grant: Grant, deposit: Deposit, funds: Funds, round: Round): Grant {
  const wallet = funds.wallet(deposit.party);
  const fees = transferFees(round, deposit.lockHolders);
  const need = { added: NO_CC, cost: fees.lock.plus(fees.change) };
  const needs = grant.needs.atLeast(need.cost);
  // The choice refuses an amount below the accrued fees.
  const step = deposit.accrued.above(deposit.locked)
    ? undefined
    : planRenewal(deposit, wallet.free, wallet.picker, round);
  if (!step) return { ...grant, needs, lacking: grant.lacking ?? need };
  wallet.balance = wallet.balance.minus(step.cost);
  return { ...grant, needs, steps: [step], claim: step };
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

/** What filling a deposit to its ceiling takes. */
function needOf({ deposit, ceiling }: Due, funds: Funds, round: Round): Claim {
  const fees = transferFees(round, deposit.lockHolders);
  const { added } = raise(deposit, deposit.locked, ceiling.minus(deposit.locked), round.price);
  return { added, cost: added.plus(fees.lock).plus(mayEmptyWallet(deposit, funds) ? NO_CC : fees.change) };
}

function mayEmptyWallet({ party }: Deposit, funds: Funds): boolean {
  return !funds.wallet(party).free.below(funds.wallet(party).balance);
}

function fundTopUp(
  due: Due,
  partial: boolean,
  funds: Funds,
  { policy, postponed }: FundingInput,
  round: Round,
): Grant {
  const { deposit, ceiling, floor } = due;
  const wallet = funds.wallet(deposit.party);
  const fees = transferFees(round, deposit.lockHolders);
  const need = needOf(due, funds, round);
  const { added } = need;
  const getsCoin = partial || funds.covers(deposit.party, need);

  if (postponed?.has(deposit)) {
    const share = { added: funds.withinLimit(added), cost: added.plus(fees.lock).atMost(wallet.free) };
    return { needs: need.cost, steps: [], claim: getsCoin ? share : NO_CLAIM };
  }

  const full = deposit.locked.plus(added).atMost(ceiling.minus(roundingSlack(deposit, round.price)));
  const order = {
    deposit,
    ceiling: deposit.locked.plus(funds.withinLimit(ceiling.minus(deposit.locked))),
    floor: partial ? floor.atMost(full) : full,
    allowance: wallet.free,
    mayEmptyWallet: mayEmptyWallet(deposit, funds),
  };
  const steps = getsCoin ? planSteps(order, wallet.picker, round) : [];
  const filled = steps.at(-1)?.after.below(full) === false;
  const claim = { cost: sum(steps.map((step) => step.cost)), added: sum(steps.map((step) => step.added)) };
  const lacking = { cost: need.cost.minus(claim.added), added: added.minus(claim.added) };
  wallet.balance = wallet.balance.minus(claim.cost);
  const least = policy.allowPartial ? floor.minus(deposit.locked).atMost(added) : added;
  return { needs: need.cost, steps, claim, least, lacking: filled ? undefined : lacking };
}
