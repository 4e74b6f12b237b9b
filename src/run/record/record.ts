import type { Completion } from '../../canton/commands/completions.ts';
import type { Receipt } from '../../canton/commands/receipt.ts';
import type { Answer } from '../../canton/ledger.ts';
import { type Cc, NO_CC, type Price, sum } from '../../deposits/amount.ts';
import type { Planned } from '../../deposits/check.ts';
import {
  type Contract,
  type Deposit,
  type Holdings,
  type Kind,
  without,
} from '../../deposits/contracts/deposit.ts';
import type { Chain } from '../../deposits/contracts/identity.ts';
import type { FundsInput } from '../../deposits/funding/funds.ts';
import { isRenewal } from '../../deposits/funding/steps.ts';
import { claimOf, type Tally } from '../../deposits/gate.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import type { RehearsedFigures } from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';
import { staleRead } from '../../outcome/sentences/faults.ts';
import { addReason, bookCommit, bookUntraceable, checkByRead } from './after-commit.ts';
import type { ContractList } from './contract-list.ts';
import type { RetryBudget } from './retry-budget.ts';
import { RuledOut } from './ruled-out.ts';
import { RunWide } from './run-wide.ts';
import { SilentParties } from './silent-parties.ts';
import { Spending } from './spending.ts';
import { type Attempt, pendingClaimsOf, plannedFor, type Submission } from './submission.ts';
import { type TrackedContract, writable } from './tracked-contract.ts';
import { type Settlement, UnknownOutcomes } from './unknown-outcomes.ts';

/** A part of the record, without the methods that change it. */
type ReadOnly<Part> = Omit<Part, `record${string}`>;

/** All that one run knows. Others can only read it; the `record…` methods tell each part what concerns it. */
export class RunRecord {
  private readonly parts = {
    spending: new Spending(),
    ruledOut: new RuledOut(),
    unknown: new UnknownOutcomes(),
    silent: new SilentParties(),
  };
  private readonly harmByKind = new Map<Kind, Deposit>();
  private lastPrice: Price | undefined;

  readonly list: ReadOnly<ContractList>;
  readonly retries: ReadOnly<RetryBudget>;
  readonly spending: ReadOnly<Spending> = this.parts.spending;
  readonly ruledOut: ReadOnly<RuledOut> = this.parts.ruledOut;
  readonly silent: ReadOnly<SilentParties> = this.parts.silent;
  readonly unknown: Pick<UnknownOutcomes, 'mayCommit' | 'worthWaiting' | 'toLookUp'> = this.parts.unknown;
  readonly runWide = new RunWide();
  /** For each kind whose package has done harm, the deposit that it did it to. */
  readonly harmed: ReadonlyMap<Kind, Deposit> = this.harmByKind;

  constructor(
    private readonly contractList: ContractList,
    private readonly budget: RetryBudget,
    private readonly ledgerTime: () => number,
    private readonly policy: Planned['policy'],
    private readonly onHarm?: (contract: Contract, reason: Reason) => void,
  ) {
    this.list = contractList;
    this.retries = budget;
  }

  get contracts(): readonly TrackedContract[] {
    return this.list.reported;
  }

  /** Of the last round that a plan has used. */
  get price(): Price | undefined {
    return this.lastPrice;
  }

  /**
   * What a plan may spend. It takes the reserve off these wallets and `lockedSoFar` off the run's limit, and
   * the pending claims off both. So both hold whichever of the unknown outcomes turn out to be commits.
   */
  funds(): Pick<FundsInput, 'holdings' | 'pending' | 'lockedSoFar'> {
    const read = [...this.spending.wallets.values()].map((wallet) => wallet.holdings);
    const holdings = read.filter(({ party }) => !this.runWide.faultOf(party));
    return {
      holdings,
      pending: pendingClaimsOf(this.unknown.mayCommit()),
      lockedSoFar: this.spending.locked,
    };
  }

  /** For the gate. `lockedBeforeRun` is what other runs have locked within the daily limit's period. */
  tally({ tracked, command }: Attempt, lockedBeforeRun: Cc | undefined): Tally {
    const { lockedInRun, inWallet } = this.spending.atWorst(command.deposit, this.unknown.mayCommit());
    return {
      isRetry: this.retries.isRetry(tracked),
      retriesLeft: this.retries.left,
      leftOfFill: tracked.mayHaveBeenPaid ? NO_CC : tracked.leftOfFill,
      lockedInRun,
      lockedInDay: lockedBeforeRun?.plus(lockedInRun),
      inWallet,
    };
  }

  maySubmit(tracked: TrackedContract): boolean {
    return this.budget.allows(tracked) && !this.harmed.has(tracked.current.kind);
  }

  /** Takes in one party's read, and returns the contracts that it has lost sight of. */
  recordRead(read: Holdings, offset: number, chain: Chain, dso: string | undefined): TrackedContract[] {
    if (this.ruledOut.isStale(read)) {
      this.runWide.recordFault(read.party, staleRead());
      return [];
    }
    const holdings = without(read, this.ruledOut.archived);
    this.parts.spending.recordRead(holdings, dso);
    const lost = this.contractList.recordRead(holdings, offset, chain);
    for (const tracked of this.contractsOf(read.party)) {
      const fault = checkByRead(writable(tracked), chain);
      if (fault) this.runWide.recordStop(fault);
    }
    return lost;
  }

