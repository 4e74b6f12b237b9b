// Sums up each contract's changes, and works out how long its deposit and its wallet last at that rate.
import { type Cc, NO_CC, sumIfKnown } from '../deposits/amount.ts';
import { type Change, chargeOf, netOf } from '../deposits/change.ts';
import { balanceOf, type Contract, type Holdings, isDeposit } from '../deposits/deposit.ts';
import { coinIsGone, DAY_MS } from '../deposits/locks.ts';
import { type Entry, entryOf } from './entries.ts';

/** One contract over the period. Deposits are net of accrued fees. */
export interface Account {
  /** Its newest version. */
  readonly contract: Contract;
  /** Newest first. */
  readonly entries: Entry[];
  /** Both are undefined where the amount of a change cannot be read. */
  toppedUp: Cc | undefined;
  charged: Cc | undefined;
  /** The deposit before its first entry, and the time from which the history shows all that happened to it. */
  start: Cc | undefined;
  from: number | undefined;
}

export interface RatedAccount extends Readonly<Account> {
  readonly from: number;
  /** When it ended, or now. */
  readonly to: number;
  readonly ended: boolean;
  /** Undefined where it cannot be read, or its coin is gone. */
  readonly deposit: Cc | undefined;
  /** Undefined over less than a day. */
  readonly chargedPerDay: Cc | undefined;
  readonly runwayDays: number | undefined;
}

export interface Period {
  readonly since: number;
  /** Later than `since` where pruning may have cut the period short. */
  readonly completeFrom: number;
  readonly now: number;
}

export interface Wallet {
  readonly party: string;
  readonly balance: Cc;
  /** Of the contracts that go on. Undefined if one of them has been charged, but has no rate. */
  readonly chargedPerDay: Cc | undefined;
  /** How long the coin above the reserve pays for that. */
  readonly runwayDays: number | undefined;
}

const daysOf = (amount: Cc | undefined, perDay: Cc | undefined): number | undefined =>
  amount && perDay?.positive ? Math.max(0, amount.approximate() / perDay.approximate()) : undefined;

/** One party's accounts. */
export class Accounts {
  private readonly byId = new Map<string, Account>();

  constructor(private readonly holdings: Holdings) {
    for (const contract of holdings.contracts) this.open(contract);
  }

  /** Takes each contract's changes newest first. */
  add(change: Change): void {
    const { contractId, time, before, after } = change;
    const newest = after ?? before;
    const account = this.byId.get(contractId) ?? (newest && this.open(newest));
    if (!account) return;
    const entry = entryOf(change, account.contract);
    account.entries.push(entry);
    account.toppedUp =
      entry.change && account.toppedUp?.plus(entry.event === 'top-up' ? entry.change : NO_CC);
    account.charged = entry.change && account.charged?.plus(chargeOf(change));
    account.start = netOf(before);
    // Nothing happened to a version while it lived, whatever has been pruned.
    account.from = before ? before.createdAt : time;
  }

  /** Shortest runway first, and ended contracts last. */
  rated({ since, completeFrom, now }: Period): RatedAccount[] {
    const accounts = [...this.byId.values()].map((account) => {
      const { contract, charged, entries } = account;
      const closing = entries[0]?.event === 'closed' ? entries[0] : undefined;
      const [from, to] = [Math.max(since, account.from ?? completeFrom), closing?.time ?? now];
      const chargedPerDay = to - from >= DAY_MS ? charged?.scale(DAY_MS, to - from) : undefined;
      const lapsed = !closing && isDeposit(contract) && coinIsGone(contract, this.holdings);
      const deposit = lapsed ? undefined : netOf(closing ? undefined : contract);
      const runwayDays = closing ? undefined : daysOf(lapsed ? NO_CC : deposit, chargedPerDay);
      return { ...account, from, to, ended: closing !== undefined, deposit, chargedPerDay, runwayDays };
    });
    // Infinity minus Infinity is NaN, which falls through like a tie.
    return accounts.sort(
      (a, b) =>
        Number(a.ended) - Number(b.ended) || (a.runwayDays ?? Infinity) - (b.runwayDays ?? Infinity) || 0,
    );
  }

  wallet(accounts: readonly RatedAccount[], reserve: Cc): Wallet {
    const { party, coins, contracts } = this.holdings;
    // Only the scan proxy knows the network's DSO. A contract may name another, whose coin the party hardly has.
    const dsos = new Set(contracts.filter(isDeposit).map(({ dso }) => dso));
    const balances = [...dsos].map((dso) => balanceOf(coins, dso)).sort((a, b) => b.compare(a));
    const balance = balances[0] ?? balanceOf(coins, undefined);
    const paying = accounts.filter(({ ended, charged }) => !ended && charged?.positive !== false);
    const chargedPerDay = sumIfKnown(paying.map((each) => each.chargedPerDay));
    return { party, balance, chargedPerDay, runwayDays: daysOf(balance.minus(reserve), chargedPerDay) };
  }

  private open(contract: Contract): Account {
    const start = { start: netOf(contract), from: contract.createdAt };
    const account = { contract, entries: [], toppedUp: NO_CC, charged: NO_CC, ...start };
    this.byId.set(contract.contractId, account);
    return account;
  }
}
