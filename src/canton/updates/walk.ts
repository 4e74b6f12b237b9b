// Follows each contract backwards through its versions, and turns transactions into changes.
import type { Change, Version } from '../../deposits/contracts/change.ts';
import type { Contract, Kind } from '../../deposits/contracts/deposit.ts';
import { Fault } from '../../net/fault.ts';
import { malformed } from '../../net/http.ts';
import { shortParty } from '../../text/printable.ts';
import { contractOf } from '../state/holdings-builder.ts';
import { COMMAND_ID_PREFIX } from '../commands/top-up-command.ts';
import { RoundPrices } from './round-prices.ts';
import { importOf, type Succession, successionsIn, type Transaction } from './transactions.ts';

const MAX_TRANSACTIONS = 200_000;

/** An exercise does not carry the version that it consumes, so a change waits for the transaction that made that. */
export interface OpenChange extends Change {
  readonly kind: Kind;
  before: Version;
}

export interface Span {
  readonly party: string;
  readonly offset: number;
  /** The versions that are active at `offset`. */
  readonly contracts: readonly Contract[];
  readonly since: number;
  /** The transactions of other parties that the caller holds on to. They count towards the limit. */
  readonly alreadyHeld?: number;
  /** Gets each change from `since` on. Those of one contract come newest first. */
  readonly onChange: (change: Change) => void;
}

export class Walk {
  /** By the id of the version that each has consumed. */
  open = new Map<string, OpenChange>();
  /** The active versions that no transaction so far has made, by id. */
  readonly notYetMade: Map<string, Contract>;
  /** Those of the period that concern a deposit. */
  transactions = 0;
  /** The time of the oldest transaction so far. */
  reached = Infinity;
  /** The newest import of contracts took place no later than this. */
  importedBy: number | undefined;
  private readonly prices = new RoundPrices();
  private offset: number;
  private changes = 0;

  constructor(
    private readonly span: Span,
    private readonly source: string,
  ) {
    this.offset = span.offset + 1;
    this.notYetMade = new Map(span.contracts.map((contract) => [contract.contractId, contract]));
  }

  follow(page: readonly Transaction[]): void {
    // A Map that lives long keeps its deleted entries from V8's quick collections, which doubled the peak memory.
    this.open = new Map(this.open);
    for (const transaction of page) {
      if (transaction.offset >= this.offset) throw malformed(this.source, 'its history is out of order');
      this.offset = transaction.offset;
      this.step(transaction);
    }
  }

  private step(transaction: Transaction): void {
    const imported = importOf(transaction);
    if (imported !== 'undated') this.reached = transaction.recordTime;
    if (imported) this.importedBy ??= this.reached;
    const successions = successionsIn(transaction, this.prices);
    const holdsChanges = !imported && successions.length > 0 && this.reached >= this.span.since;
    if (holdsChanges) this.transactions++;
    if (this.transactions + (this.span.alreadyHeld ?? 0) > MAX_TRANSACTIONS) throw tooLong(this.span.party);
    for (const succession of successions.reverse())
      this.link(succession, holdsChanges ? transaction : undefined);
  }

  /** Completes the change that waited for the version which was made here. With a transaction, opens the one before. */
  private link(succession: Succession, transaction: Transaction | undefined): void {
    const { party, onChange } = this.span;
    const { kind, consumed, purpose, created, rounds } = succession;
    const later = created && this.open.get(created.contractId);
    if (created) {
      this.open.delete(created.contractId);
      this.notYetMade.delete(created.contractId);
    }
    if (!transaction && !later) return;
    const after = created && contractOf(party, kind, created);
    if (later && after) {
      later.before = after;
      onChange(later);
    }
    // The party also sees the contracts that it signs in another role.
    if (!transaction || (created && !after)) return;

    const change = {
      kind,
      contractId: later?.contractId ?? after?.contractId ?? consumed?.contractId ?? '',
      consumedId: consumed?.contractId,
      recency: this.changes++,
      time: transaction.recordTime,
      updateId: transaction.updateId,
      commandId: transaction.commandId ?? '',
      automatic: transaction.commandId?.startsWith(COMMAND_ID_PREFIX) ?? false,
      choice: consumed?.choice,
      purpose,
      rounds,
      before: undefined,
      after,
    };
    if (consumed) this.open.set(consumed.contractId, change);
    else onChange(change);
  }
}

function tooLong(party: string): Fault {
  return new Fault(
    `With ${shortParty(party)}, there are more than ${MAX_TRANSACTIONS} transactions in the period, the most that one read ` +
      'takes. Choose a shorter period.',
    { code: 'HISTORY_TOO_LONG', action: 'stop' },
  );
}
