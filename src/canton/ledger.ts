import * as z from 'zod/mini';
import { claimsOf, narrowScope } from '../auth/claims.ts';
import type { Contract } from '../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { printable } from '../text/printable.ts';
import type { Api, Call } from './api.ts';
import type { Clock } from './clock.ts';
import { type Completion, Completions } from './commands/completions.ts';
import { type Prepared, Preparer, type Tries } from './commands/prepare.ts';
import { type Receipt, receiptOf, replySchema } from './commands/receipt.ts';
import { submissionBody, type TopUpCommand } from './commands/top-up-command.ts';
import { lenient, offsetValue, timeValue } from './daml-values.ts';
import { DISCONNECTED } from './errors/classes.ts';
import { explainDenial, explainDeniedRead, forPayer, reclassed, type Right } from './errors/faults.ts';
import { lacksActAs, olderThanAmulet } from './errors/sentences.ts';
import { ActiveContracts, type Query } from './state/active-contracts.ts';
import { CREDENTIAL, CredentialSearch } from './state/credentials.ts';
import { HoldingsBuilder } from './state/holdings-builder.ts';
import { packageOfKind, templatesFor } from './templates.ts';

const END_PATH = '/v2/state/ledger-end';

const recordTimeSchema = z.object({ synchronizerId: z.string(), recordTime: lenient(timeValue) });
const endSchema = z.object({ offset: offsetValue, synchronizerTimes: lenient(z.array(recordTimeSchema)) });
type RecordTimes = readonly z.output<typeof recordTimeSchema>[];
const synchronizerSchema = z.object({ synchronizerId: z.string(), permission: z.optional(z.string()) });
const synchronizersSchema = z.object({ connectedSynchronizers: z.nullish(z.array(synchronizerSchema)) });
const rightSchema = z.object({
  CanActAs: z.optional(z.object({ value: z.object({ party: z.string() }) })),
  CanActAsAnyParty: z.optional(z.unknown()),
});
const rightsSchema = z.object({ rights: z.nullish(z.array(z.object({ kind: rightSchema }))) });

export interface Synchronizer {
  readonly id: string;
  readonly maySubmit: boolean;
}

/** A fault's action says whether the command can have committed. */
export type Answer = { readonly receipt: Receipt } | { readonly fault: Fault; readonly sent: boolean };

/** Canton's JSON Ledger API v2, in the forms that 3.3 to 3.8 accept. */
export class Ledger {
  /** As of `end`. Undefined before Canton 3.6. */
  private recordTimes: RecordTimes | undefined;
  private readonly activeContracts: ActiveContracts;
  private readonly completionReader: Completions;
  private readonly preparer: Preparer;

  constructor(
    private readonly api: Api,
    private readonly clock: Clock,
    private readonly userId?: string,
  ) {
    this.completionReader = new Completions(api, userId ?? '');
    this.preparer = new Preparer(api, userId);
    this.activeContracts = new ActiveContracts(api);
  }

  /** Canton 3.3 to 3.5 tell it without a token too. */
  async version(signal: AbortSignal, token?: string): Promise<string> {
    const call = { path: '/v2/version', signal };
    const { version } = await this.timed(call, z.object({ version: z.string() }), token);
    return printable(version);
  }

  async end(signal: AbortSignal): Promise<number> {
    const request = (token: string): Promise<z.output<typeof endSchema>> =>
      this.timed({ path: END_PATH, signal }, endSchema, token);
    try {
      const { offset, synchronizerTimes } = await this.api.persist(request, signal);
      this.recordTimes = synchronizerTimes;
      return offset;
    } catch (error) {
      throw explainDenial(error, "The token's subject is not an active user of the participant.");
    }
  }

  /**
   * When the participant last processed anything on a synchronizer. Canton tells it from 3.6 on, and from 3.6.1 only if
   * it is asked for that synchronizer. That is a request of its own, tried once, so that its failure stops nothing.
   */
  async lastRecordTime(synchronizerId: string, signal: AbortSignal): Promise<number | undefined> {
    if (!this.recordTimes) return undefined;
    const call = { path: END_PATH, query: { synchronizer_id: synchronizerId }, signal };
    const ask = async (token: string): Promise<number | undefined> =>
      latestOn(synchronizerId, (await this.api.json(call, endSchema, token)).synchronizerTimes ?? []);
    return latestOn(synchronizerId, this.recordTimes) ?? this.api.signedIn(ask, signal);
  }

  holdings(query: Query, needed: Right = 'actAs'): Promise<HoldingsBuilder> {
    const { party, kinds, signal } = query;
    const read = {
      ...query,
      templates: templatesFor(kinds),
      newCollector: () => new HoldingsBuilder(party, kinds),
    };
    return this.api
      .persist((token) => this.activeContracts.read(read, token), signal)
      .catch((error: unknown) => {
        throw explainDeniedRead(error, party, needed);
      });
  }

  /** Those of a party's billings whose credential it does not hold. No payment depends on it, so it is not retried. */
  async withoutCredential(billings: readonly Contract[], query: Omit<Query, 'kinds'>): Promise<Contract[]> {
    const read = {
      ...query,
      templates: [CREDENTIAL] as const,
      newCollector: () => new CredentialSearch(billings),
    };
    const search = await this.api.signedIn((token) => this.activeContracts.read(read, token), query.signal);
    return search.billingsWithout();
  }

