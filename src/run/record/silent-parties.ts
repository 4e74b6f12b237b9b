import { wentUnanswered } from '../../canton/errors/traits.ts';
import { type Contract, isDeposit } from '../../deposits/contracts/deposit.ts';
import type { Fault } from '../../net/fault.ts';

/** The parties whose participants must confirm a top-up, besides the payer's own. */
function confirmersOf(contract: Contract): string[] {
  return [contract.issuer, contract.operator, isDeposit(contract) ? contract.dso : undefined].filter(
    (party) => party !== undefined,
  );
}

/** Parties whose participant seems to be down. Each submission that needs one takes a whole timeout. */
export class SilentParties {
  /** With the error in which the ledger named them. */
  private readonly named = new Map<string, Fault>();
  /** For each party, how many failures that named nobody it had a part in: timeouts, and faults of the node. */
  private readonly suspected = { timeouts: new Map<string, number>(), faults: new Map<string, number>() };

  recordFailure(contract: Contract, fault: Fault): void {
    const named = fault.details.silentParties ?? [];
    for (const party of named) this.named.set(party, fault);
    // A suspicion only changes the order of submissions, so a guess is good enough.
    if (named.length > 0 || !(wentUnanswered(fault) || fault.is('congested'))) return;
    const counts = this.suspected[wentUnanswered(fault) ? 'timeouts' : 'faults'];
    for (const party of confirmersOf(contract)) counts.set(party, (counts.get(party) ?? 0) + 1);
  }

  recordCommit(contract: Contract): void {
    for (const party of confirmersOf(contract))
      for (const parties of [this.named, ...Object.values(this.suspected)]) parties.delete(party);
  }

  /** Of two contracts, the one with the higher figure is the likelier to meet that failure. */
  riskOf(contract: Contract, failure: keyof typeof this.suspected): number {
    if (this.faultFor(contract)) return Infinity;
    return confirmersOf(contract).reduce((sum, party) => sum + (this.suspected[failure].get(party) ?? 0), 0);
  }

  /** The error that named one of the contract's parties. */
  faultFor(contract: Contract): Fault | undefined {
    return confirmersOf(contract)
      .map((party) => this.named.get(party))
      .find(Boolean);
  }
}
