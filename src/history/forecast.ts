// How much coin a wallet lacks for the top-ups of the coming days, if the measured rates last.
//
// A top-up takes its coin all at once. So this counts whole top-ups, each as early as a bill can make it due, and as
// large as a day's wait for the next run can make it.
import Big from 'big.js';
import { type Cc, NO_CC, type Price, sum, toCc } from '../deposits/amount.ts';
import { type Deposit, isDeposit } from '../deposits/contracts/deposit.ts';
import { DAY_MS } from '../deposits/contracts/locks.ts';
import { ceilingOf, lowestNear } from '../deposits/needs/due.ts';
import { type Limits, limitsFor, type Policy } from '../deposits/policy.ts';
import { holdsOn } from '../deposits/rules/guards.ts';
import { ruleFor } from '../deposits/rules/matching.ts';
import type { RatedAccount, Wallet } from './runways.ts';

const HOUR_MS = 3_600_000;

export interface Forecast {
  readonly days: number;
  /** Of the contracts that will get coin. Undefined, as is `toSend`, where one of them has no rate or no price. */
  readonly perDay: Cc | undefined;
  readonly toSend: Cc | undefined;
  /** When the first top-up comes that the wallet could not pay. */
  readonly sendBy: number | undefined;
}

export interface Outlook {
  readonly policy: Policy;
  readonly now: number;
  readonly days: number;
}

/** What one contract will take from the wallet. */
interface Demand {
  readonly perDay: Cc;
  /** In all, from now until so many milliseconds have passed. */
  within(ms: number): Cc;
}

const NO_DEMAND: Demand = { perDay: NO_CC, within: () => NO_CC };

export function forecastOf(
  { balance }: Wallet,
  accounts: readonly RatedAccount[],
  outlook: Outlook,
): Forecast {
  const { policy, now, days } = outlook;
  const price = newestPrice(accounts);
  const all = accounts.filter(({ ended }) => !ended).map((account) => demandOf(account, price, outlook));
  const demands = all.filter((demand) => demand !== undefined);
  if (demands.length < all.length) return { days, perDay: undefined, toSend: undefined, sendBy: undefined };

  const available = balance.minus(policy.reserve);
  const lackAfter = (hours: number): Cc => {
    const needed = sum(demands.map((demand) => demand.within(hours * HOUR_MS)));
    return needed.positive ? needed.minus(available).atLeast(NO_CC) : NO_CC;
  };
  const toSend = lackAfter(days * 24);
  const lastsHours = toSend.positive
    ? lastHourWith((hours) => !lackAfter(hours).positive, days * 24)
    : undefined;
  const sendBy = lastsHours === undefined ? undefined : now + lastsHours * HOUR_MS;
  return { days, perDay: sum(demands.map(({ perDay }) => perDay)), toSend, sendBy };
}

/** `holds` is true up to some hour, and false at `end`. Gives 0 if it never is true. */
function lastHourWith(holds: (hours: number) => boolean, end: number): number {
  let [low, high] = [0, end];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

function newestPrice(accounts: readonly RatedAccount[]): Price | undefined {
  const priced = accounts.flatMap(({ entries }) => entries.find(({ price }) => price) ?? []);
  return priced.sort((a, b) => b.time - a.time)[0]?.price;
}

/** Undefined if that cannot be told. */
function demandOf(
  account: RatedAccount,
  price: Price | undefined,
  { policy, now }: Outlook,
): Demand | undefined {
  const { contract, deposit: level } = account;
  const perDay = rateOf(account, price);
  // Someone else fills it, by amounts that are not known here.
  if (!policy.limits.has(contract.kind))
    return perDay && { perDay, within: (ms) => perDay.scale(ms, DAY_MS) };

  const rule = ruleFor(contract, policy.rules);
  if (rule?.skip) return NO_DEMAND;
  if (!isDeposit(contract)) return undefined;
  const { refusals, pause } = holdsOn(contract, policy.rules, now);
  const isHeldForGood = refusals.length > 0 || (pause && pause.until === undefined);
  // Without a level its coin is gone, and no top-up works.
  if (isHeldForGood || !level) return NO_DEMAND;

  const range = rangeOf(contract, limitsFor(contract, rule, policy, price), price);
  if (!perDay || !range) return undefined;
  const pausedMs = (pause?.until ?? now) - now;
  const topUps = topUpsOf(level, perDay, range, rhythmOf(account, contract, now));
  return { perDay, within: (ms) => (ms < pausedMs ? NO_CC : topUps(ms)) };
}

/** The measured rate. A daily fee stands in for it where the history is too short to hold a bill. */
function rateOf(
  { contract, charged, chargedPerDay, from, to }: RatedAccount,
  price: Price | undefined,
): Cc | undefined {
  if (charged?.positive !== false) return chargedPerDay;
  if (!isDeposit(contract) || !contract.dailyFee || to - from > gapOf(contract)) return NO_CC;
  return price && toCc(contract.dailyFee, price);
}

const gapOf = ({ periodMinutes }: Deposit): number => Math.max(DAY_MS, periodMinutes * 60_000);

/** A deposit is due below `low`, and is then filled to `ceiling`. */
interface Range {
  readonly low: Cc;
  readonly ceiling: Cc;
}

/** Without a price a cap is unknown, and the maximum errs towards more coin. */
function rangeOf(deposit: Deposit, limits: Limits | undefined, price: Price | undefined): Range | undefined {
  if (!limits) return undefined;
  if (!price) return { low: limits.min, ceiling: limits.max };
  const ceiling = ceilingOf(deposit, limits, price);
  const bill = deposit.dailyFee ? toCc(deposit.dailyFee, price).scale(deposit.periodMinutes, 24 * 60) : NO_CC;
  const least = ceiling.below(limits.min) ? lowestNear(ceiling) : limits.min;
  return { low: least.atLeast(bill).atMost(ceiling), ceiling };
}

interface Rhythm {
  /** The longest that charges can gather before a run sees them: a day, or a billing period. */
  readonly gapMs: number;
  /** How much of that has passed since the last bill. */
  readonly unbilledMs: number;
}

function rhythmOf({ entries }: RatedAccount, deposit: Deposit, now: number): Rhythm {
  const gapMs = gapOf(deposit);
  const lastBill = entries.find(({ event }) => event === 'bill');
  return { gapMs, unbilledMs: Math.min(gapMs, now - (lastBill?.time ?? now)) };
}

function topUpsOf(
  level: Cc,
  perDay: Cc,
  { low, ceiling }: Range,
  { gapMs, unbilledMs }: Rhythm,
): Demand['within'] {
  const span = ceiling.minus(low);
  const lateness = perDay.scale(gapMs, DAY_MS);
  const untilDue = level.minus(low).atLeast(NO_CC);
  return (ms) => {
    const charged = perDay.scale(ms + unbilledMs, DAY_MS);
    if (!level.minus(charged).below(low)) return NO_CC;
    if (!span.positive) return ceiling.minus(level).plus(charged);
    const later = charged.minus(untilDue).value.div(span.value).round(0, Big.roundDown);
    const chargedByLast = untilDue.plus(lateness).plus(span.plus(lateness).scale(later));
    // Whatever their number, the top-ups together bring it back to its ceiling after the last.
    return ceiling.minus(level).plus(chargedByLast.atMost(charged));
  };
}