  /** Submits once. `signal` prevents a request that has not left yet; `cutOff` abandons one that has. */
  async submit(command: TopUpCommand, signal: AbortSignal, cutOff: AbortSignal): Promise<Answer> {
    const path = '/v2/commands/submit-and-wait-for-transaction';
    const { party } = command.deposit;
    let requests = 0;
    let scopeAdvice: string | undefined;
    const request = async (token: string): Promise<Receipt> => {
      const call = { path, body: submissionBody(command, this.userId), signal: cutOff };
      requests++;
      scopeAdvice = narrowScope(token, this.api.server.signIn);
      try {
        return receiptOf(await this.api.json(call, replySchema, token), command);
      } catch (error) {
        const fault = asFault(error);
        // Once the request has left, only an answer of the server's can stop the run.
        if (fault.action === 'stop' && !fault.details.status)
          throw fault.with({ action: 'unknown', traits: ['undecided'] });
        // The 401 before this request may have come from fetching the transaction, after its commit.
        const mayBeOwnCommit = requests > 1 && fault.is('archived-input');
        throw mayBeOwnCommit ? fault.with({ action: 'unknown' }) : fault;
      }
    };
    try {
      return { receipt: await this.api.signedIn(request, signal) };
    } catch (error) {
      const orUser = this.userId ? " LEDGER_USER_ID must also be the token's own user." : '';
      const denial = explainDenial(error, (scopeAdvice ?? lacksActAs(party)) + orUser);
      const fault = await this.explained(denial, command, cutOff);
      return { fault, sent: requests > 0 };
    }
  }

  /** What the command would do. It costs no traffic. */
  async rehearse(command: TopUpCommand, signal: AbortSignal, tries: Tries): Promise<Prepared> {
    try {
      return await this.preparer.prepare(command, signal, tries);
    } catch (error) {
      throw await this.explained(asFault(error), command, signal);
    }
  }

  completions(party: string, after: number, signal: AbortSignal): Promise<Completion[]> {
    return this.completionReader.read(party, after, signal);
  }

  /** The user behind the token. Canton 3.3 cannot say, so after a fault the token's subject stands in. */
  async user(signal: AbortSignal): Promise<{ id: string | undefined; fault?: Fault }> {
    const schema = z.object({ user: z.object({ id: z.string() }) });
    try {
      return (await this.api.read({ path: '/v2/authenticated-user', signal }, schema)).user;
    } catch (error) {
      return { id: claimsOf(await this.api.server.tokens.get(signal))?.sub, fault: asFault(error) };
    }
  }

  /** The parties that a user may act for by name, and whether it may for any other too. */
  async actAs(user: string, signal: AbortSignal): Promise<{ parties: string[]; anyParty: boolean }> {
    const path = `/v2/users/${encodeURIComponent(user)}/rights`;
    const rights = (await this.api.read({ path, signal }, rightsSchema)).rights ?? [];
    return {
      parties: rights.flatMap(({ kind }) => kind.CanActAs?.value.party ?? []),
      anyParty: rights.some(({ kind }) => kind.CanActAsAnyParty !== undefined),
    };
  }

  /** The connected synchronizers. With a party, only those on which this participant hosts it. */
  async synchronizers(party: string | undefined, signal: AbortSignal): Promise<Synchronizer[]> {
    const call = { path: '/v2/state/connected-synchronizers', signal, ...(party && { query: { party } }) };
    const { connectedSynchronizers } = await this.api.read(call, synchronizersSchema);
    return (connectedSynchronizers ?? []).map(({ synchronizerId, permission = '' }) => ({
      id: synchronizerId,
      maySubmit: !/CONFIRMATION|OBSERVATION/i.test(permission),
    }));
  }

  /** Whether the participant says that it is off this synchronizer. An empty `id` stands for any. */
  async isOff(id: string, party: string, signal: AbortSignal): Promise<boolean> {
    // An id may end in its protocol version.
    const isAbsent = (list: Synchronizer[]): boolean => !list.some((each) => each.id.startsWith(id));
    if (!(await this.synchronizers(party, signal).then(isAbsent, () => false))) return false;
    // It may be connected and not host the party, which is no outage. Only the whole list shows that.
    return this.synchronizers(undefined, signal).then(isAbsent, () => true);
  }

  /** Says what only the command can tell of its fault. */
  private async explained(fault: Fault, command: TopUpCommand, signal: AbortSignal): Promise<Fault> {
    const { party, kind } = command.deposit;
    if (fault.is('older-than-amulet'))
      return reclassed(fault, { action: fault.action, explain: () => olderThanAmulet(packageOfKind(kind)) });
    // Off one synchronizer, a participant routes over its others, and reports what it misses there.
    const id = command.round.synchronizerId || command.rules.synchronizerId;
    const isOutage = fault.is('routing') && (await this.isOff(id, party, signal));
    return isOutage ? reclassed(fault, DISCONNECTED) : forPayer(fault, party);
  }

  private async timed<T>(call: Call, schema: z.ZodMiniType<T>, token?: string): Promise<T> {
    const sentAt = Date.now();
    const reply = await this.api.send(call, token);
    this.clock.noteDateHeader(reply.headers.date, sentAt);
    return this.api.decode(reply, schema);
  }
}

/** An id may end in its protocol version, and the versions before an upgrade stay listed. */
function latestOn(synchronizerId: string, recordTimes: RecordTimes): number | undefined {
  const own = recordTimes.filter((each) => each.synchronizerId.startsWith(synchronizerId));
  const times = own.flatMap(({ recordTime }) => recordTime ?? []);
  return times.length > 0 ? Math.max(...times) : undefined;
}
