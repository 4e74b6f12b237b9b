import pLimit from 'p-limit';
import type { Receipt } from '../canton/commands/receipt.ts';
import { commandFor } from '../canton/commands/top-up-command.ts';
import { NO_CC } from '../deposits/amount.ts';
import type { Coin } from '../deposits/contracts/deposit.ts';
import type { Step } from '../deposits/funding/steps.ts';
import { claimOf, gate } from '../deposits/gate.ts';
import { lackOf } from '../deposits/needs/due.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';
import type { Reason } from '../outcome/reasons.ts';
import type { RunContext } from './context.ts';
import { logCommit, logFailure, logRetry } from './log-lines.ts';
import type { Pass } from './next-action.ts';
import { type Attempt, notRehearsed, type Submission } from './record/submission.ts';
import type { TrackedContract } from './record/tracked-contract.ts';
import { clearanceAfter } from './rehearsal/clearance.ts';

/** A command needs this long to be sequenced while its round is still open. */
const CLOSING_MARGIN_MS = 30_000;

/** What a step leaves for the steps that depend on it. */
type Outputs = Pick<Receipt, 'successor' | 'locks' | 'change'>;

export interface PassResult {
  commits: number;
  readonly faults: Fault[];
  /** Steps that were not sent, and how many of those were first attempts. */
  unsent: number;
  untried: number;
}

/** Rehearses and sends the steps of one pass, each as soon as the coins that it spends exist. */
export class Submitter {
  private readonly result: PassResult = { commits: 0, faults: [], unsent: 0, untried: 0 };
  private readonly outputs = new Map<Step, Promise<Outputs>>();
  private readonly roundEndsAt: number;
  /** The rest of the plan would only waste traffic, so the run must read again first. */
  private halted = false;
  /** A blocked contract has left its share, so a partial top-up could be larger than planned. */
  private coinFreed = false;

  constructor(
    private readonly pass: Pass,
    private readonly context: RunContext,
  ) {
    // A round can outlive its target. If it is the best there is, only the ledger can say that it has closed.
    const closing = pass.round.closesAt - CLOSING_MARGIN_MS;
    this.roundEndsAt = closing > context.network.clock.now() ? closing : Infinity;
  }

  /** After a fault of the node, one submission goes alone, so that an outage does not cost every contract a retry. */
  async send(nodeWasDown: boolean): Promise<PassResult> {
    const { config, record, onProgress } = this.context;
    const { offset, decisions } = this.pass;
    const limited = pLimit(nodeWasDown ? 1 : config.concurrency);
    let done = record.contracts.filter(({ phase }) => phase === 'done').length;
    const total = done + decisions.size;
    onProgress?.({ done, total });

    const perform = async (tracked: TrackedContract, decision: Decision, step: Step): Promise<Outputs> => {
      const previous = step.previous && (await this.outputs.get(step.previous));
      const deposit = step.previous ? previous?.successor : step.deposit;
      const coins: Coin[] = [];
      for (const input of step.inputs) {
        const coin = 'changeOf' in input ? (await this.outputs.get(input.changeOf))?.change : input;
        if (coin) coins.push(coin);
      }
      const holdings = record.spending.wallets.get(step.deposit.party)?.holdings;
      const inputsExist = deposit && holdings && coins.length === step.inputs.length;
      if (!inputsExist) return this.leaveUnsent(tracked, []);
      const command = {
        ...commandFor(deposit, step, coins, holdings, this.pass),
        locks: previous?.locks ?? holdings.locks,
        byHand: this.context.byHand !== undefined,
      };
      const outputs = await limited(() => this.attempt({ tracked, decision, step, command, offset }));
      if (this.result.commits > 0) limited.concurrency = config.concurrency;
      if (tracked.phase === 'done') onProgress?.({ done: ++done, total });
      return outputs;
    };
    for (const [tracked, decision] of decisions) {
      for (const step of decision.steps) this.outputs.set(step, perform(tracked, decision, step));
    }
    await Promise.all(this.outputs.values());
    return this.result;
  }

