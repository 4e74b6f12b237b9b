// What a plan may still hand out: each party's coin above its reserve, within the run's and the day's limit.
import { type Cc, NO_CC, sum } from '../amount.ts';
import type { Coin, Deposit, Holdings } from '../contracts/deposit.ts';
import type { HistoryInput } from '../limits/recent-history.ts';
import { type SpendingLimit, spendingLimits } from '../limits/spending-limits.ts';
import { inEndedLocks } from '../contracts/locks.ts';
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

type Claimant = Pick<Deposit, 'party' | 'contractId'>;

export interface FundsInput extends HistoryInput {
  readonly holdings: readonly Holdings[];
  readonly pending: readonly PendingClaim[];
  /** By this run. */
  readonly lockedSoFar: Cc;
}

export interface Wallet {
  readonly picker: CoinPicker<Input>;
  readonly coinCount: number;
  /** Coin that is not in the wallet yet. */
  readonly inEndedLocks: Cc;
  /** Less what the planned steps take. */
  balance: Cc;
  /** Above the reserve and not claimed. Negative when the wallet is below its reserve. */
  available: Cc;
}

export class Funds {
  private readonly wallets = new Map<string, Wallet>();
  private readonly limits: SpendingLimit[];
  /** Both are by the id of a contract version. */
  private readonly pending: ReadonlyMap<string, Claim>;
  private readonly claims = new Map<string, Claim>();

  constructor(
    private readonly input: FundsInput,
    dso: string,
  ) {
    this.limits = spendingLimits(input, input.lockedSoFar);
    this.pending = new Map(input.pending.map((claim) => [claim.contractId, claim]));
    for (const holdings of input.holdings) {
      const spendable = holdings.coins.filter((coin) => coin.dso === dso);
      this.open(holdings.party, spendable, inEndedLocks(holdings, input.now));
    }
    for (const claim of input.pending) this.claim(claim, claim);
  }

  wallet(party: string): Readonly<Wallet> {
    return this.walletOf(party);
  }

  /** As much of `added` as the limits allow. */
  withinLimits(added: Cc): Cc {
    return this.limits.reduce((most, { left }) => most.atMost(left), added);
  }

  limitsBelow(added: Cc): Readonly<SpendingLimit>[] {
    return added.positive ? this.limits.filter(({ left }) => left.below(added)) : [];
  }

  covers(party: string, { cost, added }: Claim): boolean {
    return !cost.above(this.wallet(party).available) && !this.withinLimits(added).below(added);
  }

  /** Of two submissions for one version at most one commits, so a pending one and this claim count as the dearer. */
  withPending({ contractId }: Claimant, claim: Claim): Claim {
    return largerClaim(claim, this.pending.get(contractId) ?? NO_CLAIM);
  }

  /** Keeps coin from the other deposits. It replaces an earlier claim of the same deposit. */
  claim(claimant: Claimant, claim: Claim): void {
    this.release(claimant);
    const counted = this.withPending(claimant, claim);
    this.claims.set(claimant.contractId, counted);
    this.deduct(claimant.party, counted);
  }

  /** Gives a deposit's claim back, so that its top-up can be planned with that coin too. `claim` must follow. */
  release({ party, contractId }: Claimant): void {
    const { cost, added } = this.claims.get(contractId) ?? NO_CLAIM;
    this.claims.delete(contractId);
    this.deduct(party, { cost: NO_CC.minus(cost), added: NO_CC.minus(added) });
  }

  /** Notes coin that a planned step takes out of the wallet. */
  spend(party: string, cost: Cc): void {
    const wallet = this.walletOf(party);
    wallet.balance = wallet.balance.minus(cost);
  }

  private deduct(party: string, { cost, added }: Claim): void {
    const wallet = this.walletOf(party);
    wallet.available = wallet.available.minus(cost);
    for (const limit of this.limits) limit.left = limit.left.minus(added);
  }

  private walletOf(party: string): Wallet {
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
      available: balance.minus(this.input.policy.reserve),
    };
    this.wallets.set(party, wallet);
    return wallet;
  }
}

export function largerClaim(a: Claim, b: Claim): Claim {
  return { cost: a.cost.atLeast(b.cost), added: a.added.atLeast(b.added) };
}
