// Shares out the wallets and the limits among the deposits that are due, and the locks to be renewed.
//
// A due deposit is held back, wholly or in part, by each of these in turn:
// 1. a limit whose history is unknown (limits/coverage.ts);
// 2. its cooldown (limits/cooldown.ts);
// 3. the run, which has given it up or postponed it;
// 4. what the more urgent deposits leave of the wallet, the run's limit and the daily limit (grants.ts);
// 5. coins that are too small to make up a step (steps.ts).
import { type Cc, NO_CC } from '../amount.ts';
import type { Contract, Deposit } from '../contracts/deposit.ts';
import { lockEnding } from '../contracts/locks.ts';
import { argumentsAmong } from '../contracts/names.ts';
import { applyCooldown, type UnderCooldown } from '../limits/cooldown.ts';
import { limitsCanBeCounted } from '../limits/coverage.ts';
import { lastTopUpOf, pastOf, REPEAT_HOURS } from '../limits/recent-history.ts';
import type { Assessment } from '../needs/assess.ts';
import type { Repeat, ShortfallReason } from '../reasons.ts';
import { type Round, transferFees } from '../round.ts';
import { ruleAgainst } from '../rules/proposals.ts';
import { Funds, type FundsInput, NO_CLAIM } from './funds.ts';
import {
  claimToFill,
  claimToReachFloor,
  type Grant,
  grantNothing,
  grantTopUp,
  keepShare,
  withRenewal,
} from './grants.ts';
import { shortagesOf } from './shortages.ts';
import { isRenewal, type Step } from './steps.ts';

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
  /** Empty unless the steps, if there are any, stop short of what is due. */
  readonly shortfall: readonly ShortfallReason[];
  /** It gets no coin, because a limit applies whose history is unknown. */
  readonly lacksHistory?: boolean;
  readonly repeat?: Repeat | undefined;
}

export const NO_FUNDING: Funding = { needs: NO_CC, steps: [], shortfall: [] };

/** A deposit that is due, or whose lock is to be renewed. */
interface Application extends UnderCooldown, Pick<Assessment, 'verdict' | 'renewal'> {
  readonly deposit: Deposit;
  readonly lacksHistory: boolean;
}

interface Served {
  readonly application: Application;
  readonly grant: Grant;
}

/** Serves the deposits in their order, so that a step spends only the change of an earlier one. */
export function shareOut(
  ranked: readonly Assessment[],
  input: FundingInput,
  round: Round,
): Map<Contract, Funding> {
  const funds = new Funds(input, round.dso);
  const applications = ranked.flatMap((assessment) => applicationOf(assessment, input, round) ?? []);
  const floorsReserved = input.policy.allowPartial ? reserveFloors(applications, funds, round) : new Set();

  const served = applications.map((application) => {
    const { deposit } = application;
    funds.release(deposit);
    const grant = grantFor(application, floorsReserved.has(deposit), funds, input, round);
    funds.claim(deposit, grant.claim);
    return { application, grant };
  });
  // Only a held deposit needs it, and it looks at every contract.
  let argumentOf: ((contract: Contract) => string) | undefined;
  const argumentFor = (deposit: Deposit): string =>
    (argumentOf ??= argumentsAmong(input.holdings.flatMap(({ contracts }) => contracts)))(deposit);
  // Shortfalls are worked out last, so that the amount to send allows for what cheaper top-ups take.
  const stillNeeded = stillNeededByParty(served, funds, round);
  return new Map(
    served.map(({ application, grant }) => [
      application.deposit,
      fundingOf(
        { application, grant },
        stillNeeded.get(application.deposit.party) ?? NO_CC,
        argumentFor,
        funds,
        input,
      ),
    ]),
  );
}

function applicationOf(
  { verdict, renewal }: Assessment,
  input: FundingInput,
  round: Round,
): Application | undefined {
  if (verdict.state !== 'due')
    return renewal && { deposit: renewal.deposit, verdict, renewal, lacksHistory: false, allowed: undefined };
  const { deposit } = verdict;
  if (!limitsCanBeCounted(deposit, input))
    return { deposit, verdict, renewal, lacksHistory: true, allowed: undefined };
  const { allowed, hold } = applyCooldown(verdict, input, round.price);
  return {
    deposit,
    verdict,
    renewal,
    lacksHistory: false,
    hold,
    allowed: input.givenUp?.has(deposit) ? undefined : allowed,
  };
}

