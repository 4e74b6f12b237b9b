import pLimit from 'p-limit';
import type { Receipt } from '../canton/commands/receipt.ts';
import { commandFor } from '../canton/commands/top-up-command.ts';
import { NO_CC } from '../deposits/amount.ts';
import type { Coin } from '../deposits/contracts/deposit.ts';
import type { Step } from '../deposits/funding/steps.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';
import type { Reason } from '../outcome/reasons.ts';
import type { RunContext } from './context.ts';
import { logCommit, logFailure, logRetry } from './log-lines.ts';
import type { Pass } from './next-action.ts';
import type { TrackedContract } from './record/tracked-contract.ts';
import type { Submission } from './record/unknown-outcomes.ts';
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
    this.roundEndsAt = closing > context.network.ledger.now() ? closing : Infinity;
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
      const holdings = record.wallets.get(step.deposit.party)?.holdings;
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

  private async attempt(submission: Submission): Promise<Outputs> {
    const { tracked, command } = submission;
    const { config, record, rehearser, contractLog } = this.context;
    if (!this.maySend(submission)) return this.leaveUnsent(tracked, command.coins);
    if (record.isKnownToFail(command)) return this.blocked(submission);

    const rehearsal = await rehearser.rehearse(submission);
    const afterHarm = rehearser.harmfulKinds.has(command.deposit.kind);
    const clearance = clearanceAfter(rehearsal, config.policy.requireRehearsal, afterHarm);
    if (clearance.action === 'block') return this.blocked(submission, clearance.reason);
    // Another submission may have failed, or done harm, during the rehearsal.
    if (!this.maySend(submission)) return this.leaveUnsent(tracked, command.coins);

    record.recordAttempt(tracked);
    if (record.retries.isRetry(tracked)) logRetry(contractLog, command.deposit, record.retries);
    if (clearance.action === 'fail') return this.failed(submission, clearance.fault, false);
    return this.submit({ ...submission, unrehearsed: clearance.unrehearsed });
  }

  private async submit(submission: Submission): Promise<Outputs> {
    const { network, record, signal, cutOff } = this.context;
    const answer = await network.ledger.submit(submission.command, signal, cutOff);
    if ('receipt' in answer) return this.committed(submission, answer.receipt);
    if (!answer.sent) record.recordNotSent(submission.tracked);
    return this.failed(submission, answer.fault, answer.sent);
  }

  private maySend({ tracked, decision, command }: Submission): boolean {
    const { network, record, signal } = this.context;
    const runIsEnding = signal.aborted || record.stop !== undefined;
    const roundIsClosing = network.ledger.now() >= this.roundEndsAt;
    this.halted ||= runIsEnding || roundIsClosing;
    const couldGetMore = this.coinFreed && decision.shortfall.length > 0;
    if (this.halted || couldGetMore) return false;
    return record.maySubmit(tracked) && !record.problemOf(command.deposit.party);
  }

  private committed(submission: Submission, receipt: Receipt): Outputs {
    const { step } = submission;
    const { successor, locks, change } = receipt;
    this.context.record.recordCommit(submission, receipt);
    logCommit(this.context.contractLog, submission, receipt);
    this.result.commits++;
    // The later steps rest on this one's figures.
    const lessChange = step.change.above(change?.amount ?? NO_CC);
    this.halted ||=
      lessChange || successor?.locked.compare(step.after) !== 0 || submission.tracked.blockedBy !== undefined;
    return { successor, locks, change };
  }

  private failed(submission: Submission, fault: Fault, sent: boolean): Outputs {
    const { record, contractLog } = this.context;
    if (fault.action === 'unknown') record.recordUnknownOutcome(submission, fault);
    else record.recordRejection(submission, fault, sent);
    this.result.faults.push(fault);
    if (fault.action === 'stop') return {};
    logFailure(contractLog, submission, fault);
    // After any other fault the ledger may have changed, others may fail alike, or a commit may be unchecked.
    this.halted ||= fault.action !== 'blocked';
    this.coinFreed ||= fault.action === 'blocked';
    // The coin of a submission that may still commit is not passed on.
    return fault.action === 'unknown' ? {} : passOn(submission.command.coins);
  }

  private blocked({ tracked, command }: Submission, reason?: Reason): Outputs {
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
