// Works out each contract's rate from its account, and how long its deposit and its wallet last at that rate.
import { type Cc, NO_CC, sumIfKnown } from '../deposits/amount.ts';
import { isReadable, netOf, type Version } from '../deposits/contracts/change.ts';
import { balanceOf, type Holdings, isDeposit } from '../deposits/contracts/deposit.ts';
import { coinIsGone, DAY_MS } from '../deposits/contracts/locks.ts';
import { type Account, endOf, UNKNOWN_MOVEMENTS } from './accounts.ts';
import type { Period } from './period.ts';

export interface CoveredPeriod extends Period {
  /** Later than `since` where the history may start within the period. */
  readonly completeFrom: number;
}

export interface RatedAccount extends Readonly<Account> {
  readonly from: number;
  /** When it ended, or the period did. */
  readonly to: number;
  readonly ended: boolean;
  /** At the end of the period. Undefined where it is unknown, or its coin is gone. */
  readonly deposit: Cc | undefined;
  /** Undefined over less than a day. */
  readonly chargedPerDay: Cc | undefined;
  readonly runwayDays: number | undefined;
}

export interface Wallet {
  readonly party: string;
  /** Today's, whatever the period. */
  readonly balance: Cc;
  /** Of the contracts that go on. Undefined if one of them has been charged, but has no rate. */
  readonly chargedPerDay: Cc | undefined;
  /** How long the coin above the reserve pays for that. */
  readonly runwayDays: number | undefined;
}

const NOTHING_KNOWN = { ...UNKNOWN_MOVEMENTS, start: undefined, deposit: undefined, chargedUsd: undefined };

const daysOf = (amount: Cc | undefined, perDay: Cc | undefined): number | undefined =>
  amount && perDay?.positive ? Math.max(0, amount.approximate() / perDay.approximate()) : undefined;

/** Shortest runway first, and ended contracts last. */
export function rateAll(
  accounts: readonly Account[],
  holdings: Holdings,
  period: CoveredPeriod,
): RatedAccount[] {
  // Infinity minus Infinity is NaN, which falls through like a tie.
  return accounts
    .map((account) => rate(account, holdings, period))
    .sort(
      (a, b) =>
        Number(a.ended) - Number(b.ended) || (a.runwayDays ?? Infinity) - (b.runwayDays ?? Infinity) || 0,
    );
}

function rate(account: Account, holdings: Holdings, period: CoveredPeriod): RatedAccount {
  const { last } = account;
  const [from, to] = [Math.max(period.since, account.from ?? period.completeFrom), endOf(account, period)];
  const stretch = account.lastStretch ?? { from, charged: account.charged };
  const measuredMs = to - stretch.from;
  const chargedPerDay = measuredMs >= DAY_MS ? stretch.charged?.scale(DAY_MS, measuredMs) : undefined;

  const ended = last === undefined;
  const lapsed = hasLapsed(last, holdings);
  const deposit = lapsed ? undefined : netOf(last);
  const runwayDays = ended || period.isOver ? undefined : daysOf(lapsed ? NO_CC : deposit, chargedPerDay);
  const rated = { ...account, from, to, ended, deposit, chargedPerDay, runwayDays };
  const startsAfterPeriod = period.isOver && from >= period.until && account.entries.length === 0;
  return startsAfterPeriod ? { ...rated, ...NOTHING_KNOWN } : rated;
}

/** Only a version that is still active can be told by its locks. Those of any other have gone with it. */
function hasLapsed(version: Version, holdings: Holdings): boolean {
  return isReadable(version) && coinIsGone(version, holdings) && holdings.contracts.includes(version);
}

export function walletOf(
  { party, coins, contracts }: Holdings,
  accounts: readonly RatedAccount[],
  reserve: Cc,
  { isOver }: Period,
): Wallet {
  // Only the scan proxy knows the network's DSO. A contract may name another, whose coin the party hardly has.
  const dsos = new Set(contracts.filter(isDeposit).map(({ dso }) => dso));
  const balances = [...dsos].map((dso) => balanceOf(coins, dso)).sort((a, b) => b.compare(a));
  const balance = balances[0] ?? balanceOf(coins, undefined);
  const paying = accounts.filter(({ ended, charged }) => !ended && charged?.positive !== false);
  const chargedPerDay = sumIfKnown(paying.map((each) => each.chargedPerDay));
  const runwayDays = isOver ? undefined : daysOf(balance.minus(reserve), chargedPerDay);
  return { party, balance, chargedPerDay, runwayDays };
}
