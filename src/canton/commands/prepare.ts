// Has the participant interpret a command without submitting it. Nothing in this program can execute the result.
import * as z from 'zod/mini';
import { asFault, Fault } from '../../net/fault.ts';
import { messageOf, printable } from '../../text/printable.ts';
import type { Api, Call } from '../api.ts';
import { lenient } from '../daml-values.ts';
import { rulesCommandOut } from '../errors/traits.ts';
import { type CommandEffect, effectOf } from './effect.ts';
import type { PreparedEvents } from './prepared-transaction.ts';
import { rehearsalBody, type TopUpCommand } from './top-up-command.ts';

const PATH = '/v2/interactive-submission/prepare';
/** Decoding can take 75 times a transaction's size in memory. A real one has about 70,000 characters. */
const MAX_TRANSACTION_LENGTH = 2 ** 20;
const SCHEME_V3 = 'HASHING_SCHEME_VERSION_V3';

const preparedSchema = z.object({
  preparedTransaction: lenient(z.string()),
  costEstimation: lenient(z.object({ totalTrafficCostEstimation: z.number() })),
});

export interface Prepared extends Pick<PreparedEvents, 'package'> {
  readonly effect: CommandEffect;
  readonly trafficBytes: number | undefined;
}

/** `once` is for a participant that has just failed to answer. */
export type Tries = 'as-a-read' | 'once';

type Reply = z.output<typeof preparedSchema>;

export class Preparer {
  /** Set once the default scheme has refused a transaction, and this one has taken it. */
  private hashingScheme: string | undefined;

  constructor(
    private readonly api: Api,
    private readonly userId: string | undefined,
  ) {}

  async prepare(command: TopUpCommand, signal: AbortSignal, tries: Tries): Promise<Prepared> {
    const [reply, { decodePrepared }] = await Promise.all([
      this.askByEitherScheme(command, signal, tries),
      import('./prepared-transaction.ts'),
    ]);
    let events: PreparedEvents;
    try {
      const { preparedTransaction = '' } = reply;
      if (preparedTransaction.length > MAX_TRANSACTION_LENGTH)
        throw new Error('it is over the limit of 1 MiB');
      events = decodePrepared(preparedTransaction, command.deposit.party);
    } catch (error) {
      const message = `The ledger's answer holds no transaction that can be read: ${printable(messageOf(error))}.`;
      throw new Fault(message, { code: 'UNREADABLE_REHEARSAL', action: 'blocked' });
    }
    const trafficBytes = reply.costEstimation?.totalTrafficCostEstimation;
    return { effect: effectOf(events, command), package: events.package, trafficBytes };
  }

  /** The default scheme, V2, cannot hash a transaction that uses a contract key. V3 needs protocol version 35. */
  private async askByEitherScheme(command: TopUpCommand, signal: AbortSignal, tries: Tries): Promise<Reply> {
    const ask = (hashingSchemeVersion: string | undefined): Promise<Reply> => {
      const call = {
        path: PATH,
        body: { ...rehearsalBody(command, this.userId), hashingSchemeVersion },
        signal,
      };
      return tries === 'once'
        ? this.api.signedIn((token) => this.api.json(call, preparedSchema, token), signal)
        : askWithRetries(this.api, call);
    };
    const { hashingScheme } = this;
    try {
      return await ask(hashingScheme);
    } catch (refusal) {
      if (hashingScheme || asFault(refusal).code !== 'FAILED_TO_PREPARE_TRANSACTION') throw refusal;
      const reply = await ask(SCHEME_V3).catch((error: unknown) => {
        // A participant that lacks V3 says so, which would hide the cause.
        throw asFault(error).action === 'blocked' ? refusal : error;
      });
      this.hashingScheme = SCHEME_V3;
      return reply;
    }
  }
}

/** Tried again as a read is. But the fault that it throws keeps the class that a submission's would have. */
async function askWithRetries(api: Api, call: Call): Promise<Reply> {
  let last: Fault | undefined;
  const ask = (token: string): Promise<Reply> =>
    api.json(call, preparedSchema, token).catch((error: unknown) => {
      last = asFault(error);
      if (rulesCommandOut(last)) throw last.with({ action: 'stop' });
      throw last.action === 'reread' ? last.with({ action: 'retry' }) : last;
    });
  try {
    return await api.persist(ask, call.signal);
  } catch (error) {
    const fault = asFault(error);
    throw fault.code === last?.code ? fault.with({ action: last.action, traits: last.traits }) : fault;
  }
}
