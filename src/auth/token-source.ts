import { Fault } from '../net/fault.ts';
import { type RetryPolicy, withRetries } from '../net/retry.ts';
import { messageOf } from '../text/printable.ts';

export interface TokenSource {
  get(signal: AbortSignal): Promise<string>;
  /** A server has refused this token, so `get` must not hand it out from memory again. */
  discard(token: string): void;
}

export interface Grant {
  readonly token: string;
  /** Undefined when neither the provider nor the token says; it is then kept until it is refused. */
  readonly lifeSeconds: number | undefined;
}

const RENEW_EARLY_MS = 30_000;

/** Keeps a token until shortly before it expires. Concurrent callers share one request. */
export function cachedTokens(request: (signal: AbortSignal) => Promise<Grant>): TokenSource {
  let held: { token: string; renewAt: number } | undefined;
  let pending: Promise<string> | undefined;

  async function renew(signal: AbortSignal): Promise<string> {
    const { token, lifeSeconds = Infinity } = await request(signal);
    const lifeMs = lifeSeconds * 1000;
    held = { token, renewAt: Date.now() + lifeMs - Math.min(RENEW_EARLY_MS, lifeMs / 2) };
    return token;
  }

  return {
    async get(signal) {
      if (held && Date.now() < held.renewAt) return held.token;
      pending ??= renew(signal).finally(() => (pending = undefined));
      return pending;
    },
    discard(token) {
      if (held?.token === token) held = undefined;
    },
  };
}

/** Reads the file for every request, so that whoever rotates it needs no signal. */
export function fileTokens(read: () => string, retryPolicy: RetryPolicy): TokenSource {
  return {
    get: (signal) => withRetries(() => Promise.resolve(readCredential(read)), retryPolicy, signal),
    discard: () => undefined,
  };
}

/** A file that was fine at the start may be caught in the middle of a rotation, so it is worth a retry. */
export function readCredential<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new Fault(`Cannot sign in: ${messageOf(error)}.`, {
      code: 'CREDENTIAL_UNREADABLE',
      action: 'retry',
    });
  }
}