  recordPlan(decisions: ReadonlyMap<TrackedContract, Decision>, price: Price | undefined): void {
    this.contractList.recordPlan(decisions);
    if (!price) return;
    this.lastPrice = price;
    this.parts.spending.recordNeeds((party) =>
      sum(this.contractsOf(party).map(({ decision }) => decision?.needs ?? NO_CC)),
    );
  }

  recordSent(submission: Submission): void {
    this.budget.recordAttempt(submission.tracked);
    this.parts.spending.recordSent(submission);
  }

  recordAnswer(submission: Submission, answer: Answer): void {
    this.parts.spending.recordAnswered(submission);
    if ('receipt' in answer) {
      this.recordCommit(submission, answer.receipt);
      return;
    }
    const { fault, sent } = answer;
    if (!sent) this.budget.recordNotSent(submission.tracked);
    this.recordFailure(submission, fault);
    // The participant fetches the transaction after the commit, so even a plain error can hide one.
    // But with the token refused twice, it would answer no question about that either.
    if (sent && fault.code !== 'UNAUTHENTICATED') this.parts.unknown.add(submission, fault);
  }

  /** Nothing was sent, and the attempt is spent. */
  recordFailedRehearsal(attempt: Attempt, fault: Fault): void {
    this.budget.recordAttempt(attempt.tracked);
    this.recordFailure(attempt, fault);
  }

  /** Its command is not sent: it has failed before, or its rehearsal or the gate stands in the way. */
  recordNotToSubmit(tracked: TrackedContract, reason?: Reason): void {
    const state = writable(tracked);
    state.phase = 'rejected';
    state.blockedBy = reason;
  }

  /** For a preview. A run reports what its commits show. */
  recordRehearsal(tracked: TrackedContract, reason: Reason | undefined, figures?: RehearsedFigures): void {
    const state = writable(tracked);
    addReason(state, reason);
    if (figures) state.rehearsed = figures;
  }

  /** Comes before the two below, so that the commit which they find is booked with its own transaction. */
  recordReceipt(submission: Submission, receipt: Receipt | 'none'): void {
    this.parts.unknown.noteReceipt(submission, receipt);
  }

  recordCompletions(completions: readonly Completion[], lookedUp: readonly Submission[]): Settlement[] {
    return completions.flatMap((each) => this.apply(this.parts.unknown.settleByCompletion(each, lookedUp)));
  }

  /** Comes before `recordRead`, so that each contract is followed from the version that its commit has made. */
  recordSpentInputs(read: Holdings, completions: readonly Completion[], chain: Chain): Settlement[] {
    return this.apply(
      this.parts.unknown.settleByRead(read, completions, chain, this.contractsOf(read.party)),
    );
  }

  private recordCommit(submission: Submission, receipt: Receipt): void {
    const { tracked, step, command } = submission;
    const { deposit } = command;
    const planned = plannedFor(submission, this.policy, this.ledgerTime());
    const { added, mismatch, checked } = bookCommit(writable(tracked), submission, receipt, planned);
    if (mismatch?.code === 'harm' && !this.harmed.has(deposit.kind)) {
      this.harmByKind.set(deposit.kind, deposit);
      this.onHarm?.(deposit, mismatch);
    }
    this.parts.spending.recordCommit(
      deposit,
      checked ? claimOf(planned, receipt) : submission.claim,
      planned.now,
    );
    this.parts.ruledOut.recordCommit(command, receipt);
    this.parts.unknown.closeVersion(command);
    this.parts.silent.recordCommit(deposit);
    // After a step that fell short the next is a retry, or a package that adds specks would get steps without end.
    const asPlanned = checked && !mismatch;
    if (!asPlanned && added.below(step.added)) this.budget.recordFailure(tracked);
    else this.budget.recordCommit(tracked);
  }

  private recordFailure(attempt: Attempt, fault: Fault): void {
    this.learnFrom(attempt, fault);
    if (fault.action !== 'stop') this.budget.recordFailure(attempt.tracked);
  }

  private apply(settlements: Settlement[]): Settlement[] {
    for (const settlement of settlements) {
      const { submission, outcome } = settlement;
      const { tracked, command, step, claim } = submission;
      if (outcome === 'committed') this.recordCommit(submission, settlement.commit);
      if (outcome === 'rejected') this.learnFrom(submission, settlement.fault);
      if (outcome === 'overtaken') this.parts.ruledOut.recordOvertaken(command);
      if (outcome !== 'untraceable') continue;
      this.parts.spending.recordPayment(command.deposit, { time: this.ledgerTime(), added: claim.added });
      if (!isRenewal(step)) bookUntraceable(writable(tracked));
    }
    return settlements;
  }

  /** Takes in what an error says of the contract, its inputs and the run. */
  private learnFrom({ tracked, command }: Attempt, fault: Fault): void {
    const state = writable(tracked);
    state.lastFault = fault;
    if (fault.action === 'blocked' && state.phase !== 'done') state.phase = 'rejected';
    this.parts.silent.recordFailure(command.deposit, fault);
    this.parts.ruledOut.recordFault(command, fault, this.ledgerTime());
    if (fault.is('locked-input')) this.parts.unknown.noteLocked(command.coins);
    if (fault.action !== 'stop') return;
    if (fault.is('one-party')) this.runWide.recordFault(command.deposit.party, fault);
    else this.runWide.recordStop(fault);
  }

  private contractsOf(party: string): TrackedContract[] {
    return this.contracts.filter(({ current }) => current.party === party);
  }
}
