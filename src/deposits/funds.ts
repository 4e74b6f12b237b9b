import { shortParty } from '../text/printable.ts';
import { type Cc, inCc, NO_CC, sum } from './amount.ts';
import { type Coin, type Deposit, type Holdings, label } from './deposit.ts';
import type { Policy } from './limits.ts';
import { Purse } from './purse.ts';
import type { Input } from './steps.ts';

/** A claim on a wallet (`cost`) and on the run's limit (`added`). */
export interface Claim {
  readonly cost: Cc;
  readonly added: Cc;
}

export const NO_CLAIM: Claim = { cost: NO_CC, added: NO_CC };

/** A submission that may still commit. It counts as spent. */
export interface Hold extends Claim {
  readonly party: string;
  readonly contractId: string;
  readonly coinIds: readonly string[];
}

export interface Means {
  readonly policy: Policy;
  readonly holdings: readonly Holdings[];
  readonly holds: readonly Hold[];
  readonly lockedSoFar: Cc;
}

interface Wallet {
  readonly purse: Purse<Input>;
  readonly coinCount: number;
  balance: Cc;
  /** Above the reserve and not claimed. Negative when the wallet is below its reserve. */
  free: Cc;
}

/** What a plan may still hand out: each party's coin above its reserve, and the run's limit. */
export class Funds {
  private readonly wallets = new Map<string, Wallet>();
  private limitLeft: Cc | undefined;

  constructor(
    private readonly means: Means,
    dso: string,
  ) {
    this.limitLeft = means.policy.runLimit?.minus(means.lockedSoFar);
    for (const { party, coins } of means.holdings)
      this.open(
        party,
        coins.filter((coin) => coin.dso === dso),
      );
    for (const hold of means.holds) this.claim(hold.party, hold);
  }

  wallet(party: string): Wallet {
    return this.wallets.get(party) ?? this.open(party, []);
  }

  private open(party: string, coins: Coin[]): Wallet {
    // Sorted, so that two runs side by side pick the same coins and only one of them wins.
    coins.sort((a, b) => (a.contractId < b.contractId ? -1 : 1));
    const held = new Set(this.means.holds.flatMap((hold) => hold.coinIds));
    const purse = new Purse<Input>(
      coins.filter((coin) => !held.has(coin.contractId)),
      coins.filter((coin) => held.has(coin.contractId)),
    );
    const balance = sum(coins.map((coin) => coin.amount));
    const wallet = {
      purse,
      coinCount: coins.length,
      balance,
      free: balance.minus(this.means.policy.reserve),
    };
    this.wallets.set(party, wallet);
    return wallet;
  }

  /** As much of `added` as the run's limit allows. */
  withinLimit(added: Cc): Cc {
    return this.limitLeft?.atMost(added) ?? added;
  }

  covers(party: string, { cost, added }: Claim): boolean {
    return !cost.above(this.wallet(party).free) && !this.limitLeft?.below(added);
  }

  claim(party: string, { cost, added }: Claim): void {
    const wallet = this.wallet(party);
    wallet.free = wallet.free.minus(cost);
    this.limitLeft = this.limitLeft?.minus(added);
  }

  release(party: string, { cost, added }: Claim): void {
    this.claim(party, { cost: NO_CC.minus(cost), added: NO_CC.minus(added) });
  }

  /** Says what stands between a deposit and the top-up that it needs. */
  explainShortfall(deposit: Deposit, need: Claim, partlyFunded: boolean): string {
    const { free } = this.wallet(deposit.party);
    const { reserve, runLimit } = this.means.policy;
    const causes: string[] = [];
    const remedies: string[] = [];
    if (need.cost.above(free)) {
      const where = reserve.positive ? `above its reserve of ${inCc(reserve)}` : 'left';
      causes.push(`the wallet has ${inCc(free.atLeast(NO_CC))} ${where}`);
      remedies.push(`Send ${inCc(need.cost.minus(free), 'up')} to ${shortParty(deposit.party)}.`);
    }
    if (runLimit && this.limitLeft?.below(need.added)) {
      causes.push(`MAX_AMULET_PER_RUN leaves ${inCc(this.limitLeft.atLeast(NO_CC))} of ${inCc(runLimit)}`);
      remedies.push('Raise that limit if the next run cannot finish the work.');
    }
    if (causes.length === 0) {
      causes.push(`the wallet has ${inCc(free)}, but in coins too small to make it up`);
      remedies.push(`Send a larger coin to ${shortParty(deposit.party)}, or let the wallet merge them.`);
    }
    if (this.means.holds.length > 0)
      remedies.push('These figures count a submission of unknown outcome as spent.');
    const needs = inCc(need.cost, 'up') + (partlyFunded ? ' more' : '');
    return `${label(deposit)} needs ${needs}; ${causes.join(', and ')}. ${remedies.join(' ')}`;
  }
}

export function largerClaim(a: Claim, b: Claim): Claim {
  return { cost: a.cost.atLeast(b.cost), added: a.added.atLeast(b.added) };
}
