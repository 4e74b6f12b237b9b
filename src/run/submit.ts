import { randomUUID } from 'node:crypto';
import pLimit from 'p-limit';
import type { Disclosure, OpenRound } from '../canton/scan-proxy.ts';
import type { Receipt } from '../canton/top-up-command.ts';
import { NO_CC, sum } from '../deposits/amount.ts';
import { type Coin, type Deposit, isDeposit, userServiceFor } from '../deposits/deposit.ts';
import { stepsOf } from '../deposits/plan.ts';
import type { Step } from '../deposits/steps.ts';
import type { Fault } from '../net/fault.ts';
import type { RunContext } from './context.ts';
import { type Entry, outOfRetries } from './entries.ts';
import { fingerprint, type RunState, type Submission } from './state.ts';
import { tellCommit, tellFailure, tellRetry } from './story.ts';

/** A command needs this long to be sequenced while its round is still open. */
const CLOSING_MARGIN_MS = 30_000;

/** What a step leaves to those that depend on it. */
interface Handover {
  readonly successor?: Deposit | undefined;
  readonly coin?: Coin | undefined;
}

export interface PassResult {
  commits: number;
  readonly faults: Fault[];
  /** Steps that were not sent, and how many of those were first attempts. */
  unsent: number;
  untried: number;
}

/** Sends the steps of one pass, each as soon as the coins that it spends exist. */
export class Submitter {
  private readonly result: PassResult = { commits: 0, faults: [], unsent: 0, untried: 0 };
  private readonly roundEndsAt: number;
  /** The plan is out of date, so the rest of it would only waste traffic. */
  private halted = false;
  /** A blocked contract has left its share, so a partial top-up could be larger than planned. */
  private coinFreed = false;

  constructor(
    private readonly transfer: { readonly round: OpenRound; readonly rules: Disclosure },
    private readonly state: RunState,
    private readonly context: RunContext,
  ) {
    // A round can outlive its target. If it is the best there is, only the ledger can say that it has closed.
    const closing = transfer.round.closesAt - CLOSING_MARGIN_MS;
    this.roundEndsAt = closing > context.network.ledger.now() ? closing : Infinity;
  }

  async send(entries: readonly Entry[]): Promise<PassResult> {
    const { config, onProgress } = this.context;
    const inTurn = pLimit(config.concurrency);
    const handovers = new Map<Step, Promise<Handover>>();
    const done = this.state.entries.filter((entry) => entry.phase === 'done').length;
    const progress = { done, total: done + entries.length };
    onProgress?.(progress);

    const perform = async (entry: Entry, step: Step): Promise<Handover> => {
      const deposit = step.previous ? (await handovers.get(step.previous))?.successor : step.deposit;
      const coins: Coin[] = [];
      for (const input of step.inputs) {
        const coin = 'changeOf' in input ? (await handovers.get(input.changeOf))?.coin : input;
        if (coin) coins.push(coin);
      }
      if (!deposit || coins.length < step.inputs.length) return this.leaveUnsent(entry, []);
      const handover = await inTurn(() => this.attempt(entry, step, deposit, coins));
      if (entry.phase === 'done') onProgress?.({ ...progress, done: ++progress.done });
      return handover;
    };
    for (const entry of entries) {
      for (const step of stepsOf(entry.decision)) handovers.set(step, perform(entry, step));
    }
    await Promise.all(handovers.values());
    return this.result;
  }

  private async attempt(entry: Entry, step: Step, deposit: Deposit, coins: Coin[]): Promise<Handover> {
    const { state } = this;
    const { config, network, story, signal, cutOff } = this.context;
    this.halted ||= signal.aborted || state.stop !== undefined || network.ledger.now() >= this.roundEndsAt;
    const retry = entry.failures > 0;
    const spent = outOfRetries(entry, state.retriesUsed, config.retryBudget);
    const couldGrow = this.coinFreed && entry.decision?.funding?.shortfall !== undefined;
    if (this.halted || spent || couldGrow || state.refusalOf(deposit.party)) {
      return this.leaveUnsent(entry, coins);
    }
    const submission = this.prepare(entry, step, deposit, coins);
    if (entry.hopelessCommand !== undefined && entry.hopelessCommand === fingerprint(submission.command)) {
      entry.phase = 'rejected';
      return this.leaveUnsent(entry, coins);
    }

    if (retry) tellRetry(story, deposit, ++state.retriesUsed, config.retryBudget);
    const answer = await network.ledger.submit(submission.command, signal, cutOff);
    if ('receipt' in answer) return this.committed(submission, answer.receipt);
    if (retry && !answer.sent) state.retriesUsed--;
    return this.failed(submission, answer.fault, answer.sent);
  }

  private prepare(entry: Entry, step: Step, deposit: Deposit, coins: Coin[]): Submission {
    const { round, rules } = this.transfer;
    const holdings = this.state.wallets.get(deposit.party)?.holdings;
    const service = deposit.needsUserService && holdings ? userServiceFor(deposit, holdings) : undefined;
    const funding = entry.decision?.funding;
    return {
      entry,
      step,
      offset: this.state.offset,
      finish: step === funding?.steps.at(-1) ? { shortfall: funding.shortfall } : undefined,
      command: {
        deposit,
        coins,
        raise: { added: step.added, after: step.after, amountUsd: step.amountUsd },
        userServiceId: service?.contractId,
        rules,
        round: round.disclosure,
        submissionId: randomUUID(),
      },
    };
  }

  private committed(submission: Submission, receipt: Receipt): Handover {
    const { step, command } = submission;
    const successor = receipt.successor && isDeposit(receipt.successor) ? receipt.successor : undefined;
    const change = receipt.change?.amount ?? NO_CC;
    // An answer without events does not mean that there was no change.
    const cost = successor ? sum(command.coins.map((coin) => coin.amount)).minus(change) : undefined;
    this.state.credit(submission, receipt, successor, cost);
    tellCommit(this.context.story, submission, receipt);
    this.result.commits++;
    // The later steps rest on this one's figures.
    this.halted ||= change.below(step.change) || successor?.locked.compare(step.after) !== 0;
    return { successor, coin: receipt.change };
  }

  private failed(submission: Submission, fault: Fault, sent: boolean): Handover {
    const { state } = this;
    state.learn(submission, fault, this.context.network.ledger.now());
    this.result.faults.push(fault);
    // With the token refused twice, the ledger would answer no question about it either.
    if (sent && fault.code !== 'UNAUTHENTICATED') {
      state.attempts.add({
        ...submission,
        fault,
        undecidedSince: fault.is('undecided') ? Date.now() : undefined,
      });
    }
    if (fault.action === 'stop') return {};
    tellFailure(this.context.story, submission, fault);
    submission.entry.failures++;
    this.halted ||= fault.action === 'reread' || fault.is('congested') || fault.is('dead-input');
    this.coinFreed ||= fault.action === 'blocked';
    return fault.action === 'unknown' ? {} : handOn(submission.command.coins);
  }

  private leaveUnsent(entry: Entry, coins: readonly Coin[]): Handover {
    this.result.unsent++;
    if (entry.failures === 0) this.result.untried++;
    return handOn(coins);
  }
}

/** An unspent coin can stand in for the smaller change that it would have left. */
function handOn(coins: readonly Coin[]): Handover {
  return coins.length === 1 ? { coin: coins[0] } : {};
}
