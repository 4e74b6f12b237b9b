// Reads what has happened to a party's contracts, backwards from an offset and one page at a time.
import * as z from 'zod/mini';
import type { LateStart } from '../../deposits/limits/recent-history.ts';
import type { Fault } from '../../net/fault.ts';
import type { Api } from '../api.ts';
import { type Receipt, receiptOf, replySchema } from '../commands/receipt.ts';
import { commandIdFor, type TopUpCommand } from '../commands/top-up-command.ts';
import { offsetValue } from '../daml-values.ts';
import { explainDeniedRead } from '../errors/faults.ts';
import { isMissingRoute } from '../errors/traits.ts';
import type { Query } from '../state/active-contracts.ts';
import { eventFormatFor, ON_LEDGER } from '../templates.ts';
import { completeChanges, eventsCall, type VersionsQuery } from './earlier-versions.ts';
import { lateStartOf } from './late-start.ts';
import { Pages } from './pages.ts';
import { OPEN_MINING_ROUND } from './round-prices.ts';
import { type Span, Walk } from './walk.ts';

const updateSchema = z.object({
  update: z.object({ Transaction: z.optional(z.object({ value: replySchema.shape.transaction })) }),
});
// Without `created`, any object would pass for a version that is still active.
const endSchema = z.object({
  created: z.object({}),
  archived: z.nullish(z.object({ archivedEvent: z.object({ offset: offsetValue }) })),
});

export interface HistoryQuery extends Query, Omit<Span, 'onChange'>, VersionsQuery {
  /** A page that is older than this may fail. It defaults to `since`. */
  readonly neededSince?: number;
  /** Nothing depends on the result, so one page will do, and no request is tried again. */
  readonly bestEffort?: boolean;
  /** Asking for prices also brings every other transfer of the party. */
  readonly withPrices?: boolean | undefined;
  readonly onProgress?: ((transactions: number, reached: number) => void) | undefined;
}

export class History {
  constructor(private readonly api: Api) {}

  /** Says so if the history may start after `neededSince`. If a page that is needed cannot be read, it throws. */
  async read(query: HistoryQuery): Promise<LateStart | undefined> {
    const { party, since, neededSince = since, after, bestEffort = false } = query;
    const templates = query.kinds.map((kind) => ON_LEDGER[kind].template);
    if (query.withPrices) templates.push(OPEN_MINING_ROUND);
    const walk = new Walk(query, this.api.name);
    const pages = new Pages(this.api, {
      updateFormat: updateFormat('LEDGER_EFFECTS', eventFormatFor(party, templates)),
      offset: query.offset,
      afterOffset: after?.offset,
      neededSince,
      bestEffort,
      signal: query.signal,
    });
    // In a function of its own, so that no page is still held while the next is parsed.
    async function followPage(): Promise<'more' | 'done'> {
      const page = await pages.next().catch((error: unknown) => {
        if (walk.reached >= neededSince) throw explained(error, party);
        return undefined;
      });
      if (!page) return 'done';
      walk.follow(page);
      return pages.endedAt || bestEffort || walk.reached < since ? 'done' : 'more';
    }
    while ((await followPage()) === 'more') query.onProgress?.(walk.transactions, walk.reached);
    const lostAt = await completeChanges(walk.open, query, this.api);
    return after || bestEffort ? undefined : lateStartOf(walk, pages, lostAt, neededSince);
  }

  /**
   * The transaction that consumed a command's contract version, if that was one of this program's. `offset` saves a
   * request where a completion gives it. Every Canton version has these two routes.
   */
  async receipt(command: TopUpCommand, signal: AbortSignal, offset?: number): Promise<Receipt | undefined> {
    const { party, contractId } = command.deposit;
    offset ??= (await this.api.read(eventsCall(contractId, party, signal), endSchema)).archived?.archivedEvent
      .offset;
    if (offset === undefined) return undefined;
    const body = { offset, updateFormat: updateFormat('ACS_DELTA', eventFormatFor(party, [])) };
    const { update } = await this.api.read(
      { path: '/v2/updates/update-by-offset', body, signal },
      updateSchema,
    );
    const transaction = update.Transaction?.value;
    return transaction?.commandId === commandIdFor(command) ? receiptOf({ transaction }, command) : undefined;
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
