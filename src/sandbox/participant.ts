import { exercise, type Holder } from './choices.ts';
import { cantonError, Rejection } from './replies.ts';
import type { Commands } from './requests.ts';
import type { Contract, Store } from './store.ts';
import { digest } from './templates.ts';
import { Transaction } from './transaction.ts';

export interface Commit {
  readonly updateId: string;
  readonly offset: number;
  readonly commands: Commands;
  readonly tx: Transaction;
  readonly successor: Holder;
  readonly trafficBytes: number;
}

export interface Completion {
  readonly offset: number;
  readonly user: string;
  readonly commands: Commands;
  readonly result: Commit | Rejection;
}

const BYTES_PER_TRANSFER = 8000;
const BYTES_PER_INPUT = 300;

/** Takes a command through interpretation, deduplication, sequencing and confirmation, in Canton's order. */
export class Participant {
  /** How long confirmation takes. */
  commitMs: number | ((commands: Commands) => number) = 0;
  trafficLeft = Infinity;
  /** Lets another party's participant reject a transaction at confirmation. */
  veto: (successor: Holder) => Rejection | undefined = () => undefined;
  onCommit: (commit: Commit) => void = () => undefined;

  readonly commits: Commit[] = [];
  readonly completions: Completion[] = [];
  private readonly accepted = new Set<string>();
  private readonly inFlight = new Set<string>();
  private readonly locked = new Set<Contract>();

  constructor(private readonly store: Store) {}

  async submit(commands: Commands, user: string): Promise<Commit> {
    const tx = new Transaction(this.store, commands);
    const successor = exercise(tx, commands.commands[0].ExerciseCommand);

    const key = JSON.stringify([user, commands.commandId, commands.actAs.toSorted()]);
    if (this.accepted.has(key)) {
      throw cantonError(
        'DUPLICATE_COMMAND',
        10,
        'A command with the given command id has already been successfully processed',
      );
    }
    if (this.inFlight.has(key))
      throw cantonError('SUBMISSION_ALREADY_IN_FLIGHT', 2, 'The submission is already in flight');

    const trafficBytes = BYTES_PER_TRANSFER + BYTES_PER_INPUT * tx.consumed.length;
    if (trafficBytes > this.trafficLeft) {
      const figures = `AboveTrafficLimit(trafficCost = ${trafficBytes}, availableTraffic = ${this.trafficLeft})`;
      const sendError = `RequestRefused(SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT(9,0): ${figures})`;
      throw cantonError('SEQUENCER_REQUEST_FAILED', 2, 'Failed to send command', { context: { sendError } });
    }
    // From here on the submission has cost traffic, and leaves a completion whatever becomes of it.
    this.trafficLeft -= trafficBytes;
    const rejection = await this.confirm(tx, key, commands);
    const result =
      rejection ??
      this.inactive(tx) ??
      this.veto(successor) ??
      this.commit(commands, tx, successor, trafficBytes);
    if (result instanceof Rejection) this.store.commit([], []);
    this.completions.push({ offset: this.store.offset, user, commands, result });
    if (result instanceof Rejection) throw result;
    this.accepted.add(key);
    this.onCommit(result);
    return result;
  }

  /** Holds the inputs for as long as confirmation takes. */
  private async confirm(tx: Transaction, key: string, commands: Commands): Promise<Rejection | undefined> {
    const contended = [...tx.used].filter((contract) => this.locked.has(contract)).map(({ id }) => id);
    if (contended.length > 0) {
      return cantonError(
        'LOCAL_VERDICT_LOCKED_CONTRACTS',
        2,
        'Rejected transaction is referring to locked contracts',
        {
          contractIds: contended,
        },
      );
    }
    this.inFlight.add(key);
    for (const contract of tx.consumed) this.locked.add(contract);
    const ms = typeof this.commitMs === 'number' ? this.commitMs : this.commitMs(commands);
    await new Promise((resolve) => setTimeout(resolve, ms));
    this.inFlight.delete(key);
    for (const contract of tx.consumed) this.locked.delete(contract);
    return undefined;
  }

  private inactive(tx: Transaction): Rejection | undefined {
    const contractIds = [...tx.used].filter((contract) => !this.store.isActive(contract)).map(({ id }) => id);
    return contractIds.length > 0
      ? cantonError(
          'LOCAL_VERDICT_INACTIVE_CONTRACTS',
          11,
          'Rejected transaction is referring to inactive contracts',
          { contractIds },
        )
      : undefined;
  }

  private commit(commands: Commands, tx: Transaction, successor: Holder, trafficBytes: number): Commit {
    const offset = this.store.commit(tx.consumed, tx.created);
    const commit = {
      updateId: `1220${digest(`update ${offset}`)}`,
      offset,
      commands,
      tx,
      successor,
      trafficBytes,
    };
    this.commits.push(commit);
    return commit;
  }
}
