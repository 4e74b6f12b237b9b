import pRetry from 'p-retry';
import type { Logger } from 'pino';
import type { Backoff } from '../config/config.ts';
import { Fault } from './fault.ts';

export interface RetryPolicy {
  readonly retries: number;
  readonly backoff: Backoff;
  readonly log: Logger;
}

/** The bound for one read or token request. It is apart from the run's retry budget. */
export const READ_RETRIES = 3;

/** Tries a request that changes nothing. What it throws is a `stop`, so nested retries do not multiply. */
export async function withRetries<T>(
  request: () => Promise<T>,
  { retries, backoff, log }: RetryPolicy,
  signal: AbortSignal,
): Promise<T> {
  const transient = (error: unknown): error is Fault =>
    error instanceof Fault && error.action !== 'stop' && error.action !== 'blocked';
  try {
    return await pRetry(request, {
      retries,
      signal,
      minTimeout: backoff.minMs,
      maxTimeout: backoff.maxMs,
      randomize: true,
      shouldRetry: ({ error }) => {
        if (transient(error)) log.warn({ code: error.code }, `${error.message} Trying again.`);
        return transient(error);
      },
    });
  } catch (error) {
    const mayPass = transient(error) && !error.is('serious-if-lasting');
    if (mayPass) throw error.with({ action: 'stop', traits: ['passing'] });
    throw error instanceof Fault ? error.with({ action: 'stop' }) : error;
  }
}

/** The wait after `level` earlier waits, on the same curve as p-retry's. */
export function backoffMs({ minMs, maxMs }: Backoff, level: number): number {
  return Math.min(maxMs, Math.round((1 + Math.random()) * Math.max(1, minMs) * 2 ** Math.min(level, 30)));
}

/** Ends early, without an error, when the signal aborts. */
export function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', wake);
  });
}

/** Gives `work` a signal that also aborts after this time, with `tooSlow` as its reason. */
export async function withTimeLimit<T>(
  ms: number,
  tooSlow: Fault,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const slow = new AbortController();
  const timer = setTimeout(() => slow.abort(tooSlow), ms);
  try {
    return await work(AbortSignal.any([signal, slow.signal]));
  } finally {
    clearTimeout(timer);
  }
}
