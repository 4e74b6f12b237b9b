// Looks up the versions that the period's first changes consumed, where the pages do not show them being made.
import pLimit from 'p-limit';
import * as z from 'zod/mini';
import type { Change } from '../../deposits/contracts/change.ts';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import { asFault, Fault } from '../../net/fault.ts';
import type { Api, Call } from '../api.ts';
import { contractOf, type CreatedEvent, createdEventSchema } from '../state/holdings-builder.ts';
import { eventFormatFor } from '../templates.ts';
import type { OpenChange } from './walk.ts';

const LOOKUPS_AT_ONCE = 8;

const replySchema = z.object({ created: z.object({ createdEvent: createdEventSchema }) });

/** An `optional` look-up is tried once, and not at all after the server has failed. A `skipped` change is left out. */
export type Lookup = 'needed' | 'optional' | 'skipped';

export interface VersionsQuery {
  readonly party: string;
  readonly signal: AbortSignal;
  /** A fault says why the change's `before` is missing. */
  readonly onChange: (change: Change, lookupFault?: Fault) => void;
  /** Each costs a request. By default all are needed. */
  readonly lookupFor?: ((change: OpenChange) => Lookup) | undefined;
  /** Where an earlier read has ended, and the versions that were active there. */
  readonly after?: { readonly offset: number; readonly contracts: readonly Contract[] } | undefined;
}

/** The version has been pruned, or it arrived without a transaction that made it. */
const isUnknownVersion = (error: unknown): error is Fault =>
  error instanceof Fault && error.code === 'CONTRACT_EVENTS_NOT_FOUND';

/** Another try would not bring the version. */
export const isLostForGood = (fault: Fault): boolean =>
  fault.code === 'REPLY_TOO_LARGE' || isUnknownVersion(fault);

/** Passes each change on with its earlier version. Gives the times of those whose version the participant lacks. */
export async function completeChanges(
  open: ReadonlyMap<string, OpenChange>,
  query: VersionsQuery,
  api: Api,
): Promise<number[]> {
  const { party, after, onChange, lookupFor = () => 'needed' } = query;
  const known = new Map(after?.contracts.map((contract) => [contract.contractId, contract]));
  const lostAt: number[] = [];
  let serverFault: Fault | undefined;

  async function lookUpAndPassOn(id: string, change: OpenChange): Promise<void> {
    const lookup = lookupFor(change);
    if (lookup === 'skipped') return;
    const found = lookup === 'optional' && serverFault ? serverFault : await lookUp(id, lookup, query, api);
    if (found instanceof Fault) {
      if (!isLostForGood(found)) serverFault = found;
      if (isUnknownVersion(found)) lostAt.push(change.time);
      onChange({ ...change, before: 'missing' }, found);
    } else {
      const before = contractOf(party, change.kind, found);
      if (before) onChange({ ...change, before });
    }
  }

  async function complete([id, change]: [string, OpenChange]): Promise<void> {
    const before = known.get(id);
    if (before) onChange({ ...change, before });
    else await lookUpAndPassOn(id, change);
  }

  const limited = pLimit(LOOKUPS_AT_ONCE);
  await limited.map(open, complete).finally(() => limited.clearQueue());
  return lostAt;
}

/** Asks for the events that made and ended one version. */
export function eventsCall(contractId: string, party: string, signal: AbortSignal): Call {
  const body = { contractId, eventFormat: eventFormatFor(party, []) };
  return { path: '/v2/events/events-by-contract-id', body, signal };
}

async function lookUp(
  contractId: string,
  lookup: Lookup,
  { party, signal }: VersionsQuery,
  api: Api,
): Promise<CreatedEvent | Fault> {
  async function request(token: string): Promise<CreatedEvent | Fault> {
    try {
      const reply = await api.json(eventsCall(contractId, party, signal), replySchema, token);
      return reply.created.createdEvent;
    } catch (error) {
      // If it were thrown, it would be tried again.
      if (isUnknownVersion(error)) return error;
      throw error;
    }
  }
  try {
    return await (lookup === 'needed' ? api.persist(request, signal) : api.signedIn(request, signal));
  } catch (error) {
    return asFault(error);
  }
}
