// Reads what has happened to a party's contracts, backwards from an offset and one page at a time.
import pLimit from 'p-limit';
import * as z from 'zod/mini';
import type { Change } from '../deposits/change.ts';
import type { Contract, Kind } from '../deposits/deposit.ts';
import { Fault } from '../net/fault.ts';
import { malformed } from '../net/http.ts';
import { shortParty } from '../text/printable.ts';
import type { Query } from './active-contracts.ts';
import type { Api } from './api.ts';
import { offsetValue } from './daml-values.ts';
import { explainDeniedRead } from './errors.ts';
import { contractOf, createdEventSchema } from './holdings-builder.ts';
import { isMissingRoute } from './ledger-fault.ts';
import { eventFormatFor, ON_LEDGER } from './templates.ts';
import {
  COMMAND_ID_PREFIX,
  type Receipt,
  receiptOf,
  replySchema,
  type TopUpCommand,
} from './top-up-command.ts';
import { successionsIn, type Transaction, transactionSchema } from './transactions.ts';

const MAX_TRANSACTIONS = 500_000;
/** About 2 MB. */
const PAGE_SIZE = 500;
const LOOKUPS_AT_ONCE = 8;

const updateSchema = <T>(
  value: z.ZodMiniType<T>,
): z.ZodMiniType<{ update: { Transaction?: { value: T } } }> =>
  z.object({ update: z.object({ Transaction: z.optional(z.object({ value })) }) });
const pageSchema = z.object({
  updates: z.array(updateSchema(transactionSchema)),
  nextPageToken: z.nullish(z.string()),
});
const lifeSchema = z.object({
  created: z.object({ createdEvent: createdEventSchema }),
  archived: z.nullish(z.object({ archivedEvent: z.object({ offset: offsetValue }) })),
});
const prunedSchema = z.object({ participantPrunedUpToInclusive: offsetValue });

/** An exercise does not carry the version that it consumes, so a change waits for the transaction that made that. */
type OpenChange = Omit<Change, 'before'> & { readonly kind: Kind };

export interface HistoryQuery extends Query {
  readonly since: number;
  /** Gets each change from `since` on. Those of one contract come newest first. */
  readonly onChange: (change: Change) => void;
  /** Where an earlier read has ended, and the versions that were active there. */
  readonly after?: { readonly offset: number; readonly contracts: readonly Contract[] } | undefined;
  /** A contract's first change in the period can cost a request. It is left out unless this wants it. */
  readonly worthLookup?: ((change: OpenChange) => boolean) | undefined;
  /** Nothing depends on the result, so one page will do, and no request is tried again. */
  readonly glance?: boolean;
  readonly onProgress?: (transactions: number, reached: number) => void;
}

export class History {
  constructor(private readonly api: Api) {}

  /** Gives the time from which the history is whole: `since`, unless pruning may have cut it. Otherwise it throws. */
  async read(query: HistoryQuery): Promise<number> {
    const { party, since, after, glance, onChange, worthLookup = () => true } = query;
    const open = new Map<string, OpenChange>();
    const counts = { transactions: 0, changes: 0 };
    let [offset, reached] = [query.offset + 1, Infinity];

    for await (const page of this.pages(query)) {
      for (const transaction of page) {
        if (transaction.offset >= offset) throw malformed(this.api.name, 'its history is out of order');
        [offset, reached] = [transaction.offset, transaction.recordTime];
        if (reached >= since && ++counts.transactions > MAX_TRANSACTIONS) throw tooLong(party);
        follow(transaction, open, counts, query);
      }
      query.onProgress?.(counts.transactions, reached);
      if (glance || reached < since) break;
    }

    const known = new Map(after?.contracts.map((contract) => [contract.contractId, contract]));
    const wanted = [...open].filter(([, change]) => worthLookup(change));
    const limited = pLimit(LOOKUPS_AT_ONCE);
    const resolve = async ([id, change]: [string, OpenChange]): Promise<void> => {
      const before =
        known.get(id) ?? contractOf(party, change.kind, (await this.life(id, query)).created.createdEvent);
      if (before) onChange({ ...change, before });
    };
    await limited.map(wanted, resolve).finally(() => limited.clearQueue());

    if (after || glance || reached < since) return since;
    const pruned = await this.ask('/v2/state/latest-pruned-offsets', undefined, prunedSchema, query);
    return pruned.participantPrunedUpToInclusive > 0 ? reached : since;
  }

