import * as z from 'zod/mini';
import { asFault, type Fault } from '../net/fault.ts';
import { printable, shortParty } from '../text/printable.ts';
import { ActiveContracts, type Query } from './active-contracts.ts';
import type { Api, Call } from './api.ts';
import { type Completion, readCompletions } from './completions.ts';
import { offsetValue } from './daml-values.ts';
import type { HoldingsBuilder } from './holdings-builder.ts';
import { meaningOf } from './ledger-fault.ts';
import { type Receipt, receiptOf, submissionBody, type TopUpCommand, replySchema } from './top-up-command.ts';

/** The Date header has whole seconds and a way to travel, so a smaller difference means nothing. */
const CLOCK_TOLERANCE_MS = 3000;

const endSchema = z.object({ offset: offsetValue });
const rightSchema = z.object({ CanActAs: z.optional(z.object({ value: z.object({ party: z.string() }) })) });
const rightsSchema = z.object({ rights: z.nullish(z.array(z.object({ kind: rightSchema }))) });

/** A fault's action says whether the command can have committed. */
export type Answer = { readonly receipt: Receipt } | { readonly fault: Fault; readonly sent: boolean };

/** Canton's JSON Ledger API v2, in the form that 3.3, 3.4 and 3.5 all accept. */
export class Ledger {
  /** How far the participant's clock is ahead of this machine's; undefined until it has said. */
  clockSkewMs: number | undefined;
  private readonly activeContracts: ActiveContracts;

  constructor(private readonly api: Api) {
    this.activeContracts = new ActiveContracts(api);
  }

  /** The participant's time, which is what decides whether a round is open. */
  now(): number {
    return Date.now() + (this.clockSkewMs ?? 0);
  }

  /** Needs no token, so it tells a wrong address from a wrong token. */
  async version(signal: AbortSignal): Promise<string> {
    const { version } = await this.timed({ path: '/v2/version', signal }, z.object({ version: z.string() }));
    return printable(version);
  }

  async end(signal: AbortSignal): Promise<number> {
    const request = (token: string): Promise<{ offset: number }> =>
      this.timed({ path: '/v2/state/ledger-end', signal }, endSchema, token);
    try {
      return (await this.api.persist(request, signal)).offset;
    } catch (error) {
      throw explainDenial(error, "The token's subject is not an active user of the participant.");
    }
  }

  holdings(query: Query): Promise<HoldingsBuilder> {
    return this.activeContracts.read(query).catch((error: unknown) => {
      throw explainDenial(error, lacksActAs(query.party));
    });
  }

  /** Submits once. `signal` prevents a request that has not left yet; `cutOff` abandons one that has. */
  async submit(command: TopUpCommand, signal: AbortSignal, cutOff: AbortSignal): Promise<Answer> {
    const path = '/v2/commands/submit-and-wait-for-transaction';
    let requests = 0;
    const request = async (token: string): Promise<Receipt> => {
      const call = { path, body: submissionBody(command), signal: cutOff };
      requests++;
      try {
        return receiptOf(await this.api.json(call, replySchema, token), command);
      } catch (error) {
        const fault = asFault(error);
        // Once the request has left, only an answer of the server's can stop the run.
        if (fault.action === 'stop' && !fault.details.status)
          throw fault.with({ action: 'unknown', traits: ['undecided'] });
        // The 401 before this request may have come from fetching the transaction, after its commit.
        const mayBeOwnCommit = requests > 1 && meaningOf(fault) === 'archived-input';
        throw mayBeOwnCommit ? fault.with({ action: 'unknown' }) : fault;
      }
    };
    try {
      return { receipt: await this.api.signedIn(request, signal) };
    } catch (error) {
      return { fault: explainDenial(error, lacksActAs(command.deposit.party)), sent: requests > 0 };
    }
  }

  completions(party: string, after: number, signal: AbortSignal): Promise<Completion[]> {
    return readCompletions(this.api, party, after, signal);
  }

  /** The user behind the token. Canton 3.3 cannot say. */
  async authenticatedUser(signal: AbortSignal): Promise<string> {
    const schema = z.object({ user: z.object({ id: z.string() }) });
    return (await this.api.read({ path: '/v2/authenticated-user', signal }, schema)).user.id;
  }

  async actAsParties(user: string, signal: AbortSignal): Promise<string[]> {
    const path = `/v2/users/${encodeURIComponent(user)}/rights`;
    const { rights } = await this.api.read({ path, signal }, rightsSchema);
    return (rights ?? []).flatMap(({ kind }) => kind.CanActAs?.value.party ?? []);
  }

  private async timed<T>(call: Call, schema: z.ZodMiniType<T>, token?: string): Promise<T> {
    const sentAt = Date.now();
    const reply = await this.api.send(call, token);
    const stamped = Date.parse(String(reply.headers.date));
    if (!Number.isNaN(stamped)) {
      const skew = stamped - Math.min(Math.max(stamped, sentAt), Date.now());
      this.clockSkewMs = Math.abs(skew) > CLOCK_TOLERANCE_MS ? skew : 0;
    }
    return this.api.decode(reply, schema);
  }
}

export function lacksActAs(party: string): string {
  return `The token's user lacks actAs for ${shortParty(party)}. Grant that right on the participant, or correct ISSUER.`;
}

/** The ledger masks the reason for a 403. */
function explainDenial(error: unknown, explanation: string): Fault {
  const fault = asFault(error);
  return fault.code === 'PERMISSION_DENIED' ? fault.with({}, `${fault.message} ${explanation}`) : fault;
}
