// Submissions that ended in an error, until the ledger shows what became of them.
//
// A command consumes the contract version that it was planned from, so of all submissions for one version at most
// one commits. Sending one again is therefore safe. What is left to find out is whether this run has paid.
//
// - A submission *may commit* when its error proves nothing. It counts as spent.
// - It is also *undecided* when the ledger is believed to be working on it, as after a timeout. The run waits for it.
// - A rejected one is kept too, but only until the next read, in case its error hid a commit.
import type { Completion } from '../../canton/commands/completions.ts';
import type { Receipt } from '../../canton/commands/receipt.ts';
import {
  commandIdFor,
  consumedBy,
  isOwnCommandId,
  type TopUpCommand,
} from '../../canton/commands/top-up-command.ts';
import { type Coin, type Holdings, idsIn, idsOf } from '../../deposits/contracts/deposit.ts';
import type { Chain } from '../../deposits/contracts/identity.ts';
import type { Step } from '../../deposits/funding/steps.ts';
import type { Fault } from '../../net/fault.ts';
import type { Submission } from './submission.ts';
import { type TrackedContract, updateIdsOf } from './tracked-contract.ts';

interface OpenSubmission extends Submission {
  readonly commandId: string;
  readonly fault: Fault;
  /** Since when the ledger is believed to be working on it. */
  undecidedSince: number | undefined;
  /** Of the transaction in which this program, in this run or another, consumed its version, if it was one. */
  receipt?: Receipt | 'none';
}

export type Settlement = { readonly submission: Submission } & (
  | { readonly outcome: 'committed'; readonly commit: Receipt }
  | { readonly outcome: 'rejected'; readonly fault: Fault }
  /** Another submission has consumed its contract version. */
  | { readonly outcome: 'overtaken' }
  /** Its inputs are spent, and nothing shows by whom. The run's limit counts it; the report does not claim it. */
  | { readonly outcome: 'untraceable' }
);

const mayCommit = ({ fault }: OpenSubmission): boolean => fault.action === 'unknown';
const isDuplicate = ({ fault }: OpenSubmission): boolean => fault.is('duplicate');
const allSpent = (submission: Submission, active: ReadonlySet<string>): boolean =>
  !consumedBy(submission.command).some((id) => active.has(id));

export class UnknownOutcomes {
  private readonly open = new Set<OpenSubmission>();

  add(submission: Submission, fault: Fault): void {
    const commandId = commandIdFor(submission.command);
    const undecidedSince = fault.is('undecided') ? Date.now() : undefined;
    this.open.add({ ...submission, commandId, fault, undecidedSince });
  }

  /** A commit has consumed this version, so no other submission for it can follow. */
  closeVersion({ deposit }: TopUpCommand): void {
    for (const each of this.open)
      if (each.command.deposit.contractId === deposit.contractId) this.open.delete(each);
  }

  /** The ledger says that one of these coins is in use. A submission that seemed lost may be what uses it. */
  noteLocked(coins: readonly Coin[]): void {
    const locked = new Set(idsOf(coins));
    for (const each of this.open) {
      if (idsOf(each.command.coins).some((id) => locked.has(id))) each.undecidedSince ??= Date.now();
    }
  }

  noteReceipt(submission: Submission, receipt: Receipt | 'none'): void {
    for (const each of this.open) if (each === submission) each.receipt = receipt;
  }

  mayCommit(): OpenSubmission[] {
    return [...this.open].filter(mayCommit);
  }

  /**
   * Whether to wait for the ledger rather than send `steps`. An undecided submission gets one request timeout. It gets
   * five when there is nothing else to do, or when another contract's step needs its coin. That makes 150 s by
   * default, and by Canton's defaults a command has about two minutes to commit.
   */
  worthWaiting(steps: readonly Step[], requestTimeoutMs: number): boolean {
    return this.mayCommit().some((each) => {
      if (each.undecidedSince === undefined) return false;
      const timeouts = steps.length === 0 || steps.some((step) => competesForCoin(step, each)) ? 5 : 1;
      return Date.now() - each.undecidedSince < timeouts * requestTimeoutMs;
    });
  }

