// Fetches a party's transactions, newest first, in pages whose size follows what the participant can serve.
import * as z from 'zod/mini';
import { asFault, Fault } from '../../net/fault.ts';
import { malformed, MAX_REPLY_BYTES } from '../../net/http.ts';
import type { Api } from '../api.ts';
import { offsetValue } from '../daml-values.ts';
import { CLOCKS_DIFFER_MS, type Transaction, transactionSchema } from './transactions.ts';

/** The first page may hold nothing but transactions from before the period, and an operator decides how long they are. */
const FIRST_SIZE = 20;
/** The participant's own default. */
const ONLY_PAGE_SIZE = 100;
const LARGEST_SIZE = 500;
/** By how much a page grows or shrinks at a time. */
const FACTOR = 5;
/** Parsing a page takes several times its size in memory, and its text often stays until a full collection. */
const WANTED_BYTES = 2 ** 20;

const pageSchema = z.compile(
  z.object({
    updates: z.array(
      z.object({ update: z.object({ Transaction: z.optional(z.object({ value: transactionSchema })) }) }),
    ),
    lowestPageOffsetExclusive: offsetValue,
    nextPageToken: z.nullish(z.string()),
  }),
);

type Page = z.output<typeof pageSchema>;

export interface PagesQuery {
  readonly updateFormat: object;
  readonly offset: number;
  readonly afterOffset: number | undefined;
  /** A transaction that is older than this need not be read. */
  readonly neededSince: number;
  /** The caller takes one page only, and no request is tried again. */
  readonly bestEffort: boolean;
  readonly signal: AbortSignal;
}

export class Pages {
  /** Set once no older transaction can be had. */
  endedAt: 'beginning' | 'pruning' | 'oversized-transaction' | undefined;
  private offset: number;
  private size: number;
  private largestSize = LARGEST_SIZE;
  /** How many more transactions to pass before a page may grow. A page that failed has not said where the long ones are. */
  private smallFor = 0;

  constructor(
    private readonly api: Api,
    private readonly query: PagesQuery,
  ) {
    this.offset = query.offset;
    this.size = query.bestEffort ? ONLY_PAGE_SIZE : FIRST_SIZE;
  }

  async next(): Promise<Transaction[]> {
    const { bestEffort, signal } = this.query;
    const request = (token: string): Promise<Page> => this.largestPossible(token);
    try {
      const page = await (bestEffort
        ? this.api.signedIn(request, signal)
        : this.api.persist(request, signal));
      this.movePast(page);
      return page.updates.flatMap(({ update }) => update.Transaction?.value ?? []);
    } catch (error) {
      if (error instanceof Fault && error.code === 'REPLY_TOO_LARGE') return [this.standInFor(error)];
      throw error;
    }
  }

  /** Any failure makes the next try smaller, since a timeout or a gateway's error may be due to the size too. */
  private async largestPossible(token: string): Promise<Page> {
    for (;;) {
      try {
        return await this.fetch(token);
      } catch (error) {
        if (this.size === 1) throw error;
        const fault = asFault(error);
        this.smallFor = this.size;
        this.size = Math.ceil(this.size / FACTOR);
        if (refusesSize(fault)) this.largestSize = this.size;
        else if (fault.code !== 'REPLY_TOO_LARGE') throw error;
      }
    }
  }

  /** A page token would hold every later page to the first one's size, so each page is a read of its own. */
  private async fetch(token: string): Promise<Page> {
    const { updateFormat, afterOffset, signal } = this.query;
    const body = {
      descendingOrder: true,
      beginOffsetExclusive: afterOffset,
      endOffsetInclusive: this.offset,
      maxPageSize: this.size,
      updateFormat,
    };
    const reply = await this.api.send({ path: '/v2/updates/get-updates-page', body, signal }, token);
    const page = this.api.decode(reply, pageSchema);
    this.resizeAfter(page.updates.length, reply.text.length);
    return page;
  }

  private resizeAfter(transactions: number, bytes: number): void {
    this.smallFor -= transactions;
    const grown = this.smallFor > 0 ? this.size : this.size * FACTOR;
    const fitting = Math.floor((WANTED_BYTES / bytes) * transactions);
    this.size = Math.max(1, Math.min(grown, fitting, this.largestSize));
  }

  private movePast({ lowestPageOffsetExclusive: lowest, nextPageToken }: Page): void {
    if (!nextPageToken) this.endedAt = lowest > (this.query.afterOffset ?? 0) ? 'pruning' : 'beginning';
    else if (lowest >= this.offset) throw malformed(this.api.name, 'its pages go in a circle');
    this.offset = lowest;
  }

  /** No route gives a transaction's time without its contents, but the start of the reply has its time and offset. */
  private standInFor(tooLarge: Fault): Transaction {
    const start = tooLarge.details.replyStart ?? '';
    const found = /"offset"\s*:\s*(\d+)/.exec(start)?.[1];
    const time = Date.parse(/"effectiveAt"\s*:\s*"([^"]+)"/.exec(start)?.[1] ?? '');
    const isNotNeeded = time + CLOCKS_DIFFER_MS < this.query.neededSince;
    if (found === undefined || !isNotNeeded) {
      const which =
        found === undefined
          ? `last transaction up to offset ${this.offset}`
          : `transaction at offset ${found}`;
      throw tooLarge.with(
        {},
        `The ${which} is over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MiB for one answer.`,
      );
    }
    this.endedAt = 'oversized-transaction';
    return { updateId: '', offset: Number(found), recordTime: time, events: [] };
  }
}

/** The participant has a largest page, which its operator can lower. So it has for any list. */
function refusesSize({ code, details }: Fault): boolean {
  return code === 'INVALID_ARGUMENT' || details.status === 413;
}
