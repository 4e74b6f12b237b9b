// Sums up each contract's changes over a period.
import { type Cc, NO_CC, NO_USD, toUsd, type Usd } from '../deposits/amount.ts';
import {
  type Change,
  changesFees,
  isAtHand,
  mayCharge,
  netOf,
  type Version,
} from '../deposits/contracts/change.ts';
import type { Contract } from '../deposits/contracts/deposit.ts';
import { DAY_MS } from '../deposits/contracts/locks.ts';
import { type Entry, entryOf } from './entries.ts';
import type { Period } from './period.ts';

/** What a contract was charged from a time to the end of its account. */
export interface Stretch {
  readonly from: number;
  readonly charged: Cc | undefined;
  readonly startsAt: 'new-fees' | 'missing-version';
}

/** start + toppedUp + received − charged − released is the deposit at the end. */
export const MOVEMENTS = ['toppedUp', 'received', 'charged', 'released'] as const;
type Movements = Record<(typeof MOVEMENTS)[number], Cc | undefined>;

const NO_MOVEMENTS: Movements = { toppedUp: NO_CC, received: NO_CC, charged: NO_CC, released: NO_CC };
export const UNKNOWN_MOVEMENTS: Movements = {
  toppedUp: undefined,
  received: undefined,
  charged: undefined,
  released: undefined,
};

/** One contract over the period. Deposits are net of accrued fees. A sum is undefined if an amount in it is unknown. */
export interface Account extends Movements {
  /** Its newest version. */
  readonly contract: Contract;
  /** Newest first. */
  readonly entries: Entry[];
  chargedUsd: Usd | undefined;
  /** Its version at the end of the period. */
  last: Version;
  /** The deposit before its first entry, and the time from which the history shows all that happened to it. */
  start: Cc | undefined;
  from: number | undefined;
  /** Set where only the last part of the period tells the rate. */
  lastStretch?: Stretch;
  /** Its fees changed too late in the period for a rate of their own. */
  feesJustChanged?: true;
}

/** When the contract ended, or else the period. */
export function endOf({ entries: [newest] }: Account, { until }: Period): number {
  return newest?.event === 'closed' ? newest.time : until;
}

/** One party's accounts. */
export class Accounts {
  private readonly byId = new Map<string, Account>();

  constructor(
    active: readonly Contract[],
    private readonly period: Period,
  ) {
    for (const contract of active) this.open(contract, contract);
  }

  /** Without the contracts that were opened after the period. */
  all(): Account[] {
    return [...this.byId.values()].filter(({ last, entries }) => last !== undefined || entries.length > 0);
  }

  /** Takes each contract's changes newest first. */
  add(change: Change): void {
    const { contractId, time, before, after } = change;
    const newest = after ?? before;
    const account = this.byId.get(contractId) ?? (isAtHand(newest) ? this.open(newest, after) : undefined);
    if (!account) return;
    if (this.period.isOver && time >= this.period.until) account.last = before;
    else this.enter(account, change);
    account.start = netOf(before);
    // Nothing happened to a version while it lived, whatever has been pruned.
    account.from = isAtHand(before) ? before.createdAt : time;
  }

  private enter(account: Account, change: Change): void {
    const entry = entryOf(change, account.contract);
    account.entries.push(entry);
    this.markStretch(account, change);
    const movements = movementsOf(entry, change);
    const { charged } = movements;
    const chargedUsd = charged?.positive ? entry.price && toUsd(charged, entry.price) : charged && NO_USD;
    for (const key of MOVEMENTS) account[key] = movements[key] && account[key]?.plus(movements[key]);
    account.chargedUsd = chargedUsd && account.chargedUsd?.plus(chargedUsd);
  }

  /** Comes before the change is added to the sums, which then hold just what followed it. */
  private markStretch(account: Account, change: Change): void {
    if (account.lastStretch) return;
    const since = { from: change.time, charged: account.charged };
    if (change.before === 'missing') account.lastStretch = { ...since, startsAt: 'missing-version' };
    if (!changesFees(change)) return;
    if (endOf(account, this.period) - change.time < DAY_MS) account.feesJustChanged = true;
    else account.lastStretch = { ...since, startsAt: 'new-fees' };
  }

  private open(contract: Contract, last: Version): Account {
    const account = {
      contract,
      entries: [],
      ...NO_MOVEMENTS,
      chargedUsd: NO_USD,
      last,
      start: netOf(contract),
      from: contract.createdAt,
    };
    this.byId.set(contract.contractId, account);
    return account;
  }
}

/** Each change is one movement. Under a package that cannot be read, none is sure. */
function movementsOf({ event, change: difference }: Entry, change: Change): Movements {
  if (!difference)
    return change.before === 'missing' ? { ...NO_MOVEMENTS, ...unknownIn(change) } : UNKNOWN_MOVEMENTS;
  if (!difference.negative)
    return { ...NO_MOVEMENTS, [event === 'top-up' ? 'toppedUp' : 'received']: difference };
  return { ...NO_MOVEMENTS, [mayCharge(change) ? 'charged' : 'released']: NO_CC.minus(difference) };
}

/** A missing version costs only the sums that its choice may be for. */
function unknownIn(change: Change): Partial<Movements> {
  if (!change.after) return { released: undefined };
  switch (change.purpose) {
    case 'top-up':
      return { toppedUp: undefined };
    case 'bill':
      return { charged: undefined };
    case 'release':
      return { received: undefined, released: undefined };
    case 'renewal':
      return {};
    case undefined:
      return { received: undefined, charged: undefined };
  }
}
