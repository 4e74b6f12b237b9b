import type * as z from 'zod/mini';
import { likelyCauses, type TokenTerms } from '../auth/claims.ts';
import type { TokenSource } from '../auth/token-source.ts';
import { Fault } from '../net/fault.ts';
import { type Http, type HttpReply, parseJson, shown, under, validated } from '../net/http.ts';
import { type RetryPolicy, withRetries } from '../net/retry.ts';
import { excerpt, redact } from '../text/printable.ts';
import { faultOf } from './errors/faults.ts';
import { faultOfReply, isForeign, type Server } from './errors/foreign-answers.ts';

interface Endpoint extends Server, TokenTerms {
  readonly url: URL;
  readonly tokens: TokenSource;
}

export interface Call {
  readonly path: string;
  readonly query?: Readonly<Record<string, string>>;
  /** Makes it a POST. */
  readonly body?: unknown;
  readonly signal: AbortSignal;
}

/** JSON requests with a bearer token to one server. */
export class Api {
  constructor(
    readonly server: Endpoint,
    private readonly http: Http,
    private readonly retryPolicy: RetryPolicy,
  ) {}

  get name(): string {
    return this.server.name;
  }

  /** A validated answer, within the retry bound for reads. */
  read<T>(call: Call, schema: z.ZodMiniType<T>): Promise<T> {
    return this.persist((token) => this.json(call, schema, token), call.signal);
  }

  persist<T>(request: (token: string) => Promise<T>, signal: AbortSignal): Promise<T> {
    const attempt = (): Promise<T> => this.signedIn(request, signal).catch(retryIfForeign);
    return withRetries(attempt, this.retryPolicy, signal);
  }

  /** A refused token earns one fresh token and one more try. */
  async signedIn<T>(request: (token: string) => Promise<T>, signal: AbortSignal): Promise<T> {
    const { tokens } = this.server;
    for (let fresh = false; ; fresh = true) {
      const token = await tokens.get(signal);
      signal.throwIfAborted();
      try {
        return await request(token);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        if (error.code === 'ACCESS_TOKEN_EXPIRED') tokens.discard(token);
        if (error.code !== 'UNAUTHENTICATED') throw error;
        if (fresh) throw error.with({}, `${error.message} ${likelyCauses(token, this.server)}`);
        tokens.discard(token);
      }
    }
  }

  async json<T>(call: Call, schema: z.ZodMiniType<T>, token: string | undefined): Promise<T> {
    return this.decode(await this.send(call, token), schema);
  }

  decode<T>(reply: HttpReply, schema: z.ZodMiniType<T>): T {
    return validated(schema, parseJson(reply.text), `${this.name} (${this.server.urlSetting})`);
  }

  async send({ path, query, body, signal }: Call, token: string | undefined): Promise<HttpReply> {
    const url = under(this.server.url, path);
    for (const [name, value] of Object.entries(query ?? {})) url.searchParams.set(name, value);
    const post = body !== undefined;
    const reply = await this.http.send({
      method: post ? 'POST' : 'GET',
      url,
      headers: {
        accept: 'application/json',
        ...(token && { authorization: `Bearer ${token}` }),
        ...(post && { 'content-type': 'application/json' }),
      },
      body: post ? JSON.stringify(body) : undefined,
      signal,
    });
    const accepted = reply.status === 200 && !isForeign(reply, this.server);
    const text = accepted ? '' : redact(reply.text, token ? [token] : []);
    const words = reply.status === 200 ? '' : ` ${excerpt(text, 2000)}`;
    this.retryPolicy.log.debug(`${post ? 'POST' : 'GET'} ${shown(url)}: HTTP ${reply.status}${words}`);
    if (!accepted) throw faultOfReply(url, { ...reply, text }, this.server);
    return reply;
  }

  /** An error arrives as a frame, possibly after data, and a normal close follows it. */
  async stream(call: Call, onEntry: (entry: unknown) => void, token: string): Promise<void> {
    const url = under(this.server.url, call.path);
    const refused = await this.http.stream({
      url,
      protocol: 'daml.ws.auth',
      headers: { authorization: `Bearer ${token}` },
      body: JSON.stringify(call.body),
      signal: call.signal,
      onFrame: (text) => {
        const frame = parseJson(text);
        const isError =
          typeof frame === 'object' && frame !== null && !('contractEntry' in frame) && 'code' in frame;
        if (isError) throw faultOf(this.name, undefined, redact(text, [token]));
        onEntry(frame);
      },
    });
    if (!refused) return;
    const fault = faultOfReply(url, { ...refused, text: redact(refused.text, [token]) }, this.server);
    const advice = 'A read of this size needs WebSocket upgrades to reach the participant.';
    throw fault.code.startsWith('HTTP_') ? fault.with({}, `${fault.message} ${advice}`) : fault;
  }
}

/** A gateway may refuse only while the server behind it restarts, and a read is free. */
function retryIfForeign(error: unknown): never {
  if (!(error instanceof Fault) || !error.is('foreign') || !error.needsPerson) throw error;
  throw error.with({ action: 'retry', traits: [...error.traits, 'serious-if-lasting'] });
}
