// Whether a deposit is due, and how far it may be filled. The wallet and the limits on spending play no part in this.
import { type Cc, DUST, NO_CC, type Price, toCc } from '../amount.ts';
import type { Contract, Deposit, Holdings } from '../contracts/deposit.ts';
import { raise, roundingSlack } from '../contracts/raise.ts';
import { type Limits, limitsFor, type Policy } from '../policy.ts';
import { ruleFor } from '../rules/matching.ts';
import type { LockEnding, VerdictReason } from '../reasons.ts';
import type { Round } from '../round.ts';
import { billBeyond, billToProvideFor } from './next-bill.ts';
import { obstacleTo } from './obstacles.ts';

export interface Due {
  readonly state: 'due';
  readonly deposit: Deposit;
  readonly ceiling: Cc;
  /** The least that a partial top-up must reach. */
  readonly floor: Cc;
  /** Present when it is due for no other cause than this. */
  readonly unpaidBill?: Cc | undefined;
}

export type Verdict =
  | { readonly state: 'healthy'; readonly reason?: VerdictReason }
  | { readonly state: 'capped' | 'skipped' | 'blocked'; readonly reason: VerdictReason | LockEnding }
  /** By a rule's guards. The side reasons say which. */
  | { readonly state: 'refused' | 'paused'; readonly reason?: undefined }
  /** It may be due, and only a round can tell. */
  | { readonly state: 'unpriced' }
  | Due;

export interface DueInput {
  readonly round: Round | undefined;
  readonly now: number;
  /** Those whose top-up is under way, in several steps or by hand. They stay due above their minimum. */
  readonly begun?: ReadonlySet<Contract>;
  /** The most that a contract may still get, once it has been paid in this run or a person has approved an amount. */
  readonly leftOfFill?: ReadonlyMap<Contract, Cc>;
}

export const blocked = (reason: VerdictReason | LockEnding): Verdict => ({ state: 'blocked', reason });

export function judgeAmount(deposit: Deposit, limits: Limits, holdings: Holdings, input: DueInput): Verdict {
  const { round, now } = input;
  const { locked, accrued, failing } = deposit;
  const begun = input.begun?.has(deposit) ?? false;
  const belowMinimum = locked.minus(accrued).below(limits.min);
  const unpaidBill = round && billBeyond(locked, deposit, round.price, now);
  const needsCoin = belowMinimum || failing || begun || unpaidBill !== undefined;
  if (!needsCoin) return { state: 'healthy' };
  if (accrued.above(limits.max)) return blocked({ code: 'fees-above-maximum', accrued, max: limits.max });
  if (!round) return { state: 'unpriced' };

  const ceiling = ceilingOf(deposit, limits, round.price);
  if (isAtCeiling(deposit, ceiling, round.price)) return verdictAtCeiling(deposit, limits, round.price);

  const bill = billToProvideFor(deposit, ceiling, round.price, now);
  const lowCap = capBelowMinimum(deposit, limits, round.price);
  if (lowCap && !begun && canWait(deposit, ceiling, bill)) return { state: 'capped', reason: lowCap };

  const obstacle = obstacleTo(deposit, holdings, round, 1);
  if (obstacle) return blocked(obstacle);
  const aim = withinFill(deposit, ceiling, round.price, input.leftOfFill?.get(deposit));
  if (isAtCeiling(deposit, aim, round.price)) return { state: 'healthy' };
  const floor = limits.min.atLeast(bill).plus(accrued).atMost(aim);
  return {
    state: 'due',
    deposit,
    ceiling: aim,
    floor,
    unpaidBill: belowMinimum || failing ? undefined : unpaidBill,
  };
}

/** The maximum, or a billing's own cap if that is lower. */
export function ceilingOf({ cap }: Deposit, { max }: Limits, price: Price): Cc {
  return cap ? toCc(cap, price).atMost(max) : max;
}

/** What one fill adds to this version. Undefined if its kind is not enabled. */
export function lackOf(deposit: Deposit, policy: Policy, price: Price): Cc | undefined {
  const limits = limitsFor(deposit, ruleFor(deposit, policy.rules), policy, price);
  return limits && ceilingOf(deposit, limits, price).minus(deposit.locked);
}

/** A lower ceiling, if a bill or a new price has made the top-up larger than it was at its start. */
function withinFill(deposit: Deposit, ceiling: Cc, price: Price, left: Cc | undefined): Cc {
  if (!left) return ceiling;
  const { locked } = deposit;
  const { added } = raise(deposit, locked, ceiling.minus(locked), price);
  return added.above(left) ? locked.plus(left) : ceiling;
}

export function capBelowMinimum({ cap }: Deposit, { min }: Limits, price: Price): VerdictReason | undefined {
  const capInCc = cap && toCc(cap, price);
  return capInCc?.below(min) ? { code: 'cap-below-minimum', cap: capInCc, min } : undefined;
}

/** A billing is paid in USD, so it may end a rounding error short. */
function isAtCeiling(deposit: Deposit, ceiling: Cc, price: Price): boolean {
  const slack = deposit.cap ? roundingSlack(deposit, price).atLeast(DUST) : NO_CC;
  return !deposit.locked.plus(slack).below(ceiling);
}

/** For a deposit that needs coin, and has no room for any. */
function verdictAtCeiling(deposit: Deposit, limits: Limits, price: Price): Verdict {
  const { locked, accrued, failing } = deposit;
  const ceiling = ceilingOf(deposit, limits, price);
  if (failing)
    return blocked({
      code: 'failure-at-ceiling',
      ceiling,
      setBy: ceiling.below(limits.max) ? 'cap' : 'maximum',
    });
  const lowCap = capBelowMinimum(deposit, limits, price);
  if (lowCap) return { state: 'capped', reason: lowCap };
  const owing = accrued.positive && locked.minus(accrued).below(limits.min);
  return owing ? { state: 'healthy', reason: { code: 'full-but-owing' } } : { state: 'healthy' };
}

export const lowestNear = (cap: Cc): Cc => cap.scale(9, 10);

/** A billing that is capped below its minimum would be due after every bill, at a cost in traffic each time. */
function canWait({ locked, failing }: Deposit, cap: Cc, bill: Cc): boolean {
  const nearItsCap = !locked.below(lowestNear(cap));
  const canPayBill = !failing && !locked.below(bill);
  return nearItsCap && canPayBill;
}
