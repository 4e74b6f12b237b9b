import { type Cc, NO_CC } from '../amount.ts';

/** Picks the inputs of successive transfers from one party's coins, each coin at most once. */
export class CoinPicker<C extends { readonly amount: Cc }> {
  /** Ascending by amount. */
  private readonly coins: C[];
  /** Spent later, because its transfer must wait for the one that makes it. */
  private readonly change: C[] = [];

  /** `contested` coins may be locked by a submission of unknown outcome, and are spent last. */
  constructor(
    coins: readonly C[],
    private readonly contested: C[],
  ) {
    this.coins = coins.toSorted((a, b) => a.amount.compare(b.amount));
  }

  /** Takes the fewest coins worth `amount`, or the largest `limit` coins if that takes more. */
  take(amount: Cc, limit: number): C[] {
    for (const fallback of [this.change, this.contested]) {
      if (this.smallestCovering(amount) === this.coins.length) this.putBack(fallback.splice(0));
    }
    const taken: C[] = [];
    let worth = NO_CC;
    while (worth.below(amount) && taken.length < limit) {
      const index = Math.min(this.smallestCovering(amount.minus(worth)), this.coins.length - 1);
      const [coin] = this.coins.splice(index, 1);
      if (!coin) break;
      taken.push(coin);
      worth = worth.plus(coin.amount);
    }
    return taken;
  }

  addChange(coin: C): void {
    this.change.push(coin);
  }

  putBack(coins: readonly C[]): void {
    for (const coin of coins) this.coins.splice(this.smallestCovering(coin.amount), 0, coin);
  }

  private smallestCovering(amount: Cc): number {
    let low = 0;
    let high = this.coins.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.coins[middle]?.amount.below(amount)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
