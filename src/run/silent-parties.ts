import { detailsOf, isTimeout } from '../canton/ledger-fault.ts';
import { type Contract, isDeposit } from '../deposits/deposit.ts';
import type { Fault } from '../net/fault.ts';

/** The parties whose participants must confirm a top-up, besides the payer's own. */
function confirmersOf(contract: Contract): string[] {
  return [contract.issuer, contract.operator, isDeposit(contract) ? contract.dso : undefined].filter(
    (party) => party !== undefined,
  );
}

/** Parties whose participant seems to be down. Each submission that needs one takes a whole timeout. */
export class SilentParties {
  /** With the error that names the party, or undefined if it is only suspected. */
  private readonly silent = new Map<string, Fault | undefined>();

  recordFailure(contract: Contract, fault: Fault): void {
    const named = detailsOf(fault).silentParties ?? [];
    for (const party of named) this.silent.set(party, fault);
    // A suspicion only changes the order of submissions, so a guess is good enough.
    const [suspect] = confirmersOf(contract);
    const unexplained =
      named.length === 0 &&
      (isTimeout(fault) || fault.is('congested') || fault.code === 'MEDIATOR_SAYS_TX_TIMED_OUT');
    if (unexplained && suspect && !this.silent.has(suspect)) this.silent.set(suspect, undefined);
  }

  recordCommit(contract: Contract): void {
    for (const party of confirmersOf(contract)) this.silent.delete(party);
  }

  areNeededBy(contract: Contract): boolean {
    return confirmersOf(contract).some((party) => this.silent.has(party));
  }

  /** The error that named one of the contract's parties. */
  faultFor(contract: Contract): Fault | undefined {
    return confirmersOf(contract)
      .map((party) => this.silent.get(party))
      .find(Boolean);
  }
}
