// The wallets, and what this run has taken out of them.
import { type Cc, NO_CC, sum } from '../../deposits/amount.ts';
import { balanceOf, type Deposit, type Holdings } from '../../deposits/contracts/deposit.ts';
import type { Claim } from '../../deposits/funding/funds.ts';
import type { Tally } from '../../deposits/gate.ts';
import type { Payment } from '../../deposits/limits/recent-history.ts';
import { pendingClaimsOf, type Submission } from './submission.ts';

interface Wallet {
  /** As last read, less what the ledger has called archived. */
  readonly holdings: Holdings;
  readonly before: Cc;
  readonly balance: Cc;
  /** What all due deposits needed when the run first had a price. */
  readonly needed?: Cc;
}

export class Spending {
  private readonly walletsByParty = new Map<string, Wallet>();
  private readonly paid = new Map<string, Payment>();
  private readonly inFlight = new Set<Submission>();
  private total = NO_CC;

  readonly wallets: ReadonlyMap<string, Wallet> = this.walletsByParty;
  /** What counts against the limits, by the contract version that each payment consumed. */
  readonly payments: ReadonlyMap<string, Payment> = this.paid;

  /** The sum of the payments. */
  get locked(): Cc {
    return this.total;
  }

  /** As they would be if every open submission committed, but for those that a commit of this version rules out. */
  atWorst(
    { party, contractId }: Deposit,
    unanswered: readonly Submission[],
  ): Pick<Tally, 'lockedInRun' | 'inWallet'> {
    const open = pendingClaimsOf([...this.inFlight, ...unanswered]).filter(
      (claim) => claim.contractId !== contractId,
    );
    const costs = open.filter((claim) => claim.party === party).map(({ cost }) => cost);
    return {
      lockedInRun: this.total.plus(sum(open.map(({ added }) => added))),
      inWallet: (this.wallets.get(party)?.balance ?? NO_CC).minus(sum(costs)),
    };
  }

  recordRead(holdings: Holdings, dso: string | undefined): void {
    const { party, coins } = holdings;
    const balance = balanceOf(coins, dso);
    this.walletsByParty.set(party, { before: balance, ...this.wallets.get(party), holdings, balance });
  }

  recordNeeds(needsOf: (party: string) => Cc): void {
    for (const [party, wallet] of this.wallets)
      this.walletsByParty.set(party, { ...wallet, needed: wallet.needed ?? needsOf(party) });
  }

  recordSent(submission: Submission): void {
    this.inFlight.add(submission);
  }

  recordAnswered(submission: Submission): void {
    this.inFlight.delete(submission);
  }

  recordCommit(deposit: Deposit, { added, cost }: Claim, time: number): void {
    this.recordPayment(deposit, { time, added });
    const wallet = this.wallets.get(deposit.party);
    if (wallet) this.walletsByParty.set(deposit.party, { ...wallet, balance: wallet.balance.minus(cost) });
  }

  /** Also one that may have been made, and has left no trace. Of several for one version, the dearest counts. */
  recordPayment({ contractId }: Deposit, payment: Payment): void {
    const earlier = this.paid.get(contractId)?.added ?? NO_CC;
    if (payment.added.below(earlier)) return;
    this.paid.set(contractId, payment);
    this.total = this.total.plus(payment.added).minus(earlier);
  }
}
