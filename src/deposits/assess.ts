import { shortParty } from '../text/printable.ts';
import { type Cc, cc, inCc, NO_CC, type Price, toCc } from './amount.ts';
import { type Contract, type Deposit, type Holdings, isDeposit, label, userServiceFor } from './deposit.ts';
import { type Limits, limitsFor, type Policy, ruleFor } from './policy.ts';
import { coinIsGone, DAY_MS, describeLock, lapseAdvice, lockEndOf, renewalLowers } from './locks.ts';
import { roundingSlack } from './raise.ts';
import { type Round, transferFees } from './round.ts';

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
  readonly contract: Contract;
  readonly limits: Limits | undefined;
  readonly verdict: Verdict;
  /** Present when the lock is to be renewed, unless a top-up does it. */
  readonly renewal?: { readonly deposit: Deposit; readonly lockEndsAt: number } | undefined;
  /** A risk that the verdict does not show. */
  readonly warning?: string;
}

export interface AssessInput {
  readonly policy: Policy;
  readonly round: Round | undefined;
  readonly now: number;
  /** Those whose top-up in several steps is under way. They stay due above their minimum. */
  readonly begun?: ReadonlySet<Contract>;
}

const MINUTES_PER_DAY = 1440;
/** A difference this small is left over from rounding, as at an earlier price. */
export const DUST = cc('0.000001');

const UNBALANCED =
  'Its totals do not add up, as after a flush, so version 0.4.1 of its package cannot bill it. ' +
  'Have it cancelled, and accept a new offer.';

const blocked = (reason: string): Verdict => ({ state: 'blocked', reason });

/** Whether a contract is due, how far it may be filled, and whether its lock needs renewing. Coin plays no part in this. */
export function assess(contract: Contract, holdings: Holdings, input: AssessInput): Assessment {
  const { policy, round } = input;
  const rule = ruleFor(contract, policy.rules);
  const limits = isDeposit(contract) ? limitsFor(contract, rule, policy, round?.price) : undefined;
  const judge = (): Verdict => {
    if (rule?.skip) return { state: 'skipped', reason: `Skipped by the rule at ${rule.place}.` };
    if (!isDeposit(contract)) {
      const remedy = 'Upgrade this tool, or skip it by a rule.';
      return blocked(`Its payload cannot be read (${contract.defect}). ${remedy}`);
    }
    if (coinIsGone(contract, holdings))
      return { state: 'blocked', reason: lapseAdvice(contract), lapsed: true };
    return limits ? judgeAmount(contract, limits, holdings, input) : { state: 'unpriced' };
  };
  const verdict = judge();
  if (!isDeposit(contract) || verdict.state === 'skipped' || 'lapsed' in verdict)
    return { contract, limits, verdict };
  const { warning, ...lock } = judgeLock(contract, verdict, holdings, input);
  const short = verdict.state === 'healthy' && limits && shortOfNextBill(contract, limits, input);
  const warnings = [warning, short, contract.unbalanced && UNBALANCED].filter(Boolean);
  return { contract, limits, verdict, ...lock, ...(warnings.length > 0 && { warning: warnings.join(' ') }) };
}

/** As after a renewal, which ends a billing's Failure and adds nothing. The next Failure makes it due. */
function shortOfNextBill(deposit: Deposit, { max }: Limits, { round, now }: AssessInput): string | undefined {
  const bill = round && deposit.kind === 'CredentialBilling' && nextBill(deposit, max, round.price, now);
  if (!bill || !deposit.locked.below(bill)) return undefined;
  return `It cannot pay its next bill of ${inCc(bill)}. Raise the minimum, or it is topped up once that bill has failed.`;
}

