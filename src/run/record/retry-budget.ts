import type { TrackedContract } from './tracked-contract.ts';

/** A contract's first attempt is free. Each attempt after a failure spends one retry, which all contracts share. */
export class RetryBudget {
  private spent = 0;
  /** Since each contract's last commit, so that the next step of a long top-up is no retry. */
  private readonly failures = new Map<TrackedContract, number>();

  constructor(readonly size: number) {}

  get used(): number {
    return this.spent;
  }

  get left(): number {
    return this.size - this.spent;
  }

  isRetry(contract: TrackedContract): boolean {
    return this.failures.has(contract);
  }

  allows(contract: TrackedContract): boolean {
    return !this.isRetry(contract) || this.left > 0;
  }

  /** Those that have failed more often than another. They wait, so that every first attempt comes before any second. */
  mustWait(contracts: readonly TrackedContract[]): TrackedContract[] {
    const failuresOf = (contract: TrackedContract): number => this.failures.get(contract) ?? 0;
    const fewest = contracts.reduce((least, contract) => Math.min(least, failuresOf(contract)), Infinity);
    return contracts.filter((contract) => failuresOf(contract) > fewest);
  }

  recordAttempt(contract: TrackedContract): void {
    if (this.isRetry(contract)) this.spent++;
  }

  /** The attempt never left this machine, so it costs nothing. */
  recordNotSent(contract: TrackedContract): void {
    if (this.isRetry(contract)) this.spent--;
  }

  recordFailure(contract: TrackedContract): void {
    this.failures.set(contract, (this.failures.get(contract) ?? 0) + 1);
  }

  recordCommit(contract: TrackedContract): void {
    this.failures.delete(contract);
  }
}
