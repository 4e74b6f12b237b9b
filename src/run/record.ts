import type { Completion } from '../canton/completions.ts';
import { meaningOf } from '../canton/ledger-fault.ts';
import { consumedBy, fingerprintOf, type Receipt, type TopUpCommand } from '../canton/top-up-command.ts';
import { type Cc, NO_CC, type Price, sum } from '../deposits/amount.ts';
import { balanceOf, type Holdings, isDeposit, without } from '../deposits/deposit.ts';
import type { FundsInput } from '../deposits/funds.ts';
import { lockEndOf } from '../deposits/locks.ts';
import type { Decision } from '../deposits/plan.ts';
import { isRenewal } from '../deposits/steps.ts';
import { type Fault, passingStop } from '../net/fault.ts';
import type { Problem } from './outcome.ts';
import type { RetryBudget } from './retry-budget.ts';
import { SilentParties } from './silent-parties.ts';
import { matchVersions, track, type TrackedContract } from './tracked-contract.ts';
import { type Settlement, type Submission, UnknownOutcomes } from './unknown-outcomes.ts';

interface Wallet {
  /** As last read, less what the ledger has called archived. */
  readonly holdings: Holdings;
  readonly before: Cc;
  readonly balance: Cc;
  /** What all due deposits needed when the run first had a price. */
  readonly needed?: Cc;
}

/** All that one run knows. Others can only read it; the `record…` methods change it. */
export class RunRecord {
  private readonly walletsByParty = new Map<string, Wallet>();
  private readonly unknownOutcomes = new UnknownOutcomes();
  private readonly silentParties = new SilentParties();
  private readonly archivedIds = new Set<string>();
  /** The contract versions that this run's commits have replaced. */
  private readonly replacedIds = new Set<string>();
  private readonly commandsThatFail = new Set<string>();
  private lockedSoFar = NO_CC;

  /** Most urgent first, as of the first plan. */
  readonly contracts: readonly TrackedContract[] = [];
  readonly wallets: ReadonlyMap<string, Wallet> = this.walletsByParty;
  readonly retries: Omit<RetryBudget, `record${string}`>;
  readonly unknown: Pick<UnknownOutcomes, 'mayCommit' | 'worthWaiting' | 'toLookUp'> = this.unknownOutcomes;
  readonly silent: Pick<SilentParties, 'riskOf' | 'faultFor'> = this.silentParties;
  /** Ids that this run has consumed, or that the ledger has called archived. */
  readonly archived: ReadonlySet<string> = this.archivedIds;
  /** When the ledger called a round not open yet, by its contract id. */
  readonly prematureRounds: ReadonlyMap<string, number> = new Map();
  /** Of the last round that a plan has used. */
  readonly price: Price | undefined;
  /** What failed without ending the run, and what has ended it. */
  readonly problems: readonly Problem[] = [];
  readonly stop: Fault | undefined;

  constructor(
    private readonly budget: RetryBudget,
    private readonly ledgerTime: () => number,
  ) {
    this.retries = budget;
  }

  problemOf(party: string): Fault | undefined {
    return this.problems.find((problem) => problem.party === party)?.fault;
  }

  /**
   * What a plan may spend. It takes the reserve off these wallets and `lockedSoFar` off the run's limit, and
   * the pending claims off both. So both hold whichever of the unknown outcomes turn out to be commits.
   */
  funds(): Omit<FundsInput, 'policy'> {
    const read = [...this.wallets.values()].map((wallet) => wallet.holdings);
    const holdings = read.filter(({ party }) => !this.problemOf(party));
    return { holdings, pending: this.unknownOutcomes.claims(), lockedSoFar: this.lockedSoFar };
  }

  isKnownToFail(command: TopUpCommand): boolean {
    return this.commandsThatFail.has(fingerprintOf(command));
  }

  /** Takes in one party's read, and returns the contracts that have ended since the last. */
  recordRead(read: Holdings, dso: string | undefined): TrackedContract[] {
    const { party, contracts } = read;
    if (contracts.some(({ contractId }) => this.replacedIds.has(contractId))) {
      // Planning from it would count coin that this run has spent.
      const message = 'The ledger still lists a contract version that a top-up has replaced.';
      this.recordProblem(party, passingStop('STALE_READ', message));
      return [];
    }
    const holdings = without(read, this.archivedIds);
    const balance = balanceOf(holdings.coins, dso);
    this.walletsByParty.set(party, { before: balance, ...this.wallets.get(party), holdings, balance });

    const { versions, fresh } = matchVersions(this.contractsOf(party), contracts);
    const ended = this.contractsOf(party).filter((tracked) => !versions.has(tracked));
    // One that this run has changed stays in the report.
    for (const tracked of ended) update(tracked, { phase: 'done' });
    const dropped = new Set(ended.filter(({ commits }) => commits.length === 0));
    const added = fresh.map(track);
    this.set({ contracts: this.contracts.filter((each) => !dropped.has(each)).concat(added) });
    for (const tracked of [...versions.keys(), ...added]) {
      const current = versions.get(tracked) ?? tracked.current;
      update(tracked, { current, lockEndsAt: isDeposit(current) ? lockEndOf(current, holdings) : undefined });
    }
    return ended;
  }

  recordPlan(decisions: ReadonlyMap<TrackedContract, Decision>, price: Price | undefined): void {
    if (price) this.set({ price });
    if (this.contracts.every(({ decision }) => !decision)) this.set({ contracts: [...decisions.keys()] });
    for (const [tracked, decision] of decisions) update(tracked, { decision });
    for (const [party, wallet] of price ? this.wallets : []) {
      const needs = this.contractsOf(party).map(({ decision }) => decision?.needs ?? NO_CC);
      this.walletsByParty.set(party, { needed: sum(needs), ...wallet });
    }
  }

