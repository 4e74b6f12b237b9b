import * as z from 'zod/mini';
import type { Kind } from '../../deposits/contracts/deposit.ts';
import { Fault } from '../../net/fault.ts';
import { malformed, validated } from '../../net/http.ts';
import type { Api } from '../api.ts';
import { lenient, offsetValue } from '../daml-values.ts';
import { isMissingRoute, isTimeout } from '../errors/traits.ts';
import type { TemplateId } from '../kinds/kind.ts';
import { eventFormatFor } from '../templates.ts';
import { type CreatedEvent, createdEventSchema } from './holdings-builder.ts';
import { Quota } from './quota.ts';

/** The server's default of 2,000 makes replies so large that they set the program's peak memory. */
const PAGE_SIZE = 500;

const PATH = '/v2/state/active-contracts';

const contractSchema = z.object({ createdEvent: createdEventSchema, synchronizerId: lenient(z.string()) });
const active = z.object({ JsActiveContract: z.optional(contractSchema) });
const entrySchema = z.object({ contractEntry: z.nullish(active) });
const listSchema = z.array(z.unknown());
const pageSchema = z.object({
  activeContracts: listSchema,
  activeAtOffset: offsetValue,
  nextPageToken: z.nullish(z.string()),
});

export interface Query {
  readonly party: string;
  readonly kinds: readonly Kind[];
  readonly offset: number;
  readonly signal: AbortSignal;
  /** Shared by the reads that are held together. */
  readonly quota?: Quota | undefined;
}

/** Keeps what it needs of each contract, so that a large read is never held whole. */
export interface Collector {
  readonly contracts?: readonly unknown[];
  add(event: CreatedEvent, synchronizerId: string | undefined): void;
}

interface Read<C extends Collector> extends Omit<Query, 'kinds'> {
  readonly templates: readonly TemplateId[];
  /** A read that starts again needs an empty one. */
  readonly newCollector: () => C;
}

/** Before 3.4.6, Canton wants a top-level `verbose`, which 3.6 and later refuse. */
interface Way {
  readonly by: 'list' | 'pages' | 'stream';
  readonly legacy: boolean;
}

/**
 * Reads all of a party's contracts at one offset, or fails. The plain list stops at 200 entries or 20 s, paging
 * exists from Canton 3.5.10, and the WebSocket works everywhere that an upgrade gets through.
 * `limit` and `stream_idle_timeout_ms` are never sent: both cut the answer short without a sign.
 */
export class ActiveContracts {
  /** What worked last for each party and its templates, so that a large wallet is not refused twice. */
  private readonly ways = new Map<string, Way>();
  /** Whether the last read worked in the legacy form. A failure clears it, as the participant may have been upgraded. */
  private legacy = false;

  constructor(private readonly api: Api) {}

  async read<C extends Collector>(read: Read<C>, token: string): Promise<C> {
    const key = [read.party, ...read.templates].join();
    let way = this.ways.get(key) ?? { by: 'list', legacy: this.legacy };
    this.ways.delete(key);
    for (;;) {
      try {
        const collected = await this.readBy(way, read, token);
        this.ways.set(key, way);
        this.legacy = way.legacy;
        return collected;
      } catch (error) {
        this.legacy = false;
        const next: Way | undefined = error instanceof Fault ? fallback(way, error) : undefined;
        if (!next) throw error;
        way = next;
      }
    }
  }

  private async readBy<C extends Collector>(way: Way, read: Read<C>, token: string): Promise<C> {
    const { party, templates, offset, signal, quota = new Quota() } = read;
    const collector = read.newCollector();
    let count = 0;
    const take = (entry: unknown): void => {
      const contract = validated(entrySchema, entry, this.api.name).contractEntry?.JsActiveContract;
      if (contract) collector.add(contract.createdEvent, contract.synchronizerId);
      quota.note(party, { entries: ++count, deposits: collector.contracts?.length ?? 0 });
    };
    const request = { activeAtOffset: offset, eventFormat: eventFormatFor(party, templates) };
    const call = { path: PATH, body: way.legacy ? { ...request, verbose: false } : request, signal };

    if (way.by === 'list') (await this.api.json(call, listSchema, token)).forEach(take);
    else if (way.by === 'stream') await this.api.stream(call, take, token);
    else {
      const pageTokens = new Set<string>();
      for (let pageToken: string | undefined, more = true; more; more = pageToken !== undefined) {
        const body = { ...request, maxPageSize: PAGE_SIZE, pageToken };
        const page = await this.api.json({ path: `${PATH}-page`, body, signal }, pageSchema, token);
        if (page.activeAtOffset !== offset) throw malformed(this.api.name, 'a page is from another offset');
        page.activeContracts.forEach(take);
        pageToken = page.nextPageToken === '' ? undefined : (page.nextPageToken ?? undefined);
        if (pageToken && pageTokens.has(pageToken))
          throw malformed(this.api.name, 'its pages go in a circle');
        if (pageToken) pageTokens.add(pageToken);
      }
    }
    return collector;
  }
}

function fallback({ by, legacy }: Way, fault: Fault): Way | undefined {
  const tooLarge = fault.details.status === 413 || fault.code === 'REPLY_TOO_LARGE';
  const undecodable = fault.code === 'HTTP_400' && fault.message.includes('Invalid value for: body');
  if (by === 'list' && undecodable && !legacy) return { by, legacy: true };
  if (by === 'list' && (tooLarge || isTimeout(fault))) return { by: 'pages', legacy };
  if (by === 'pages' && (isMissingRoute(fault) || isTimeout(fault))) return { by: 'stream', legacy };
  return undefined;
}
