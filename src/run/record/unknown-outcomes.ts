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
import { meaningOf } from '../../canton/errors/meanings.ts';
import type { Planned } from '../../deposits/check.ts';
import {
  type Coin,
  type Contract,
  type Holdings,
  idsIn,
  idsOf,
  isDeposit,
} from '../../deposits/contracts/deposit.ts';
import { largerClaim, NO_CLAIM, type PendingClaim } from '../../deposits/funding/funds.ts';
import { isRenewal, type Step } from '../../deposits/funding/steps.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import { lineageOf, type TrackedContract, updateIdsOf } from './tracked-contract.ts';

export interface Submission {
  readonly tracked: TrackedContract;
  readonly decision: Decision;
  readonly step: Step;
  readonly command: TopUpCommand;
  /** A ledger offset from before it was sent. */
  readonly offset: number;
  /** Why it went without a rehearsal. */
  readonly unrehearsed?: Fault | undefined;
}

export function plannedFor(
  { command, step, decision }: Pick<Submission, 'command' | 'step' | 'decision'>,
  policy: Planned['policy'],
  now: number,
): Planned {
  return { deposit: command.deposit, step, limits: decision.limits, policy, now };
}

interface OpenSubmission extends Submission {
  readonly commandId: string;
  readonly fault: Fault;
  /** Since when the ledger is believed to be working on it. */
  undecidedSince: number | undefined;
  /** Of the transaction in which this program, in this run or another, consumed its version. */
  receipt?: Receipt;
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
const isDuplicate = ({ fault }: OpenSubmission): boolean => meaningOf(fault) === 'duplicate';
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

  noteReceipt(submission: Submission, receipt: Receipt): void {
    for (const each of this.open) if (each === submission) each.receipt = receipt;
  }

  mayCommit(): OpenSubmission[] {
    return [...this.open].filter(mayCommit);
  }

  /** What the next plan must count as spent: for each contract version, its dearest submission. */
  claims(): PendingClaim[] {
    const byVersion = new Map<string, PendingClaim>();
    for (const { step, command } of this.mayCommit()) {
      const { party, contractId } = command.deposit;
      const earlier = byVersion.get(contractId);
      const coinIds = [...(earlier?.coinIds ?? []), ...idsOf(command.coins)];
      byVersion.set(contractId, { party, contractId, coinIds, ...largerClaim(step, earlier ?? NO_CLAIM) });
    }
    return [...byVersion.values()];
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
    if (own) return [{ submission: own, outcome: 'committed', commit: own.receipt ?? completion }];
    return sameCommand.map((submission) => ({ submission, outcome: 'overtaken' }));
  }

  /**
   * Settles what the completions have not, since their list can be cut short, or unreadable (undefined). A submission
   * stays open only while it may commit and all its inputs are active. `tracked` is the party's contracts as known
   * before this read.
   */
  settleByRead(
    read: Holdings,
    completions: readonly Completion[] | undefined,
    tracked: readonly TrackedContract[],
  ): Settlement[] {
    if (this.open.size === 0) return [];
    const active = new Set(idsIn(read));
    const anotherRun = showsAnotherRun(completions ?? [], tracked);
    const settlements: Settlement[] = [];
    for (const submission of this.of(read.party)) {
      const stillPossible =
        mayCommit(submission) && consumedBy(submission.command).every((id) => active.has(id));
      if (stillPossible || !this.open.delete(submission)) continue;
      // A commit would have spent every input.
      if (!allSpent(submission, active) || isDuplicate(submission)) continue;

      const lineage = lineageOf(submission.command.deposit);
      const alike = tracked.map(({ current }) => current).filter((each) => lineageOf(each) === lineage);
      const { receipt } = submission;
      const twinChanged = !receipt && idsOf(alike).filter((id) => !active.has(id)).length > 1;
      const shown = receipt !== undefined || showsStep(submission, read, alike);
      const couldBeAnothers = anotherRun || twinChanged;
      const surelyOwn = mayCommit(submission) && shown && !couldBeAnothers;
      // A person has approved one payment, so there any doubt counts against the approval.
      const cannotBeRuledOut = shown || !completions || submission.command.byHand === true;
      const possiblyOwn = mayCommit(submission) ? cannotBeRuledOut : shown && !anotherRun;
      if (surelyOwn) {
        this.closeVersion(submission.command);
        settlements.push({ submission, outcome: 'committed', commit: receipt ?? {} });
      } else if (possiblyOwn) settlements.push({ submission, outcome: 'untraceable' });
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

/**
 * Only asked once the old lock is spent. A bill that does that lowers the deposit. So a new version that holds more, up
 * to what was planned, shows a top-up, and one that holds the same shows a renewal. One that still names the old lock
 * shows neither: a fee has accrued, and the wallet has taken the coin of a lock that had ended.
 */
function showsStep({ command, step }: Submission, read: Holdings, known: readonly Contract[]): boolean {
  const { deposit } = command;
  return read.contracts
    .filter(isDeposit)
    .filter((each) => lineageOf(each) === lineageOf(deposit) && !idsOf(known).includes(each.contractId))
    .filter(({ lockedCoinIds }) => !lockedCoinIds.some((id) => deposit.lockedCoinIds.includes(id)))
    .filter(({ locked }) => !locked.above(step.after))
    .some(({ locked }) => (isRenewal(step) ? !locked.below(deposit.locked) : locked.above(deposit.locked)));
}
