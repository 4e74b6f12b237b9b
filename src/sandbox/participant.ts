import { exercise, type Flaws, type Holder, TOP_UP_CHOICES } from './choices.ts';
import { Rejection } from './replies.ts';
import type { Commands } from './requests.ts';
import { type Contract, type Store, type Update, updateIdAt } from './store.ts';
import { packageName } from './templates.ts';
import { Transaction } from './transaction.ts';
import * as rejections from './rejections.ts';

interface Interpreted {
  readonly commands: Commands;
  readonly tx: Transaction;
  readonly successor: Holder;
  readonly trafficBytes: number;
}

export interface Commit extends Interpreted, Omit<Update, 'trafficBytes'> {
  readonly updateId: string;
}

export interface Completion extends Pick<Commit, 'commands' | 'offset' | 'time' | 'trafficBytes'> {
  readonly user: string;
  readonly result: Commit | Rejection;
}

/** As measured with two participants: 5,581 bytes for a billing with two inputs, 4,907 for an agreement with one. */
const BYTES_PER_CHOICE = { CredentialBilling: 5311, CommercialAgreement: 4772 };
const BYTES_PER_INPUT = 135;

/** Takes a command through interpretation, deduplication, sequencing and confirmation, in Canton's order. */
export class Participant {
  /** How long confirmation takes. */
  commitMs: number | ((commands: Commands) => number) = 0;
  /** How long the mediator waits for a party that does not answer. */
  confirmationTimeoutMs = 35_000;
  trafficLeft = Infinity;
  connected = true;
  /** Set while it has stopped processing, and still answers. */
  lastRecordTime: number | undefined;
  /** Parties that sign with their own keys, so that this participant cannot submit for them. */
  readonly external = new Set<string>();
  /** Parties whose participant has not vetted the Utility packages. */
  readonly unvetted = new Set<string>();
  /** Parties whose participant is down. */
  readonly silent = new Set<string>();
  /** Lets another party's participant reject a transaction at confirmation. */
  veto: (successor: Holder) => Rejection | undefined = () => undefined;

  /** How the packages depart from the versions that are known. */
  flaws: Flaws = {};

  readonly commits: Commit[] = [];
  readonly completions: Completion[] = [];
  private readonly accepted = new Set<string>();
  private readonly inFlight = new Map<string, string>();
  private readonly locked = new Set<Contract>();

  constructor(private readonly store: Store) {}

  prepare(commands: Commands): Interpreted {
    return this.interpret(commands, true);
  }

  async submit(commands: Commands, user: string): Promise<Commit> {
    const interpreted = this.interpret(commands, false);
    const { tx, successor, trafficBytes } = interpreted;
    const external = commands.actAs.find((party) => this.external.has(party));
    if (external) throw rejections.cannotSubmitAs(external);

    const key = JSON.stringify([user, commands.commandId, commands.actAs.toSorted()]);
    if (this.accepted.has(key)) throw rejections.duplicateCommand();
    const earlier = this.inFlight.get(key);
    if (earlier !== undefined) throw rejections.alreadyInFlight(key, earlier);
    if (trafficBytes > this.trafficLeft) throw rejections.outOfTraffic(trafficBytes, this.trafficLeft);

    // From here on the submission has cost traffic, and leaves a completion whatever becomes of it.
    this.trafficLeft -= trafficBytes;
    const result =
      (await this.confirm(interpreted, key)) ??
      this.inactive(tx) ??
      this.veto(successor) ??
      this.commit(interpreted);
    if (result instanceof Rejection) this.store.commit([], []);
    const [offset, time] = [this.store.offset, this.store.now()];
    this.completions.push({ offset, time, user, commands, result, trafficBytes });
    if (result instanceof Rejection) throw result;
    this.accepted.add(key);
    return result;
  }

  private interpret(commands: Commands, prescribed: boolean): Interpreted {
    if (!this.connected) throw rejections.notConnected();
    const tx = new Transaction(this.store, commands);
    const successor = exercise(tx, commands.commands[0].ExerciseCommand, this.flaws);
    const unvetted = successor.stakeholders.find((party) => this.unvetted.has(party));
    if (unvetted) throw rejections.unvetted(packageName(successor.template), unvetted, prescribed);
    const inputs = tx.consumed.length - 1;
    const trafficBytes = BYTES_PER_CHOICE[successor.template] + BYTES_PER_INPUT * inputs;
    return { commands, tx, successor, trafficBytes };
  }

  /** Holds the inputs for as long as confirmation takes. */
  private async confirm(
    { tx, commands, successor }: Interpreted,
    key: string,
  ): Promise<Rejection | undefined> {
    const contended = [...tx.used].filter((contract) => this.locked.has(contract)).map(({ id }) => id);
    if (contended.length > 0) return rejections.lockedInputs(contended);

    const silent = [...successor.stakeholders, successor.payload.dso].filter((party) =>
      this.silent.has(party),
    );
    const commitMs = typeof this.commitMs === 'number' ? this.commitMs : this.commitMs(commands);
    this.inFlight.set(key, commands.submissionId ?? '');
    for (const contract of tx.consumed) this.locked.add(contract);
    await new Promise((resolve) =>
      setTimeout(resolve, silent.length > 0 ? this.confirmationTimeoutMs : commitMs),
    );
    this.inFlight.delete(key);
    for (const contract of tx.consumed) this.locked.delete(contract);
    return silent.length > 0 ? rejections.mediatorTimeout(silent) : undefined;
  }

  private inactive(tx: Transaction): Rejection | undefined {
    const contractIds = [...tx.used].filter((contract) => !this.store.isActive(contract)).map(({ id }) => id);
    return contractIds.length > 0 ? rejections.inactiveInputs(contractIds, tx.actAs) : undefined;
  }

  private commit(interpreted: Interpreted): Commit {
    const { tx, commands, successor, trafficBytes } = interpreted;
    const update = this.store.commit(tx.consumed, tx.created, {
      choice: TOP_UP_CHOICES[successor.template],
      argument: commands.commands[0].ExerciseCommand.choiceArgument,
      commandId: commands.commandId,
      actAs: commands.actAs,
      trafficBytes,
    });
    const commit = { ...update, ...interpreted, updateId: updateIdAt(update.offset) };
    this.commits.push(commit);
    return commit;
  }
}