  /** A party's submissions to look for among the completions, oldest first. A read rules out most rejected ones. */
  toLookUp(party: string, read?: Holdings): Submission[] {
    const open = this.of(party);
    const active = read && open.length > 0 ? new Set(idsIn(read)) : undefined;
    return open.filter((each) => !active || mayCommit(each) || allSpent(each, active));
  }

  /** This comes first, since a completion is the ledger's last word on one submission. */
  settleByCompletion(completion: Completion, lookedUp: readonly Submission[]): Settlement[] {
    const { submissionId, rejection } = completion;
    const sameCommand = [...this.open].filter((each) => isAbout(completion, each) && lookedUp.includes(each));
    // A run beside this one has the same command id, but not the same submission id.
    const own = submissionId
      ? sameCommand.find((each) => each.command.submissionId === submissionId)
      : sameCommand.find((each) => !rejection && !isDuplicate(each));
    if (rejection) {
      // A duplicate was only waiting for this verdict on an earlier submission.
      for (const each of sameCommand) if (each === own || isDuplicate(each)) this.open.delete(each);
      return own && mayCommit(own) ? [{ submission: own, outcome: 'rejected', fault: rejection }] : [];
    }
    for (const each of sameCommand) this.open.delete(each);
    const commit = typeof own?.receipt === 'object' ? own.receipt : completion;
    if (own) return [{ submission: own, outcome: 'committed', commit }];
    return sameCommand.map((submission) => ({ submission, outcome: 'overtaken' }));
  }

  /**
   * Settles what the completions have not, since their list can be cut short or unreadable. A submission stays open only
   * while it may commit and all its inputs are active. `tracked` is the party's contracts.
   */
  settleByRead(
    read: Holdings,
    completions: readonly Completion[],
    chain: Chain,
    tracked: readonly TrackedContract[],
  ): Settlement[] {
    if (this.open.size === 0) return [];
    const active = new Set(idsIn(read));
    const anotherRun = showsAnotherRun(completions, tracked);
    const settlements: Settlement[] = [];
    for (const submission of this.of(read.party)) {
      const stillPossible =
        mayCommit(submission) && consumedBy(submission.command).every((id) => active.has(id));
      if (stillPossible || !this.open.delete(submission)) continue;
      // A commit would have spent every input.
      if (!allSpent(submission, active) || isDuplicate(submission)) continue;

      const commit = submission.receipt ?? commitInChain(submission, chain);
      if (commit === 'none') continue;
      if (commit && mayCommit(submission) && !anotherRun) {
        this.closeVersion(submission.command);
        settlements.push({ submission, outcome: 'committed', commit });
      } else if (mayCommit(submission) || !anotherRun)
        settlements.push({ submission, outcome: 'untraceable' });
    }
    return settlements;
  }

  private of(party: string): OpenSubmission[] {
    return [...this.open].filter(({ command }) => command.deposit.party === party);
  }
}

function isAbout(completion: Completion, { commandId, offset }: OpenSubmission): boolean {
  return completion.offset > offset && completion.commandId === commandId;
}

function competesForCoin({ deposit, inputs }: Step, { command }: Submission): boolean {
  const coinIds = idsOf(command.coins);
  const sharesCoin = inputs.some((input) => 'contractId' in input && coinIds.includes(input.contractId));
  return sharesCoin && deposit.contractId !== command.deposit.contractId;
}

function showsAnotherRun(completions: readonly Completion[], tracked: readonly TrackedContract[]): boolean {
  const own = new Set(tracked.flatMap(updateIdsOf));
  const topUps = completions.filter(({ commandId }) => isOwnCommandId(commandId));
  return topUps.some(({ updateId }) => updateId !== undefined && !own.has(updateId));
}

/** Undefined if the chain does not say. No amount stands in for it: an issuer can raise a deposit, and a bill lower it. */
function commitInChain({ command, commandId }: OpenSubmission, chain: Chain): Receipt | 'none' | undefined {
  const change = chain.get(command.deposit.contractId);
  return change && (change.commandId === commandId ? { updateId: change.updateId } : 'none');
}
