// The limits that hold across runs, the cooldown and the daily limit, and what they say of a contract's past.
import { type Cc, inCc, NO_CC, sum } from '../amount.ts';
import { ceilingOf, type Due, DUST } from '../assess.ts';
import { type Contract, type Deposit, label } from '../deposit.ts';
import { limitsFor, type Policy, ruleFor } from '../policy.ts';
import { inUtc } from '../locks.ts';
import type { Round } from '../round.ts';

export const DAY_HOURS = 24;
/** A second top-up within this time gets a warning. */
export const REPEAT_HOURS = 72;

/** Counted 1% short, so that a schedule of the same period is not decided by a few seconds. */
export const periodMs = (hours: number): number => hours * 3_600_000 * 0.99;

/** Coin that this program has locked. */
export interface Payment {
  readonly time: number;
  readonly added: Cc;
}

export interface TopUp extends Payment {
  readonly before: Deposit;
}

/** What the ledger's recent history shows of one contract. The lists are newest first. */
export interface Past {
  readonly topUps: readonly TopUp[];
  /** Since the newest top-up. */
  readonly charged: Cc;
  readonly newTerms: readonly { readonly time: number; readonly text: string }[];
  /** The newest top-up whose amount cannot be read. It is not among `topUps`. */
  readonly unreadable?: { readonly time: number } | undefined;
}

export interface PartyHistory {
  /** The longest limit that it was read for. With 0, it serves only the warning. */
  readonly hours: number;
  /** By the id of each contract's newest version, ended contracts included. */
  readonly pasts: ReadonlyMap<string, Past>;
  /** Before this time, pruning may have removed top-ups. */
  readonly wholeFrom: number;
}

/** As at the offset of the holdings. What is missing is unknown, and never means that nothing was paid. */
export interface RecentHistory {
  readonly byParty: ReadonlyMap<string, PartyHistory>;
  /** Of all parties. */
  readonly payments: readonly Payment[] | undefined;
}

export const NO_HISTORY: RecentHistory = { byParty: new Map(), payments: undefined };

export interface HistoryInput {
  readonly policy: Policy;
  readonly history: RecentHistory;
  readonly now: number;
}

export function within<T extends { time: number }>(hours: number, events: readonly T[], now: number): T[] {
  return hours === 0 ? [] : events.filter(({ time }) => time > now - periodMs(hours));
}

export const totalOf = (payments: readonly Payment[]): Cc => sum(payments.map(({ added }) => added));

/** Zero hours stand for none. */
export interface Cooldown {
  readonly party: string;
  readonly hours: number;
}

export function cooldownOf(contract: Contract, { rules, cooldownHours }: Policy): Cooldown {
  return { party: contract.party, hours: ruleFor(contract, rules)?.cooldownHours ?? cooldownHours };
}

/** What the past leaves of a top-up that is due. */
export interface Allowed {
  /** Its ceiling is lower, or it is absent, where the cooldown stops it short. */
  readonly due?: Due | undefined;
  /** These say so, and how to get past it. */
  readonly cooling?: string;
  readonly override?: string;
  /** A limit applies whose history is unknown. */
  readonly lacksHistory?: boolean;
}

export function allowedFor(due: Due, { policy, history, now }: HistoryInput, { price }: Round): Allowed {
  const { deposit } = due;
  const { hours } = cooldownOf(deposit, policy);
  const { topUps = [], unreadable } = pastOf(deposit, history) ?? {};
  const unread = hours > (history.byParty.get(deposit.party)?.hours ?? 0);
  const uncounted = within(hours, unreadable ? [unreadable] : [], now).length > 0;
  if (unread || uncounted || (policy.dailyLimit && !history.payments)) return { lacksHistory: true };
  const recent = within(hours, topUps, now);
  const [last] = recent;
  if (!last) return { due };

  const rule = ruleFor(deposit, policy.rules);
  const leftAfter = (counted: readonly TopUp[]): Cc => {
    const { before } = counted.at(-1) ?? last;
    // By the terms of that time, or a higher fee would raise a maximum in days, and so undo the cooldown.
    const limits = limitsFor(before, rule, policy, price);
    return limits ? ceilingOf(before, limits, price).minus(before.locked).minus(totalOf(counted)) : NO_CC;
  };
  const left = leftAfter(recent);
  const ceiling = deposit.locked.plus(left);
  if (!ceiling.plus(DUST).below(due.ceiling))
    return { due: { ...due, ceiling: ceiling.atMost(due.ceiling) } };

  const isWorthPaying = (amount: Cc): boolean =>
    amount.above(DUST) && !deposit.locked.plus(amount).below(due.floor);
  const pays = isWorthPaying(left);
  // Top-ups leave the period oldest first, and those that remain may then leave room.
  const makesRoom = (_: TopUp, index: number): boolean => {
    const then = leftAfter(recent.slice(0, index));
    return then.above(left) && isWorthPaying(then);
  };
  const until = (recent.findLast(makesRoom) ?? last).time + periodMs(hours);
  const setting =
    rule?.cooldownHours === undefined
      ? 'TOPUP_COOLDOWN_HOURS=0'
      : `cooldownHours: 0 in the rule at ${rule.place}`;
  const cooling =
    `${label(deposit)} needs ${inCc(due.ceiling.minus(deposit.locked), 'up')}, but its cooldown of ${hours} hours allows ` +
    `${pays ? `only ${inCc(left)}` : 'no coin'} until ${inUtc(until, 'up')}.`;
  const daily = policy.dailyLimit ? ' MAX_AMULET_PER_DAY still applies then.' : '';
  const override = `If those charges are right, run once with ${setting} to fill it sooner.${daily}`;
  return { due: pays ? { ...due, ceiling } : undefined, cooling, override };
}

function pastOf({ party, contractId }: Contract, history: RecentHistory): Past | undefined {
  return history.byParty.get(party)?.pasts.get(contractId);
}

/** The facts by which an operator can tell a drain from honest use. Undefined without a top-up of the last `hours`. */
export function describePast(
  deposit: Deposit,
  { history, now }: HistoryInput,
  hours = Infinity,
): string | undefined {
  const past = pastOf(deposit, history);
  const [last] = within(hours, past?.topUps ?? [], now);
  if (!past || !last) return undefined;
  const terms = past.newTerms.map(({ time, text }) => `Its terms changed on ${inUtc(time)}: ${text}.`);
  return (
    `It was last topped up on ${inUtc(last.time)}, by ${inCc(last.added)}, and has been charged ` +
    `${inCc(past.charged)} since. ${terms.reverse().join(' ') || 'Its fees have not changed since.'}`
  );
}

/** Says so where the cooldown or the daily limit is counted from a history that may be cut short. */
export function pruningWarning(
  cooldown: Cooldown,
  { policy, history, now }: HistoryInput,
): string | undefined {
  const isCut = (hours: number, read: PartyHistory | undefined): boolean =>
    hours > 0 && read !== undefined && read.wholeFrom > now - periodMs(hours);
  const cut = [
    isCut(cooldown.hours, history.byParty.get(cooldown.party)) && 'the cooldown',
    policy.dailyLimit &&
      [...history.byParty.values()].some((read) => isCut(DAY_HOURS, read)) &&
      'MAX_AMULET_PER_DAY',
  ].filter(Boolean);
  if (cut.length === 0) return undefined;
  return (
    `The participant has pruned its history, perhaps within the period of ${cut.join(' and ')}. ` +
    'Top-ups that were pruned are not counted. Have it keep at least that period.'
  );
}