/** What a lock that ends soon changes in the assessment. */
function judgeLock(
  deposit: Deposit,
  verdict: Verdict,
  holdings: Holdings,
  input: AssessInput,
): Partial<Assessment> {
  const { policy, round, now } = input;
  const lockEndsAt = lockEndOf(deposit, holdings);
  if (policy.renewalDays === 0 || deposit.lockedCoinIds.length === 0) return {};
  if (lockEndsAt === undefined)
    return { warning: 'The end of its lock cannot be read, so it is not renewed. Upgrade this tool.' };
  if (lockEndsAt > now + policy.renewalDays * DAY_MS) return {};
  const renewal = { deposit, lockEndsAt };
  if (verdict.state === 'due') return { renewal };
  const lock = describeLock(lockEndsAt, now);
  if (verdict.state === 'blocked') return { warning: `${lock}.` };
  if (!round) return { verdict: { state: 'unpriced' } };

  if (deposit.dso === round.dso && renewalLowers(deposit, round.price)) {
    const reason =
      `${lock}, and a renewal would lower the deposit to its cap. ` +
      'Have the operator bill it, or have depositTargetAmountUsd raised.';
    return lockEndsAt > now ? { warning: reason } : { verdict: blocked(reason) };
  }
  const coinsForFee = transferFees(round, deposit.lockHolders).lock.positive ? 1 : 0;
  const why = obstacle(deposit, holdings, round, coinsForFee);
  return why ? { verdict: blocked(why), warning: `${lock}.` } : { renewal };
}

function judgeAmount(deposit: Deposit, limits: Limits, holdings: Holdings, input: AssessInput): Verdict {
  const { round, now } = input;
  const begun = input.begun?.has(deposit) ?? false;
  const { locked, accrued, failing } = deposit;
  const low = locked.minus(accrued).below(limits.min);
  const needsCoin = low || failing || begun;
  if (!needsCoin) return { state: 'healthy' };
  if (accrued.above(limits.max)) {
    const excess = `Its accrued fees of ${inCc(accrued)} are above the maximum of ${inCc(limits.max)}.`;
    return blocked(`${excess} Raise the maximum.`);
  }
  if (!round) return { state: 'unpriced' };

  const cap = deposit.cap && toCc(deposit.cap, round.price);
  const ceiling = ceilingOf(deposit, limits, round.price);
  const slack = deposit.cap ? roundingSlack(deposit, round.price).atLeast(DUST) : NO_CC;
  const full = !locked.plus(slack).below(ceiling);
  const bill = nextBill(deposit, ceiling, round.price, now);

  if (failing && full) {
    const bound = ceiling.below(limits.max) ? 'depositTargetAmountUsd' : 'the maximum';
    return blocked(`Its billing is in Failure at its ceiling of ${inCc(ceiling)}. Raise ${bound}.`);
  }
  if (cap?.below(limits.min) && !failing) {
    const nearlyFull = !begun && !locked.below(cap.scale(9, 10)) && !locked.below(bill);
    if (full || nearlyFull) return { state: 'capped', reason: capAdvice(cap, limits) };
  }
  if (full) {
    return low && accrued.positive
      ? { state: 'healthy', reason: 'It is at its maximum, and accrued fees leave less than the minimum.' }
      : { state: 'healthy' };
  }
  const floor = limits.min.atLeast(failing ? bill : NO_CC).plus(accrued);
  const why = obstacle(deposit, holdings, round, 1);
  return why ? blocked(why) : { state: 'due', deposit, ceiling, floor: floor.atMost(ceiling) };
}

/** The maximum, or a billing's own cap if that is lower. */
export function ceilingOf({ cap }: Deposit, { max }: Limits, price: Price): Cc {
  return cap ? toCc(cap, price).atMost(max) : max;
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

/** Why no transfer with this many more coins can be made for the deposit. */
export function obstacle(
  deposit: Deposit,
  holdings: Holdings,
  round: Round,
  coins: number,
): string | undefined {
  const { dso } = deposit;
  const { length } = deposit.lockedCoinIds;
  if (dso !== round.dso)
    return `It uses the coin of ${shortParty(dso)}, but SP_API_URL serves ${shortParty(round.dso)}.`;
  if (deposit.needsUserService && !userServiceFor(deposit, holdings)) return noUserService(deposit);
  if (length + coins <= round.maxInputs) return undefined;
  return `Its ${length} locked coins leave no room in a transfer of ${round.maxInputs} inputs.`;
}

export function noUserService(deposit: Deposit): string {
  return (
    `${shortParty(deposit.party)} has no UserService with ${shortParty(deposit.operator ?? '')}, ` +
    `the operator of ${label(deposit)}. Onboard the party with that operator.`
  );
}
