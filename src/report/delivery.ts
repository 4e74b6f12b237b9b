import pRetry from 'p-retry';
import type { Backoff } from '../config/config.ts';
import { asFault, Fault, passingStop } from '../net/fault.ts';
import { credentialsIn, type Http, type HttpRequest, isTransientStatus } from '../net/http.ts';
import { proxyFor } from '../net/proxies.ts';
import { withTimeLimit } from '../net/retry.ts';
import { withoutEchoes } from '../text/echoes.ts';
import { excerpt, sentence } from '../text/printable.ts';

/** Two in a row, after the grace for submissions, stay within the 30 s that Kubernetes gives after SIGTERM. */
const TIMEOUT_MS = 10_000;
const RETRIES = 2;
const LONGEST_FIRST_WAIT_MS = 1000;

export interface Delivery extends Omit<HttpRequest, 'signal'> {
  /** Its host and path may be shown. Otherwise the whole URL is a secret. */
  readonly openAddress?: true;
  /** Whether the body of a 2xx says that it has failed all the same. */
  readonly isRefusal?: (body: string) => boolean;
}

/**
 * Sends a report somewhere. Gives the fault if that fails, in words that hold nothing secret of the URL. With a `backoff`
 * it gets up to three tries, all within the one time limit.
 */
export async function deliver(request: Delivery, http: Http, backoff?: Backoff): Promise<Fault | undefined> {
  const tooSlow = passingStop('REQUEST_TIMEOUT', `no answer within ${TIMEOUT_MS / 1000} s.`);
  return withTimeLimit(TIMEOUT_MS, tooSlow, new AbortController().signal, (signal) =>
    pRetry(() => sendOnce(request, http, signal), {
      retries: backoff ? RETRIES : 0,
      minTimeout: Math.min(backoff?.minMs ?? 0, LONGEST_FIRST_WAIT_MS),
      signal,
      shouldRetry: ({ error }) => !asFault(error).needsPerson,
    }),
  ).then(() => undefined, asFault);
}

async function sendOnce(request: Delivery, http: Http, signal: AbortSignal): Promise<void> {
  const withReason = (cause: string, words = ''): string => {
    const reason = excerpt(withoutEchoes(words, secretsOf(request)));
    return sentence(reason ? `${cause}: ${reason}` : cause);
  };
  const { status, text } = await http.send({ ...request, signal }).catch((error: unknown) => {
    signal.throwIfAborted();
    const fault = asFault(error);
    const { code, evidence, proxyReason } = fault.details;
    throw fault.with({}, withReason([code, evidence].filter(Boolean).join(', '), proxyReason));
  });
  const isRefused = status < 300 && request.isRefusal?.(text) === true;
  if (status < 300 && !isRefused) return;
  const cause = `it answered HTTP ${status}${isRefused ? ', but refused the message' : ''}`;
  const action = isTransientStatus(status) ? 'retry' : 'stop';
  throw new Fault(withReason(cause, text), { code: `HTTP_${status}`, action });
}

function secretsOf({ url, openAddress }: Delivery): string[] {
  const proxy = proxyFor(url);
  const urls = proxy ? [url, new URL(proxy)] : [url];
  const logins = urls.flatMap((each) => [each.username, ...credentialsIn(each)]);
  return [...logins, url.search, openAddress ? '' : url.host + url.pathname];
}

export const undelivered = (setting: string, fault: Fault): string =>
  `The request to ${setting} failed: ${fault.message} The run's result stands.`;