  recordAttempt(tracked: TrackedContract): void {
    this.budget.recordAttempt(tracked);
  }

  recordNotSent(tracked: TrackedContract): void {
    this.budget.recordNotSent(tracked);
  }

  /** Where the receipt lacks the ledger's own figures, the plan's stand. */
  recordCommit({ tracked, decision, step, command }: Submission, receipt: Receipt): void {
    const { deposit } = command;
    const current = receipt.successor ?? { ...deposit, locked: step.after, failing: false };
    const added = current.locked.minus(deposit.locked);
    const stepsLeft = decision.steps.slice(decision.steps.indexOf(step) + 1);
    // A due deposit that was only renewed can still get coin that another contract leaves.
    const finished = isRenewal(step) ? decision.verdict.state !== 'due' : stepsLeft.length === 0;
    update(tracked, {
      current,
      lockEndsAt: receipt.lockEndsAt,
      phase: finished ? 'done' : 'begun',
      decision: { ...decision, steps: stepsLeft, renewal: undefined },
      added: tracked.added.plus(added),
      commits: [...tracked.commits, { updateId: receipt.updateId, trafficBytes: receipt.trafficBytes }],
    });
    this.lockedSoFar = this.lockedSoFar.plus(added);
    const wallet = this.wallets.get(deposit.party);
    const cost = receipt.cost ?? step.cost;
    if (wallet) this.walletsByParty.set(deposit.party, { ...wallet, balance: wallet.balance.minus(cost) });
    for (const id of consumedBy(command)) this.archivedIds.add(id);
    this.replacedIds.add(deposit.contractId);
    this.unknownOutcomes.closeVersion(command);
    this.budget.recordCommit(tracked);
    this.silentParties.recordCommit(deposit);
  }

  recordRejection(submission: Submission, fault: Fault, sent: boolean): void {
    this.learnFrom(submission, fault);
    if (fault.action !== 'stop') this.budget.recordFailure(submission.tracked);
    // The participant fetches the transaction after the commit, so even a plain error can hide one.
    // But with the token refused twice, it would answer no question about that either.
    if (sent && fault.code !== 'UNAUTHENTICATED') this.unknownOutcomes.add(submission, fault);
  }

  recordUnknownOutcome(submission: Submission, fault: Fault): void {
    this.learnFrom(submission, fault);
    this.budget.recordFailure(submission.tracked);
    this.unknownOutcomes.add(submission, fault);
  }

  /** Its command is known to fail without being sent: it has failed before, or a rehearsal has. */
  recordKnownToFail(tracked: TrackedContract, lastFault = tracked.lastFault): void {
    update(tracked, { phase: 'rejected', lastFault });
  }

  recordCompletions(completions: readonly Completion[], lookedUp: readonly Submission[]): Settlement[] {
    return completions.flatMap((each) => this.apply(this.unknownOutcomes.settleByCompletion(each, lookedUp)));
  }

  /** Comes before `recordRead`, because it compares the read with what was known until then. */
  recordSpentInputs(read: Holdings, completions: readonly Completion[] | undefined): Settlement[] {
    return this.apply(this.unknownOutcomes.settleByRead(read, completions, this.contractsOf(read.party)));
  }

  /** A problem of a party's ends that party's part in the run. */
  recordProblem(party: string | undefined, fault: Fault): void {
    if (party && this.problemOf(party)) return;
    this.set({ problems: [...this.problems, { party, fault }] });
  }

  recordStop(fault: Fault): void {
    this.set({ stop: this.stop ?? fault });
  }

  private set(changes: Partial<RunRecord>): void {
    Object.assign(this, changes);
  }

  private contractsOf(party: string): TrackedContract[] {
    return this.contracts.filter(({ current }) => current.party === party);
  }

  private apply(settlements: Settlement[]): Settlement[] {
    for (const settlement of settlements) {
      const { submission, outcome } = settlement;
      if (outcome === 'committed') this.recordCommit(submission, settlement.commit);
      if (outcome === 'rejected') this.learnFrom(submission, settlement.fault);
      if (outcome === 'overtaken') this.archivedIds.add(submission.command.deposit.contractId);
      if (outcome === 'untraceable') this.lockedSoFar = this.lockedSoFar.plus(submission.step.added);
    }
    return settlements;
  }

  /** Takes in what an error says of the contract, its inputs and the run. */
  private learnFrom({ tracked, command }: Submission, fault: Fault): void {
    const permanent = fault.action === 'blocked' && tracked.phase !== 'done';
    update(tracked, { lastFault: fault, phase: permanent ? 'rejected' : tracked.phase });
    this.silentParties.recordFailure(command.deposit, fault);
    const { rules, round, userServiceId } = command;
    const meaning = meaningOf(fault);
    if (meaning === 'archived-input') {
      const used = [...consumedBy(command), rules.contractId, round.contractId, userServiceId];
      for (const id of used) if (id && fault.names(id)) this.archivedIds.add(id);
    }
    if (meaning === 'locked-input') this.unknownOutcomes.noteLocked(command.coins);
    if (meaning === 'round-not-open') {
      this.set({ prematureRounds: new Map(this.prematureRounds).set(round.contractId, this.ledgerTime()) });
    }
    if (meaning === 'repeatable') this.commandsThatFail.add(fingerprintOf(command));
    if (fault.action !== 'stop') return;
    if (meaning === 'one-party') this.recordProblem(command.deposit.party, fault);
    else this.recordStop(fault);
  }
}

/** A tracked contract is read-only everywhere else. */
function update(tracked: TrackedContract, changes: Partial<TrackedContract>): void {
  Object.assign(tracked, changes);
}
