import * as z from 'zod/mini';
import { asFault, type Fault } from '../../net/fault.ts';
import type { Api } from '../api.ts';
import { offsetValue } from '../daml-values.ts';
import { faultOfCompletion, forPayer } from '../errors/faults.ts';
import { isMissingRoute } from '../errors/traits.ts';
import type { Commit } from './receipt.ts';

/** The ledger's last word on one submission. */
export interface Completion extends Commit {
  readonly commandId: string;
  readonly submissionId: string | undefined;
  readonly offset: number;
  readonly rejection: Fault | undefined;
}

/** Below the server's list limit, which an operator may have lowered from 200. */
const PAGE_SIZE = 100;
/** The stream has no end, so a call returns after this long a silence. */
const IDLE_MS = 300;

const decodedSchema = z.object({ metadata: z.optional(z.record(z.string(), z.unknown())) });
const detailSchema = z.object({
  typeUrl: z.string(),
  value: z.string(),
  valueDecoded: z.catch(z.optional(decodedSchema), undefined),
});
const statusSchema = z.object({
  code: z.number(),
  message: z.nullish(z.string()),
  details: z.catch(z.array(detailSchema), []),
});
const completionSchema = z.object({
  commandId: z.string(),
  submissionId: z.nullish(z.string()),
  updateId: z.nullish(z.string()),
  offset: offsetValue,
  paidTrafficCost: z.nullish(z.number()),
  status: z.nullish(statusSchema),
  traceContext: z.nullish(z.object({ traceparent: z.nullish(z.string()) })),
});
const responseSchema = z.object({
  Completion: z.optional(z.object({ value: completionSchema })),
  OffsetCheckpoint: z.optional(z.object({ value: z.object({ offset: offsetValue }) })),
});
const pageSchema = z.array(z.object({ completionResponse: z.nullish(responseSchema) }));
type Page = z.output<typeof pageSchema>;

/** Canton 3.5.7 brought the first route, and deprecated the second, which shows only one user's completions. */
const ROUTES = ['/v2/commands/command-completions', '/v2/commands/completions'] as const;

export class Completions {
  /** What worked last. */
  private route: (typeof ROUTES)[number] = ROUTES[0];

  /** An empty `userId` stands for the token's user. */
  constructor(
    private readonly api: Api,
    private readonly userId: string,
  ) {}

  /** All of a party's completions after an offset. */
  async read(party: string, after: number, signal: AbortSignal): Promise<Completion[]> {
    const completions: Completion[] = [];
    for (let from = after; ;) {
      const page = await this.api.persist((token) => this.readPage(party, from, token, signal), signal);
      let reached = from;
      for (const { completionResponse: response } of page) {
        const value = response?.Completion?.value;
        reached = Math.max(reached, value?.offset ?? response?.OffsetCheckpoint?.value.offset ?? 0);
        if (value) completions.push(completionOf(value, party));
      }
      if (page.length < PAGE_SIZE || reached === from) return completions;
      from = reached;
    }
  }

  private async readPage(
    party: string,
    beginExclusive: number,
    token: string,
    signal: AbortSignal,
  ): Promise<Page> {
    const query = { limit: String(PAGE_SIZE), stream_idle_timeout_ms: String(IDLE_MS) };
    const ask = async (path: typeof this.route): Promise<Page> => {
      const body = { parties: [party], beginExclusive, ...(path === ROUTES[1] && { userId: this.userId }) };
      const page = await this.api.json({ path, query, body, signal }, pageSchema, token);
      this.route = path;
      return page;
    };
    const { route } = this;
    try {
      return await ask(route);
    } catch (error) {
      const fault = asFault(error);
      if (!isMissingRoute(fault) && fault.code !== 'DEPRECATED_API_DISABLED') throw fault;
      return ask(route === ROUTES[0] ? ROUTES[1] : ROUTES[0]);
    }
  }
}

function completionOf(value: z.output<typeof completionSchema>, party: string): Completion {
  const present = (text: string | null | undefined): string | undefined => (text?.length ? text : undefined);
  const traceId = value.traceContext?.traceparent?.split('-')[1];
  return {
    commandId: value.commandId,
    submissionId: present(value.submissionId),
    updateId: present(value.updateId),
    offset: value.offset,
    trafficBytes: value.paidTrafficCost ?? undefined,
    rejection: value.status?.code ? forPayer(rejectionOf(value.status, traceId), party) : undefined,
  };
}

/** The contracts that an error is about come as packed protobuf messages, in which an id stands as plain text. */
function rejectionOf({ message, details }: z.output<typeof statusSchema>, traceId?: string): Fault {
  const resources = details
    .filter(({ typeUrl }) => typeUrl.endsWith('ResourceInfo'))
    .map(({ value }) => Buffer.from(value, 'base64').toString('latin1'));
  const context = details.find(({ typeUrl }) => typeUrl.endsWith('ErrorInfo'))?.valueDecoded?.metadata;
  return faultOfCompletion(message ?? '', { resources, context, traceId });
}
