// Has the participant interpret a command without submitting it. Nothing in this program can execute the result.
import * as z from 'zod/mini';
import { asFault, Fault } from '../../net/fault.ts';
import { messageOf, printable } from '../../text/printable.ts';
import type { Api, Call } from '../api.ts';
import { lenient } from '../daml-values.ts';
import { rulesCommandOut } from '../errors/meanings.ts';
import { type CommandEffect, effectOf } from './effect.ts';
import type { PreparedEvents } from './prepared-transaction.ts';
import { rehearsalBody, type TopUpCommand } from './top-up-command.ts';

const PATH = '/v2/interactive-submission/prepare';

const preparedSchema = z.object({
  preparedTransaction: lenient(z.string()),
  costEstimation: lenient(z.object({ totalTrafficCostEstimation: z.number() })),
});

export interface Prepared extends Pick<PreparedEvents, 'package'> {
  readonly effect: CommandEffect;
  readonly trafficBytes: number | undefined;
}

export async function prepare(
  api: Api,
  command: TopUpCommand,
  userId: string | undefined,
  signal: AbortSignal,
): Promise<Prepared> {
  const call = { path: PATH, body: rehearsalBody(command, userId), signal };
  const [reply, { decodePrepared }] = await Promise.all([
    askWithRetries(api, call),
    import('./prepared-transaction.ts'),
  ]);
  let events: PreparedEvents;
  try {
    events = decodePrepared(reply.preparedTransaction ?? '', command.deposit.party);
  } catch (error) {
    const message = `The ledger's answer holds no transaction that can be read: ${printable(messageOf(error))}.`;
    throw new Fault(message, { code: 'UNREADABLE_REHEARSAL', action: 'blocked' });
  }
  const trafficBytes = reply.costEstimation?.totalTrafficCostEstimation;
  return { effect: effectOf(events, command), package: events.package, trafficBytes };
}

/** Tried again as a read is. But the fault that it throws keeps the class that a submission's would have. */
async function askWithRetries(api: Api, call: Call): Promise<z.output<typeof preparedSchema>> {
  let last: Fault | undefined;
  const ask = (token: string): Promise<z.output<typeof preparedSchema>> =>
    api.json(call, preparedSchema, token).catch((error: unknown) => {
      last = asFault(error);
      if (rulesCommandOut(last)) throw last.with({ action: 'stop' });
      throw last.action === 'reread' ? last.with({ action: 'retry' }) : last;
    });
  try {
    return await api.persist(ask, call.signal);
  } catch (error) {
    const fault = asFault(error);
    throw fault.code === last?.code
      ? fault.with({ action: last.action, traits: last.details.traits })
      : fault;
  }
}
