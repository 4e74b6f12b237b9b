import type { Completion } from '../../canton/commands/completions.ts';
import type { Receipt } from '../../canton/commands/receipt.ts';
import { consumedBy, fingerprintOf, type TopUpCommand } from '../../canton/commands/top-up-command.ts';
import { meaningOf } from '../../canton/errors/meanings.ts';
import { type Cc, NO_CC, type Price, sum } from '../../deposits/amount.ts';
import type { Planned } from '../../deposits/check.ts';
import {
  balanceOf,
  type Contract,
  type Deposit,
  type Holdings,
  isDeposit,
  type Kind,
  without,
} from '../../deposits/contracts/deposit.ts';
import type { FundsInput } from '../../deposits/funding/funds.ts';
import { type Payment, totalOf } from '../../deposits/limits/recent-history.ts';
import { coinIsGone, lockEndOf } from '../../deposits/contracts/locks.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import type { Problem, RehearsedFigures } from '../../outcome/outcome.ts';
import { faultReason, type Reason, type Warning } from '../../outcome/reasons.ts';
import { harmAfterUncheckedCommit, staleRead } from '../../outcome/sentences/faults.ts';
import { addRemark, bookCommit, harmShownByRead } from './after-commit.ts';
import type { RetryBudget } from './retry-budget.ts';
import { SilentParties } from './silent-parties.ts';
import { type ContractState, matchVersions, track, type TrackedContract } from './tracked-contract.ts';
import { plannedFor, type Settlement, type Submission, UnknownOutcomes } from './unknown-outcomes.ts';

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
  private readonly paid = new Map<string, Payment>();
  private readonly harmByKind = new Map<Kind, Deposit>();
  private readonly prematureSince = new Map<string, number>();
  private readonly problemList: Problem[] = [];
  private readonly warningList: Warning[] = [];
  private states: ContractState[] = [];
  private lastPrice: Price | undefined;
  private stopFault: Fault | undefined;

  readonly wallets: ReadonlyMap<string, Wallet> = this.walletsByParty;
  readonly retries: Omit<RetryBudget, `record${string}`>;
  readonly unknown: Pick<UnknownOutcomes, 'mayCommit' | 'worthWaiting' | 'toLookUp'> = this.unknownOutcomes;
  readonly silent: Pick<SilentParties, 'riskOf' | 'faultFor'> = this.silentParties;
  /** Ids that this run has consumed, or that the ledger has called archived. */
  readonly archived: ReadonlySet<string> = this.archivedIds;
  /** What this run has locked, or may have without a trace, by the contract version that it consumed. */
  readonly payments: ReadonlyMap<string, Payment> = this.paid;
  /** For each kind whose package has done harm, the deposit that it did it to. */
  readonly harmed: ReadonlyMap<Kind, Deposit> = this.harmByKind;
  /** When the ledger called a round not open yet, by its contract id. */
  readonly prematureRounds: ReadonlyMap<string, number> = this.prematureSince;
  /** What failed without ending the run. */
  readonly problems: readonly Problem[] = this.problemList;
  readonly warnings: readonly Warning[] = this.warningList;

  constructor(
    private readonly budget: RetryBudget,
    private readonly ledgerTime: () => number,
    private readonly policy: Planned['policy'],
  ) {
    this.retries = budget;
  }

  /** Most urgent first, as of the first plan. */
  get contracts(): readonly TrackedContract[] {
    return this.states;
  }

  /** Of the last round that a plan has used. */
  get price(): Price | undefined {
    return this.lastPrice;
  }

  /** What has ended the run. */
  get stop(): Fault | undefined {
    return this.stopFault;
  }

  problemOf(party: string): Fault | undefined {
    return this.problems.find((problem) => problem.party === party)?.fault;
  }

  /**
   * What a plan may spend. It takes the reserve off these wallets and `lockedSoFar` off the run's limit, and
   * the pending claims off both. So both hold whichever of the unknown outcomes turn out to be commits.
   */
  funds(): Pick<FundsInput, 'holdings' | 'pending' | 'lockedSoFar'> {
    const read = [...this.wallets.values()].map((wallet) => wallet.holdings);
    const holdings = read.filter(({ party }) => !this.problemOf(party));
    return {
      holdings,
      pending: this.unknownOutcomes.claims(),
      lockedSoFar: totalOf([...this.paid.values()]),
    };
  }

  maySubmit(tracked: TrackedContract): boolean {
    return this.budget.allows(tracked) && !this.harmed.has(tracked.current.kind);
  }

  isKnownToFail(command: TopUpCommand): boolean {
    return this.commandsThatFail.has(fingerprintOf(command));
  }

  /** Takes in one party's read, and returns the contracts that have ended since the last. */
  recordRead(read: Holdings, dso: string | undefined): TrackedContract[] {
    const { party, contracts } = read;
    if (contracts.some(({ contractId }) => this.replacedIds.has(contractId))) {
      // Planning from it would count coin that this run has spent.
      this.recordProblem(party, staleRead());
      return [];
    }
    const holdings = without(read, this.archivedIds);
    const balance = balanceOf(holdings.coins, dso);
    this.walletsByParty.set(party, { before: balance, ...this.wallets.get(party), holdings, balance });

    const { versions, fresh } = matchVersions(this.contractsOf(party), contracts);
    const ended = this.contractsOf(party).filter((tracked) => !versions.has(tracked));
    // One that this run has changed stays in the report.
    for (const tracked of ended) writable(tracked).phase = 'done';
    const dropped = new Set(ended.filter(({ commits }) => commits.length === 0));
    const added = fresh.map(track);
    this.states = this.states.filter((each) => !dropped.has(each)).concat(added);
    for (const tracked of [...versions.keys(), ...added])
      this.follow(writable(tracked), versions.get(tracked) ?? tracked.current, holdings);
    return ended;
  }

  recordPlan(decisions: ReadonlyMap<TrackedContract, Decision>, price: Price | undefined): void {
    this.lastPrice = price ?? this.lastPrice;
    if (this.contracts.every(({ decision }) => !decision)) this.states = [...decisions.keys()];
    for (const [tracked, decision] of decisions) writable(tracked).decision = decision;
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

  recordCommit(submission: Submission, receipt: Receipt): void {
    const { tracked, step, command } = submission;
    const { deposit } = command;
    const planned = plannedFor(submission, this.policy, this.ledgerTime());
    const { added, deviation, checked } = bookCommit(writable(tracked), submission, receipt, planned);
    if (deviation?.code === 'harm' && !this.harmed.has(deposit.kind))
      this.harmByKind.set(deposit.kind, deposit);
    this.paid.set(deposit.contractId, { time: this.ledgerTime(), added: added.atLeast(NO_CC) });
    const wallet = this.wallets.get(deposit.party);
    const cost = receipt.coin?.fromWallet ?? step.cost;
    if (wallet) this.walletsByParty.set(deposit.party, { ...wallet, balance: wallet.balance.minus(cost) });
    for (const id of consumedBy(command)) if (receipt.archived?.has(id) ?? true) this.archivedIds.add(id);
    if (this.archived.has(deposit.contractId)) this.replacedIds.add(deposit.contractId);
    this.unknownOutcomes.closeVersion(command);
    this.silentParties.recordCommit(deposit);
    // After a step that fell short the next is a retry, or a package that adds specks would get steps without end.
    const asPlanned = checked && !deviation;
    if (!asPlanned && added.below(step.added)) this.budget.recordFailure(tracked);
    else this.budget.recordCommit(tracked);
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

  /** Its command is not sent: it has failed before, or its rehearsal stands in the way. */
  recordNotToSubmit(tracked: TrackedContract, reason?: Reason): void {
    const state = writable(tracked);
    state.phase = 'rejected';
    state.blockedBy = reason;
  }

  /** For a preview. A run reports what its commits show. */
  recordRehearsal(tracked: TrackedContract, remark: Reason | undefined, figures?: RehearsedFigures): void {
    const state = writable(tracked);
    addRemark(state, remark);
    if (figures) state.rehearsed = figures;
  }

  /** Comes before the two below, so that the commit which they find is booked with its own transaction. */
  recordReceipt(submission: Submission, receipt: Receipt): void {
    this.unknownOutcomes.noteReceipt(submission, receipt);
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
    this.problemList.push({ party, fault });
  }

  recordWarning(warning: Warning): void {
    this.warningList.push(warning);
  }

  recordStop(fault: Fault): void {
    this.stopFault ??= fault;
  }

  /** Moves a contract on to the version that a read shows. */
  private follow(state: ContractState, current: Contract, holdings: Holdings): void {
    state.current = current;
    state.lapsed = isDeposit(current) && coinIsGone(current, holdings);
    state.lockEndsAt = isDeposit(current) ? lockEndOf(current, holdings) : undefined;
    const harm = harmShownByRead(state);
    state.uncheckedPlan = undefined;
    if (!harm) return;
    const fault = harmAfterUncheckedCommit(current, harm);
    state.phase = 'done';
    state.blockedBy = faultReason(fault);
    this.recordStop(fault);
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
      if (outcome !== 'untraceable') continue;
      const { contractId } = submission.command.deposit;
      const added = submission.step.added.atLeast(this.paid.get(contractId)?.added ?? NO_CC);
      this.paid.set(contractId, { time: this.ledgerTime(), added });
    }
    return settlements;
  }

  /** Takes in what an error says of the contract, its inputs and the run. */
  private learnFrom({ tracked, command }: Submission, fault: Fault): void {
    const state = writable(tracked);
    state.lastFault = fault;
    if (fault.action === 'blocked' && state.phase !== 'done') state.phase = 'rejected';
    this.silentParties.recordFailure(command.deposit, fault);
    const { rules, round, userServiceId } = command;
    const meaning = meaningOf(fault);
    if (meaning === 'archived-input') {
      const used = [...consumedBy(command), rules.contractId, round.contractId, userServiceId];
      for (const id of used) if (id && fault.names(id)) this.archivedIds.add(id);
    }
    if (meaning === 'locked-input') this.unknownOutcomes.noteLocked(command.coins);
    if (meaning === 'round-not-open') this.prematureSince.set(round.contractId, this.ledgerTime());
    if (meaning === 'repeatable') this.commandsThatFail.add(fingerprintOf(command));
    if (fault.action !== 'stop') return;
    if (meaning === 'one-party') this.recordProblem(command.deposit.party, fault);
    else this.recordStop(fault);
  }
}

/** Only the record may change a contract's state. */
const writable = (tracked: TrackedContract): ContractState => tracked;
