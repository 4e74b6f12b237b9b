import { type Cc, inCc, NO_CC, sum } from './amount.ts';
import { type Coin, type Deposit, type Holdings, label } from './deposit.ts';
import type { Policy } from './limits.ts';
import { CoinPicker } from './coin-picker.ts';
import type { Input } from './steps.ts';

/** A claim on a wallet (`cost`) and on the run's limit (`added`). */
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

export interface FundsInput {
  readonly policy: Policy;
  readonly holdings: readonly Holdings[];
  readonly pending: readonly PendingClaim[];
  readonly lockedSoFar: Cc;
}

interface Wallet {
  readonly picker: CoinPicker<Input>;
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
    private readonly input: FundsInput,
    dso: string,
  ) {
    this.limitLeft = input.policy.runLimit?.minus(input.lockedSoFar);
    for (const { party, coins } of input.holdings) {
      const spendable = coins.filter((coin) => coin.dso === dso);
      this.open(party, spendable);
    }
    for (const claim of input.pending) this.claim(claim.party, claim);
  }

  wallet(party: string): Wallet {
    return this.wallets.get(party) ?? this.open(party, []);
  }

  private open(party: string, coins: Coin[]): Wallet {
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
      balance,
      free: balance.minus(this.input.policy.reserve),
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
    const { reserve, runLimit } = this.input.policy;
    const causes: string[] = [];
    const remedies: string[] = [];
    if (need.cost.above(free)) {
      const where = reserve.positive ? `above its reserve of ${inCc(reserve)}` : 'left';
      causes.push(`the wallet has ${inCc(free.atLeast(NO_CC))} ${where}`);
      remedies.push(`Send ${inCc(need.cost.minus(free), 'up')} to ${deposit.party}.`);
    }
    if (runLimit && need.added.positive && this.limitLeft?.below(need.added)) {
      causes.push(`MAX_AMULET_PER_RUN leaves ${inCc(this.limitLeft.atLeast(NO_CC))} of ${inCc(runLimit)}`);
      remedies.push('Raise that limit if the next run cannot finish the work.');
    }
    if (causes.length === 0) {
      causes.push(`the wallet has ${inCc(free)}, but in coins too small to make it up`);
      remedies.push(`Send a larger coin to ${deposit.party}, or let the wallet merge them.`);
    }
    if (this.input.pending.length > 0)
      remedies.push('These figures count a submission of unknown outcome as spent.');
    const needs = inCc(need.cost, 'up') + (partlyFunded ? ' more' : '');
    return `${label(deposit)} needs ${needs}; ${causes.join(', and ')}. ${remedies.join(' ')}`;
  }
}

export function largerClaim(a: Claim, b: Claim): Claim {
  return { cost: a.cost.atLeast(b.cost), added: a.added.atLeast(b.added) };
}
