import {
  DAY_HOURS,
  type HistoryInput,
  type Payment,
  periodMs,
  totalOf,
  within,
} from '../limits/recent-history.ts';
import { type Cc, inCc, NO_CC, sum } from '../amount.ts';
import { type Coin, type Deposit, type Holdings, label } from '../deposit.ts';
import { inEndedLocks, inUtc } from '../locks.ts';
import { CoinPicker } from './coin-picker.ts';
import type { Input } from './steps.ts';

/** A claim on a wallet (`cost`) and on the limits (`added`). */
export interface Claim {
  readonly cost: Cc;
  readonly added: Cc;
}

export const NO_CLAIM: Claim = { cost: NO_CC, added: NO_CC };

/** What a submission of unknown outcome takes if it commits. It counts as spent. */
export interface PendingClaim extends Claim {
  readonly party: string;
  readonly contractId: string;
  readonly coinIds: readonly string[];
}

export interface FundsInput extends HistoryInput {
  readonly holdings: readonly Holdings[];
  readonly pending: readonly PendingClaim[];
  readonly lockedSoFar: Cc;
}

/** Why a deposit gets less than is due. */
export interface Shortfall {
  readonly text: string;
  /** Only a limit is in the way, and later runs will get past it. */
  readonly passing: boolean;
}

interface Wallet {
  readonly picker: CoinPicker<Input>;
  readonly coinCount: number;
  /** Coin that is not in the wallet yet. */
  readonly inEndedLocks: Cc;
  balance: Cc;
  /** Above the reserve and not claimed. Negative when the wallet is below its reserve. */
  free: Cc;
}

/** What a plan may still hand out: each party's coin above its reserve, within the run's and the day's limit. */
export class Funds {
  private readonly wallets = new Map<string, Wallet>();
  private readonly limits: { name: string; size: Cc; left: Cc; payments?: Payment[] }[] = [];

  constructor(
    private readonly input: FundsInput,
    dso: string,
  ) {
    const { runLimit, dailyLimit } = input.policy;
    const payments = within(DAY_HOURS, input.history.payments ?? [], input.now);
    if (runLimit)
      this.limits.push({
        name: 'MAX_AMULET_PER_RUN',
        size: runLimit,
        left: runLimit.minus(input.lockedSoFar),
      });
    if (dailyLimit)
      this.limits.push({
        name: 'MAX_AMULET_PER_DAY',
        size: dailyLimit,
        left: dailyLimit.minus(totalOf(payments)),
        payments,
      });
    for (const holdings of input.holdings) {
      const spendable = holdings.coins.filter((coin) => coin.dso === dso);
      this.open(holdings.party, spendable, inEndedLocks(holdings, input.now));
    }
    for (const claim of input.pending) this.claim(claim.party, claim);
  }

  wallet(party: string): Wallet {
    return this.wallets.get(party) ?? this.open(party, [], NO_CC);
  }

  private open(party: string, coins: Coin[], inEndedLocks: Cc): Wallet {
    // Sorted, so that two runs side by side pick the same coins and only one of them wins.
    coins.sort((a, b) => (a.contractId < b.contractId ? -1 : 1));
    const contested = new Set(this.input.pending.flatMap((claim) => claim.coinIds));
    const picker = new CoinPicker<Input>(
      coins.filter((coin) => !contested.has(coin.contractId)),
      coins.filter((coin) => contested.has(coin.contractId)),
    );
    const balance = sum(coins.map((coin) => coin.amount));
    const wallet = {
      picker,
      coinCount: coins.length,
      inEndedLocks,
      balance,
      free: balance.minus(this.input.policy.reserve),
    };
    this.wallets.set(party, wallet);
    return wallet;
  }

  /** As much of `added` as the limits allow. */
  withinLimit(added: Cc): Cc {
    return this.limits.reduce((most, { left }) => most.atMost(left), added);
  }

  covers(party: string, { cost, added }: Claim): boolean {
    return !cost.above(this.wallet(party).free) && !this.withinLimit(added).below(added);
  }

  claim(party: string, { cost, added }: Claim): void {
    const wallet = this.wallet(party);
    wallet.free = wallet.free.minus(cost);
    for (const limit of this.limits) limit.left = limit.left.minus(added);
  }

  release(party: string, { cost, added }: Claim): void {
    this.claim(party, { cost: NO_CC.minus(cost), added: NO_CC.minus(added) });
  }

  /** Says what stands between a deposit and what it needs. `least` is the smallest top-up that it may be given. */
  explainShortfall(deposit: Deposit, need: Claim, least: Cc, partlyFunded: boolean): Shortfall {
    const { party } = deposit;
    const { free, inEndedLocks: waiting } = this.wallet(party);
    const { policy, pending, now } = this.input;
    const causes: string[] = [];
    const remedies: string[] = [];
    if (need.cost.above(free)) {
      const where = policy.reserve.positive ? `above its reserve of ${inCc(policy.reserve)}` : 'left';
      causes.push(`the wallet has ${inCc(free.atLeast(NO_CC))} ${where}`);
      remedies.push(`Send ${inCc(need.cost.minus(free), 'up')} to ${party}.`);
      if (waiting.positive)
        remedies.push(
          `The party also has ${inCc(waiting)} in locks that have ended, which the validator's wallet frees.`,
        );
    }
    const inTheWay = this.limits.filter(({ left }) => need.added.positive && left.below(need.added));
    const passing =
      causes.length === 0 && inTheWay.length > 0 && !inTheWay.some(({ size }) => size.below(least));
    for (const { name, size, left, payments } of inTheWay) {
      causes.push(`${name} leaves ${inCc(left.atLeast(NO_CC))} of ${inCc(size)}`);
      if (size.below(least)) remedies.push(`One top-up can never fit: raise ${name}, or lower the maximum.`);
      else if (partlyFunded) remedies.push('The rest waits until it is due again.');
      else if (!payments) remedies.push('Later runs will finish the work.');
      else {
        const from = inUtc(allowedFrom(least.minus(left), payments, now), 'up');
        remedies.push(
          `Enough is allowed again from ${from}. To fill it sooner, run once with a higher ${name}.`,
        );
      }
    }
    if (causes.length === 0) {
      causes.push(`the wallet has ${inCc(free)}, but in coins too small to make it up`);
      remedies.push(`Send a larger coin to ${party}, or let the wallet merge them.`);
    }
    if (pending.length > 0) remedies.push('These figures count a submission of unknown outcome as spent.');
    const needs = inCc(need.cost, 'up') + (partlyFunded ? ' more' : '');
    return {
      text: `${label(deposit)} needs ${needs}; ${causes.join(', and ')}. ${[...new Set(remedies)].join(' ')}`,
      passing,
    };
  }
}

/** When enough payments will have left the daily limit's period. What this plan locks is the last to leave it. */
function allowedFrom(missing: Cc, payments: readonly Payment[], now: number): number {
  let freed = NO_CC;
  for (const { time, added } of payments.toSorted((a, b) => a.time - b.time)) {
    freed = freed.plus(added);
    if (!freed.below(missing)) return time + periodMs(DAY_HOURS);
  }
  return now + periodMs(DAY_HOURS);
}

export function largerClaim(a: Claim, b: Claim): Claim {
  return { cost: a.cost.atLeast(b.cost), added: a.added.atLeast(b.added) };
}
