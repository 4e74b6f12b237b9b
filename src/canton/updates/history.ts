// Reads what has happened to a party's contracts, backwards from an offset and one page at a time.
import pLimit from 'p-limit';
import * as z from 'zod/mini';
import type { Contract } from '../../deposits/deposit.ts';
import type { Fault } from '../../net/fault.ts';
import { malformed } from '../../net/http.ts';
import type { Api } from '../api.ts';
import { type Receipt, receiptOf, replySchema } from '../commands/receipt.ts';
import { COMMAND_ID_PREFIX, type TopUpCommand } from '../commands/top-up-command.ts';
import { offsetValue } from '../daml-values.ts';
import { explainDeniedRead } from '../errors/faults.ts';
import { isMissingRoute } from '../errors/meanings.ts';
import type { Query } from '../state/active-contracts.ts';
import { contractOf, createdEventSchema } from '../state/holdings-builder.ts';
import { eventFormatFor, ON_LEDGER } from '../templates.ts';
import { transactionSchema } from './transactions.ts';
import { type OpenChange, type Span, Walk } from './walk.ts';

/** About 2 MB. */
const PAGE_SIZE = 500;
const LOOKUPS_AT_ONCE = 8;

const updateSchema = <T>(
  value: z.ZodMiniType<T>,
): z.ZodMiniType<{ update: { Transaction?: { value: T } } }> =>
  z.object({ update: z.object({ Transaction: z.optional(z.object({ value })) }) });
const pageSchema = z.compile(
  z.object({ updates: z.array(updateSchema(transactionSchema)), nextPageToken: z.nullish(z.string()) }),
);
const lifeSchema = z.object({
  created: z.object({ createdEvent: createdEventSchema }),
  archived: z.nullish(z.object({ archivedEvent: z.object({ offset: offsetValue }) })),
});
const prunedSchema = z.object({ participantPrunedUpToInclusive: offsetValue });

export interface HistoryQuery extends Query, Span {
  /** Where an earlier read has ended, and the versions that were active there. */
  readonly after?: { readonly offset: number; readonly contracts: readonly Contract[] } | undefined;
  /** A contract's first change in the period can cost a request. It is left out unless this wants it. */
  readonly worthLookup?: ((change: OpenChange) => boolean) | undefined;
  /** A page that is older than this may fail. It defaults to `since`. */
  readonly neededSince?: number;
  /** Nothing depends on the result, so one page will do, and no request is tried again. */
  readonly bestEffort?: boolean;
  readonly onProgress?: (transactions: number, reached: number) => void;
}

export class History {
  constructor(private readonly api: Api) {}

  /** Gives the time from which the history is whole: `neededSince`, unless pruning may have cut it. Otherwise it throws. */
  async read(query: HistoryQuery): Promise<number> {
    const {
      party,
      since,
      neededSince = since,
      after,
      bestEffort,
      onChange,
      worthLookup = () => true,
    } = query;
    const walk = new Walk(query, this.api.name);
    for (
      let pageToken = await this.readPage(query, walk);
      pageToken && !bestEffort && walk.reached >= since;
    ) {
      query.onProgress?.(walk.transactions, walk.reached);
      const next = await this.readPage(query, walk, pageToken).catch((error: unknown) => {
        if (walk.reached >= neededSince) throw error;
        return undefined;
      });
      if (next === pageToken) throw malformed(this.api.name, 'its pages go in a circle');
      pageToken = next;
    }

    const known = new Map(after?.contracts.map((contract) => [contract.contractId, contract]));
    const wanted = [...walk.open].filter(([, change]) => worthLookup(change));
    const limited = pLimit(LOOKUPS_AT_ONCE);
    const resolve = async ([id, change]: [string, OpenChange]): Promise<void> => {
      const before =
        known.get(id) ?? contractOf(party, change.kind, (await this.life(id, query)).created.createdEvent);
      if (before) onChange({ ...change, before });
    };
    await limited.map(wanted, resolve).finally(() => limited.clearQueue());

    if (after || bestEffort || walk.reached < neededSince) return neededSince;
    const pruned = await this.ask('/v2/state/latest-pruned-offsets', undefined, prunedSchema, query);
    return pruned.participantPrunedUpToInclusive > 0 ? walk.reached : neededSince;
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

  /** Gives the token of the next page, if there is one. */
  private async readPage(
    query: HistoryQuery,
    walk: Walk,
    pageToken?: string,
  ): Promise<string | null | undefined> {
    const templates = query.kinds.map((kind) => ON_LEDGER[kind].template);
    const body = {
      descendingOrder: true,
      beginOffsetExclusive: query.after?.offset,
      endOffsetInclusive: query.offset,
      maxPageSize: PAGE_SIZE,
      updateFormat: updateFormat('LEDGER_EFFECTS', eventFormatFor(query.party, templates)),
      pageToken,
    };
    const page = await this.ask('/v2/updates/get-updates-page', body, pageSchema, query).catch(
      (error: unknown) => {
        throw explained(error, query.party);
      },
    );
    walk.follow(page.updates.flatMap(({ update }) => update.Transaction?.value ?? []));
    return page.nextPageToken;
  }

  private life(contractId: string, query: Asker): Promise<z.output<typeof lifeSchema>> {
    const body = { contractId, eventFormat: eventFormatFor(query.party, []) };
    return this.ask('/v2/events/events-by-contract-id', body, lifeSchema, query);
  }

  private ask<T>(
    path: string,
    body: unknown,
    schema: z.ZodMiniType<T>,
    { signal, bestEffort }: Asker,
  ): Promise<T> {
    const request = (token: string): Promise<T> => this.api.json({ path, body, signal }, schema, token);
    return bestEffort ? this.api.signedIn(request, signal) : this.api.persist(request, signal);
  }
}

type Asker = Pick<HistoryQuery, 'party' | 'signal' | 'bestEffort'>;

function updateFormat(shape: 'ACS_DELTA' | 'LEDGER_EFFECTS', eventFormat: object): object {
  return { includeTransactions: { transactionShape: `TRANSACTION_SHAPE_${shape}`, eventFormat } };
}

function explained(error: unknown, party: string): Fault {
  const fault = explainDeniedRead(error, party, 'readAs');
  if (!isMissingRoute(fault)) return fault;
  const message = `The participant serves no history, which needs Canton 3.5 or later. ${fault.message}`;
  return fault.with({ code: 'NO_HISTORY' }, message);
}
