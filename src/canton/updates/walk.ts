// Follows each contract backwards through its versions, and turns transactions into changes.
import type { Change } from '../../deposits/change.ts';
import type { Kind } from '../../deposits/deposit.ts';
import { Fault } from '../../net/fault.ts';
import { malformed } from '../../net/http.ts';
import { shortParty } from '../../text/printable.ts';
import { contractOf } from '../state/holdings-builder.ts';
import { COMMAND_ID_PREFIX } from '../commands/top-up-command.ts';
import { successionsIn, type Transaction } from './transactions.ts';

const MAX_TRANSACTIONS = 500_000;

/** An exercise does not carry the version that it consumes, so a change waits for the transaction that made that. */
export type OpenChange = Change & { readonly kind: Kind };

export interface Span {
  readonly party: string;
  readonly offset: number;
  readonly since: number;
  /** Gets each change from `since` on. Those of one contract come newest first. */
  readonly onChange: (change: Change) => void;
}

export class Walk {
  /** By the id of the version that each has consumed. */
  open = new Map<string, OpenChange>();
  /** Of the period. */
  transactions = 0;
  /** The time of the oldest transaction so far. */
  reached = Infinity;
  private offset: number;
  private changes = 0;

  constructor(
    private readonly span: Span,
    private readonly source: string,
  ) {
    this.offset = span.offset + 1;
  }

  follow(page: readonly Transaction[]): void {
    // A Map that lives long keeps its deleted entries from V8's quick collections, which doubled the peak memory.
    this.open = new Map(this.open);
    for (const transaction of page) {
      if (transaction.offset >= this.offset) throw malformed(this.source, 'its history is out of order');
      this.offset = transaction.offset;
      this.reached = transaction.recordTime;
      if (this.reached >= this.span.since && ++this.transactions > MAX_TRANSACTIONS)
        throw tooLong(this.span.party);
      this.step(transaction);
    }
  }

  /** Completes the changes that waited for a version which this transaction made, and opens those that it holds. */
  private step(transaction: Transaction): void {
    const { party, since, onChange } = this.span;
    const { updateId, commandId, recordTime: time } = transaction;
    const automatic = commandId?.startsWith(COMMAND_ID_PREFIX) ?? false;
    for (const { kind, consumed, purpose, created } of successionsIn(transaction).reverse()) {
      const later = created && this.open.get(created.contractId);
      if (time < since && !later) continue;
      const after = created && contractOf(party, kind, created);
      if (created) this.open.delete(created.contractId);
      if (later && after) onChange(Object.assign(later, { before: after }));
      // The party also sees the contracts that it signs in another role.
      if (time < since || (created && !after)) continue;

      const change = {
        kind,
        contractId: later?.contractId ?? after?.contractId ?? consumed?.contractId ?? '',
        recency: this.changes++,
        time,
        updateId,
        automatic,
        choice: consumed?.choice,
        purpose,
        before: undefined,
        after,
      };
      if (consumed) this.open.set(consumed.contractId, change);
      else onChange(change);
    }
  }
}

function tooLong(party: string): Fault {
  return new Fault(
    `${shortParty(party)} has more than ${MAX_TRANSACTIONS} transactions in the period, the most that one read ` +
      'takes. Choose a shorter period.',
    { code: 'HISTORY_TOO_LONG', action: 'stop' },
  );
}