  private async attempt(attempt: Attempt): Promise<Outputs> {
    const { tracked, step, command } = attempt;
    const { config, record, rehearser } = this.context;
    const { policy } = config;
    if (!this.maySend(attempt)) return this.leaveUnsent(tracked, command.coins);
    if (record.ruledOut.isKnownToFail(command)) return this.blocked(attempt);

    const rehearsal = await rehearser.rehearse(attempt);
    const afterHarm = rehearser.harmfulKinds.has(command.deposit.kind);
    const clearance = clearanceAfter(rehearsal, policy.requireRehearsal, afterHarm);
    if (clearance.action === 'block') return this.blocked(attempt, clearance.reason);
    // Another submission may have failed, or done harm, during the rehearsal.
    if (!this.maySend(attempt)) return this.leaveUnsent(tracked, command.coins);
    if (clearance.action === 'fail') {
      this.logRetry(attempt);
      record.recordFailedRehearsal(attempt, clearance.fault);
      return this.failed(attempt, clearance.fault);
    }

    // Nothing is awaited from here until the submission is in the tally.
    const { rehearsed, unrehearsed } = clearance;
    const now = this.context.network.clock.now();
    const outgoing = { deposit: command.deposit, step, price: this.pass.round.price, now, rehearsed };
    const breach = gate(outgoing, record.tally(attempt, this.pass.lockedBeforeRun), policy);
    if (breach) return this.blocked(attempt, breach);
    const lack = lackOf(command.deposit, policy, outgoing.price) ?? NO_CC;
    return this.submit({ ...attempt, claim: claimOf(outgoing, rehearsed), lack, unrehearsed });
  }

  private async submit(submission: Submission): Promise<Outputs> {
    const { network, record, signal, cutOff, onIncident } = this.context;
    this.logRetry(submission);
    const unchecked = notRehearsed(submission);
    if (unchecked) onIncident?.(submission.command.deposit, unchecked);
    record.recordSent(submission);
    const answer = await network.ledger.submit(submission.command, signal, cutOff);
    record.recordAnswer(submission, answer);
    return 'receipt' in answer
      ? this.committed(submission, answer.receipt)
      : this.failed(submission, answer.fault);
  }

  private logRetry({ tracked, command }: Attempt): void {
    const { record, contractLog } = this.context;
    if (record.retries.isRetry(tracked))
      logRetry(contractLog, command.deposit, record.retries.used + 1, record.retries.size);
  }

  private maySend({ tracked, decision, command }: Attempt): boolean {
    const { network, record, signal } = this.context;
    const runIsEnding = signal.aborted || record.runWide.stop !== undefined;
    const roundIsClosing = network.clock.now() >= this.roundEndsAt;
    this.halted ||= runIsEnding || roundIsClosing;
    const couldGetMore = this.coinFreed && decision.shortfall.length > 0;
    if (this.halted || couldGetMore) return false;
    return record.maySubmit(tracked) && !record.runWide.faultOf(command.deposit.party);
  }

  private committed(submission: Submission, receipt: Receipt): Outputs {
    const { step } = submission;
    const { successor, locks, change } = receipt;
    logCommit(this.context.contractLog, submission, receipt);
    this.result.commits++;
    // The later steps rest on this one's figures.
    const lessChange = step.change.above(change?.amount ?? NO_CC);
    this.halted ||=
      lessChange || successor?.locked.compare(step.after) !== 0 || submission.tracked.blockedBy !== undefined;
    return { successor, locks, change };
  }

  private failed(attempt: Attempt, fault: Fault): Outputs {
    this.result.faults.push(fault);
    if (fault.action === 'stop') return {};
    logFailure(this.context.contractLog, attempt, fault);
    // After any other fault the ledger may have changed, others may fail alike, or a commit may be unchecked.
    this.halted ||= fault.action !== 'blocked';
    this.coinFreed ||= fault.action === 'blocked';
    // The coin of a submission that may still commit is not passed on.
    return fault.action === 'unknown' ? {} : passOn(attempt.command.coins);
  }

  private blocked({ tracked, command }: Attempt, reason?: Reason): Outputs {
    this.context.record.recordNotToSubmit(tracked, reason);
    this.coinFreed = true;
    return this.leaveUnsent(tracked, command.coins);
  }

  private leaveUnsent(tracked: TrackedContract, coins: readonly Coin[]): Outputs {
    this.result.unsent++;
    if (!this.context.record.retries.isRetry(tracked)) this.result.untried++;
    return passOn(coins);
  }
}

/** An unspent coin can stand in for the smaller change that it would have left. */
function passOn(coins: readonly Coin[]): Outputs {
  return coins.length === 1 ? { change: coins[0] } : {};
}