  /**
   * The transaction that consumed a command's contract version, if that was one of this program's. `offset` saves a
   * request where a completion gives it. Every Canton version has these two routes.
   */
  async receipt(command: TopUpCommand, signal: AbortSignal, offset?: number): Promise<Receipt | undefined> {
    const query = { party: command.deposit.party, signal };
    offset ??= (await this.life(command.deposit.contractId, query)).archived?.archivedEvent.offset;
    if (offset === undefined) return undefined;
    const body = { offset, updateFormat: updateFormat('ACS_DELTA', eventFormatFor(query.party, [])) };
    const schema = updateSchema(replySchema.shape.transaction);
    const transaction = (await this.ask('/v2/updates/update-by-offset', body, schema, query)).update
      .Transaction?.value;
    return transaction?.commandId?.startsWith(COMMAND_ID_PREFIX)
      ? receiptOf({ transaction }, command)
      : undefined;
  }

  private async *pages(query: HistoryQuery): AsyncGenerator<Transaction[]> {
    const templates = query.kinds.map((kind) => ON_LEDGER[kind].template);
    const request = {
      descendingOrder: true,
      beginOffsetExclusive: query.after?.offset,
      endOffsetInclusive: query.offset,
      maxPageSize: PAGE_SIZE,
      updateFormat: updateFormat('LEDGER_EFFECTS', eventFormatFor(query.party, templates)),
    };
    for (let pageToken: string | undefined; ;) {
      const body = { ...request, pageToken };
      const page = await this.ask('/v2/updates/get-updates-page', body, pageSchema, query).catch(
        (error: unknown) => {
          throw explained(error, query.party);
        },
      );
      yield page.updates.flatMap(({ update }) => update.Transaction?.value ?? []);
      if (!page.nextPageToken) return;
      if (page.nextPageToken === pageToken) throw malformed(this.api.name, 'its pages go in a circle');
      pageToken = page.nextPageToken;
    }
  }

  private life(contractId: string, query: Asker): Promise<z.output<typeof lifeSchema>> {
    const body = { contractId, eventFormat: eventFormatFor(query.party, []) };
    return this.ask('/v2/events/events-by-contract-id', body, lifeSchema, query);
  }

  private ask<T>(
    path: string,
    body: unknown,
    schema: z.ZodMiniType<T>,
    { signal, glance }: Asker,
  ): Promise<T> {
    const request = (token: string): Promise<T> => this.api.json({ path, body, signal }, schema, token);
    return glance ? this.api.signedIn(request, signal) : this.api.persist(request, signal);
  }
}

type Asker = Pick<HistoryQuery, 'party' | 'signal' | 'glance'>;

/** Completes the changes that waited for a version which this transaction made, and opens those that it holds. */
function follow(
  transaction: Transaction,
  open: Map<string, OpenChange>,
  counts: { changes: number },
  { party, since, onChange }: HistoryQuery,
): void {
  const { updateId, commandId, recordTime: time } = transaction;
  const automatic = commandId?.startsWith(COMMAND_ID_PREFIX) ?? false;
  for (const { kind, consumed, purpose, created } of successionsIn(transaction).reverse()) {
    const later = created && open.get(created.contractId);
    if (time < since && !later) continue;
    const after = created && contractOf(party, kind, created);
    if (created) open.delete(created.contractId);
    if (later && after) onChange({ ...later, before: after });
    // The party also sees the contracts that it signs in another role.
    if (time < since || (created && !after)) continue;

    const contractId = later?.contractId ?? after?.contractId ?? consumed?.contractId ?? '';
    const recency = counts.changes++;
    const change = {
      kind,
      contractId,
      recency,
      time,
      updateId,
      automatic,
      choice: consumed?.choice,
      purpose,
      after,
    };
    if (consumed) open.set(consumed.contractId, change);
    else onChange({ ...change, before: undefined });
  }
}

function updateFormat(shape: 'ACS_DELTA' | 'LEDGER_EFFECTS', eventFormat: object): object {
  return { includeTransactions: { transactionShape: `TRANSACTION_SHAPE_${shape}`, eventFormat } };
}

function explained(error: unknown, party: string): Fault {
  const fault = explainDeniedRead(error, party, 'readAs');
  if (!isMissingRoute(fault)) return fault;
  const message = `The participant serves no history, which needs Canton 3.5 or later. ${fault.message}`;
  return fault.with({ code: 'NO_HISTORY' }, message);
}

function tooLong(party: string): Fault {
  return new Fault(
    `${shortParty(party)} has more than ${MAX_TRANSACTIONS} transactions in the period, the most that one read ` +
      'takes. Choose a shorter period.',
    { code: 'HISTORY_TOO_LONG', action: 'stop' },
  );
}
