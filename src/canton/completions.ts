import * as z from 'zod/mini';
import type { Fault } from '../net/fault.ts';
import type { Api } from './api.ts';
import { offsetValue } from './daml-values.ts';
import { faultOfCompletion } from './errors.ts';
import type { Commit } from './top-up-command.ts';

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

const statusSchema = z.object({
  code: z.number(),
  message: z.nullish(z.string()),
  details: z.catch(z.array(z.object({ typeUrl: z.string(), value: z.string() })), []),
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

/** All of this user's completions for a party after an offset. */
export async function readCompletions(
  api: Api,
  party: string,
  after: number,
  signal: AbortSignal,
): Promise<Completion[]> {
  const completions: Completion[] = [];
  const query = { limit: String(PAGE_SIZE), stream_idle_timeout_ms: String(IDLE_MS) };
  for (let from = after; ;) {
    // Canton 3.3 wants the userId key; empty means the token's user.
    const body = { userId: '', parties: [party], beginExclusive: from };
    const page = await api.read({ path: '/v2/commands/completions', query, body, signal }, pageSchema);
    let reached = from;
    for (const { completionResponse: response } of page) {
      const value = response?.Completion?.value;
      reached = Math.max(reached, value?.offset ?? response?.OffsetCheckpoint?.value.offset ?? 0);
      if (value) completions.push(completionOf(value));
    }
    if (page.length < PAGE_SIZE || reached === from) return completions;
    from = reached;
  }
}

function completionOf(value: z.output<typeof completionSchema>): Completion {
  const present = (text: string | null | undefined): string | undefined => (text?.length ? text : undefined);
  const traceId = value.traceContext?.traceparent?.split('-')[1];
  return {
    commandId: value.commandId,
    submissionId: present(value.submissionId),
    updateId: present(value.updateId),
    offset: value.offset,
    trafficBytes: value.paidTrafficCost ?? undefined,
    rejection: value.status?.code ? rejectionOf(value.status, traceId) : undefined,
  };
}

/** The contracts that an error is about come as packed protobuf messages, in which an id stands as plain text. */
function rejectionOf({ message, details }: z.output<typeof statusSchema>, traceId?: string): Fault {
  const resources = details
    .filter(({ typeUrl }) => typeUrl.endsWith('ResourceInfo'))
    .map(({ value }) => Buffer.from(value, 'base64').toString('latin1'));
  return faultOfCompletion(message ?? '', resources, traceId);
}