/** For partial top-ups, so that filling one deposit cannot starve the next. Gives those that can reach their floor. */
function reserveFloors(applications: readonly Application[], funds: Funds, round: Round): Set<Deposit> {
  const reserved = new Set<Deposit>();
  for (const { deposit, allowed } of applications) {
    if (!allowed) continue;
    const claim = funds.withPending(deposit, claimToReachFloor(allowed, funds, round));
    funds.release(deposit);
    if (funds.covers(deposit.party, claim)) reserved.add(deposit);
    funds.claim(deposit, reserved.has(deposit) ? claim : NO_CLAIM);
  }
  return reserved;
}

function grantFor(
  application: Application,
  floorIsReserved: boolean,
  funds: Funds,
  input: FundingInput,
  round: Round,
): Grant {
  const { deposit, verdict, renewal, allowed } = application;
  const postponed = input.postponed?.has(deposit) ?? false;
  if (allowed && postponed) return keepShare(allowed, floorIsReserved, funds, round);

  const grant = allowed
    ? grantTopUp(allowed, floorIsReserved, funds, input.policy, round)
    : grantNothing(verdict.state === 'due' ? claimToFill(verdict, funds, round).cost : NO_CC);
  const maySubmit = !postponed && !input.givenUp?.has(deposit);
  const lockStillEnds = renewal !== undefined && grant.steps.length === 0;
  return maySubmit && lockStillEnds ? withRenewal(grant, deposit, funds, round) : grant;
}

/** What each party's deposits lack after their grants. Those that a limit holds count too, since their turn will come. */
function stillNeededByParty(served: readonly Served[], funds: Funds, round: Round): Map<string, Cc> {
  const byParty = new Map<string, Cc>();
  for (const { application, grant } of served) {
    const { deposit, verdict, allowed, hold } = application;
    const isHeld = verdict.state === 'due' && (hold !== undefined || !allowed);
    const needs = isHeld
      ? claimToFill(verdict, funds, round).cost.minus(grant.claim.added)
      : grant.unmet?.cost;
    if (!needs) continue;
    // Each may have been reckoned as the one that empties the wallet, and so pays for no change.
    const earlier = byParty.get(deposit.party)?.plus(transferFees(round, deposit.lockHolders).change);
    byParty.set(deposit.party, needs.plus(earlier ?? NO_CC));
  }
  return byParty;
}

function fundingOf(
  { application, grant }: Served,
  partyStillNeeds: Cc,
  argumentFor: (deposit: Deposit) => string,
  funds: Funds,
  input: FundingInput,
): Funding {
  const { deposit, renewal, hold, lacksHistory } = application;
  const { needs, steps, unmet } = grant;
  const addsCoin = !steps.every(isRenewal);
  const recentTopUp = addsCoin ? lastTopUpOf(deposit, input, REPEAT_HOURS) : undefined;
  const repeat: Repeat | undefined = recentTopUp && { code: 'repeat', lastTopUp: recentTopUp };
  const lastTopUp = repeat ? undefined : lastTopUpOf(deposit, input);

  const shortfall: ShortfallReason[] = unmet
    ? shortagesOf(
        { party: deposit.party, topUpArgument: argumentFor(deposit), partyStillNeeds },
        unmet,
        addsCoin,
        funds,
        input,
      )
    : [];
  if (unmet && input.pending.length > 0) shortfall.push({ code: 'unknown-outcome-counted' });
  if (hold) shortfall.push({ ...hold, lastTopUp, topUpArgument: argumentFor(deposit) });
  else if (unmet && lastTopUp) shortfall.push({ code: 'last-top-up', lastTopUp });
  sayHowToRefuse(shortfall, deposit, input);
  const lockStillEnds = renewal !== undefined && steps.length === 0;
  if (unmet && lockStillEnds) shortfall.push(lockEnding(renewal.lockEndsAt, input.now, 'no-coin-for-fee'));
  return { needs, steps, shortfall, lacksHistory, repeat };
}

function sayHowToRefuse(
  shortfall: ShortfallReason[],
  deposit: Deposit,
  { history, holdings }: FundingInput,
): void {
  const lastHold = shortfall.findLast((reason) => 'topUpArgument' in reason);
  if (!lastHold) return;
  const rule = ruleAgainst(deposit, pastOf(deposit, history)?.newTerms ?? [], holdings.length);
  shortfall[shortfall.indexOf(lastHold)] = { ...lastHold, ruleAgainst: rule };
}
