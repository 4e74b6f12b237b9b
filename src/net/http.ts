import type * as z from 'zod/mini';
import manifest from '../../package.json' with { type: 'json' };
import { excerpt, printable, redact, sentence } from '../text/printable.ts';
import { Fault } from './fault.ts';

export const MAX_REPLY_BYTES = 32 * 1024 * 1024;

/** Some firewalls refuse a request without one. */
export const USER_AGENT = { 'user-agent': `${manifest.name}/${manifest.version}` };

export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer | undefined;
  readonly signal: AbortSignal;
}

export interface HttpReply {
  readonly status: number;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly text: string;
  /** The host and port of the HTTP proxy that forwarded it, and so may have written it. A tunnel cannot. */
  readonly proxy?: string | undefined;
}

export interface StreamRequest extends Omit<HttpRequest, 'method'> {
  readonly protocol: string;
  /** What it throws ends the stream with that error. */
  readonly onFrame: (text: string) => void;
}

/** Both calls fail with a `Fault`, or with the signal's reason. */
export interface Http {
  send(request: HttpRequest): Promise<HttpReply>;
  /** Sends the body as one WebSocket frame and reads to a normal close. Returns a refused upgrade. */
  stream(request: StreamRequest): Promise<HttpReply | undefined>;
}

/** `path` under a base URL whose own path is kept. */
export function under(base: URL, path: string): URL {
  const url = new URL(base);
  url.pathname = base.pathname.replace(/\/+$/, '') + path;
  return url;
}

/** A URL without the parts that may hold a secret. */
export function shown(url: URL): string {
  return printable(url.origin + url.pathname, 300);
}

/** The password of a URL and its Basic header, in each form that a server could echo. */
export function credentialsIn({ username, password }: URL): string[] {
  if (username === '' && password === '') return [];
  const basic = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64');
  return [basic, password, decodeURIComponent(password)].filter(Boolean);
}

/** A reply's status and its own words, to end a sentence with. */
export function quote(url: URL, reply: HttpReply, secrets: readonly string[], limit?: number): string {
  const words = excerpt(redact(redirectOf(url, reply) ?? reply.text, secrets), limit);
  return `HTTP ${reply.status}: ${sentence(words || 'no text')}`;
}

function redirectOf(url: URL, { status, headers: { location } }: HttpReply): string | undefined {
  const redirects =
    status >= 300 && status < 400 && typeof location === 'string' && URL.canParse(location, url.href);
  return redirects ? `a redirect to ${shown(new URL(location, url))}, which is not followed` : undefined;
}

export function isTransientStatus(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Where a value first departs from its schema. Never quotes the value. */
export function firstIssue({ issues: [issue] }: z.core.$ZodError): string {
  return issue?.path.length
    ? `${printable(issue.path.join('.'))} is missing or invalid`
    : 'it has the wrong form';
}

export function malformed(source: string, why: string): Fault {
  return new Fault(`The answer from ${source} cannot be used: ${why}.`, {
    code: 'MALFORMED_REPLY',
    action: 'unknown',
  });
}

export function validated<T>(schema: z.ZodMiniType<T>, json: unknown, source: string): T {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  throw malformed(source, json === undefined ? 'it is not JSON' : firstIssue(result.error));
}
