import { shortParty } from '../text/printable.ts';
import { type Cc, cc, inCc, NO_CC, type Price, toCc } from './amount.ts';
import { type Contract, type Deposit, type Holdings, isDeposit, label, userServiceFor } from './deposit.ts';
import { type Limits, limitsFor, type Policy, ruleFor } from './limits.ts';
import { roundingSlack } from './raise.ts';
import type { Round } from './round.ts';

export interface Due {
  readonly state: 'due';
  readonly deposit: Deposit;
  readonly ceiling: Cc;
  /** The least that a partial top-up must reach. */
  readonly floor: Cc;
}

export type Verdict =
  | { readonly state: 'healthy'; readonly reason?: string }
  | { readonly state: 'capped' | 'skipped' | 'blocked'; readonly reason: string }
  /** It can pay nothing, whatever amount it shows. */
  | { readonly state: 'blocked'; readonly reason: string; readonly lapsed: true }
  /** It may be due, and only a round can tell. */
  | { readonly state: 'unpriced' }
  | Due;

export interface Assessment {
  readonly limits: Limits | undefined;
  readonly verdict: Verdict;
}

export interface Circumstances {
  readonly policy: Policy;
  readonly round: Round | undefined;
  readonly now: number;
}

export interface Candidate {
  readonly contract: Contract;
  readonly holdings: Holdings;
  /** A top-up in several steps is under way, so the deposit stays due above its minimum. */
  readonly begun: boolean;
}

const MINUTES_PER_DAY = 1440;
/** A gap this small is left over from rounding at an earlier price. */
const DUST = cc('0.000001');

const blocked = (reason: string): Verdict => ({ state: 'blocked', reason });

/** Whether a contract is due, and how far it may be filled. Coin plays no part in this. */
export function assess(candidate: Candidate, circumstances: Circumstances): Assessment {
  const { contract, holdings } = candidate;
  const { policy, round } = circumstances;
  const rule = ruleFor(contract, policy.rules);
  const fallback = policy.limits.get(contract.kind);
  const limits =
    isDeposit(contract) && fallback ? limitsFor(contract, rule, fallback, round?.price) : undefined;
  const judge = (): Verdict => {
    if (rule?.skip) return { state: 'skipped', reason: `Skipped by the rule at ${rule.place}.` };
    if (!isDeposit(contract)) {
      return blocked(
        `Its payload cannot be read (${contract.defect}). Upgrade this tool, or skip it by a rule.`,
      );
    }
    if (contract.lockedCoinIds.some((id) => !holdings.lockedCoinIds.has(id))) {
      const reason =
        `Its locked coin is gone, although it still shows ${inCc(contract.locked)}. ` +
        `Lapsed periods are charged, so a person must decide on ${contract.lapseRemedy}.`;
      return { state: 'blocked', reason, lapsed: true };
    }
    return limits ? weigh(contract, limits, candidate, circumstances) : { state: 'unpriced' };
  };
  return { limits, verdict: judge() };
}

function weigh(
  deposit: Deposit,
  limits: Limits,
  candidate: Candidate,
  { round, now }: Circumstances,
): Verdict {
  const { locked, accrued, failing } = deposit;
  const low = locked.minus(accrued).below(limits.min);
  if (!low && !failing && !candidate.begun) return { state: 'healthy' };
  if (accrued.above(limits.max)) {
    return blocked(
      `Its accrued fees of ${inCc(accrued)} are above the maximum of ${inCc(limits.max)}. Raise the maximum.`,
    );
  }
  if (!round) return { state: 'unpriced' };

  const cap = deposit.cap && toCc(deposit.cap, round.price);
  const ceiling = cap?.atMost(limits.max) ?? limits.max;
  const slack = deposit.cap ? roundingSlack(deposit, round.price).atLeast(DUST) : NO_CC;
  const full = !locked.plus(slack).below(ceiling);
  const bill = nextBill(deposit, ceiling, round.price, now);

  if (failing && full) {
    const bound = ceiling.below(limits.max) ? 'depositTargetAmountUsd' : 'the maximum';
    return blocked(`Its billing is in Failure at its ceiling of ${inCc(ceiling)}. Raise ${bound}.`);
  }
  if (cap?.below(limits.min) && !failing) {
    const nearlyFull = !candidate.begun && !locked.below(cap.scale(9, 10)) && !locked.below(bill);
    if (full || nearlyFull) return { state: 'capped', reason: capAdvice(cap, limits) };
  }
  if (full) {
    return low && accrued.positive
      ? { state: 'healthy', reason: 'It is at its maximum, and accrued fees leave less than the minimum.' }
      : { state: 'healthy' };
  }
  const floor = limits.min.atLeast(failing ? bill : NO_CC).plus(accrued);
  return (
    obstacle(deposit, candidate.holdings, round) ?? {
      state: 'due',
      deposit,
      ceiling,
      floor: floor.atMost(ceiling),
    }
  );
}

export function capAdvice(cap: Cc, limits: Limits): string {
  return (
    `Its depositTargetAmountUsd caps it at ${inCc(cap)}, below the minimum of ${inCc(limits.min)}. ` +
    'Have the target raised, or lower the minimum.'
  );
}

function nextBill({ fee }: Deposit, ceiling: Cc, price: Price, now: number): Cc {
  if (!fee) return NO_CC;
  const period = toCc(fee.perDay.scale(fee.periodMinutes, MINUTES_PER_DAY), price);
  const periodsOwed = Math.ceil((now - (fee.billedUntil ?? now)) / (fee.periodMinutes * 60_000));
  const arrears = period.scale(Math.max(1, periodsOwed));
  // Arrears that even a full deposit could not pay are no reason to spend traffic.
  return arrears.above(ceiling) ? period : arrears;
}

function obstacle(deposit: Deposit, holdings: Holdings, round: Round): Verdict | undefined {
  if (deposit.dso !== round.dso) {
    return blocked(
      `It uses the coin of ${shortParty(deposit.dso)}, but SP_API_URL serves ${shortParty(round.dso)}.`,
    );
  }
  if (deposit.needsUserService && !userServiceFor(deposit, holdings)) return blocked(noUserService(deposit));
  if (deposit.lockedCoinIds.length >= round.maxInputs) {
    return blocked(
      `Its ${deposit.lockedCoinIds.length} locked coins leave no room in a transfer of ${round.maxInputs} inputs.`,
    );
  }
  return undefined;
}

export function noUserService(deposit: Deposit): string {
  return (
    `${shortParty(deposit.party)} has no UserService with ${shortParty(deposit.operator ?? '')}, ` +
    `the operator of ${label(deposit)}. Onboard the party with that operator.`
  );
}
