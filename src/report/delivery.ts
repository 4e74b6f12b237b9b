import { asFault } from '../net/fault.ts';
import type { Http, HttpRequest } from '../net/http.ts';

/** With the grace for submissions, this stays within the 30 s that Kubernetes gives after SIGTERM. */
const TIMEOUT_MS = 10_000;

export type Delivery = Omit<HttpRequest, 'signal'>;

export interface Undelivered {
  /** It never quotes the URL or the answer, which may hold a secret. */
  readonly why: string;
  /** The receiver has said no, and will again. */
  readonly refused: boolean;
}

/** Sends a report somewhere, once. */
export async function deliver(request: Delivery, http: Http): Promise<Undelivered | undefined> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const { status } = await http.send({ ...request, signal });
    if (status < 300) return undefined;
    return { why: `it answered HTTP ${status}`, refused: status < 500 && status !== 429 };
  } catch (error) {
    const { code, details, needsPerson } = asFault(error);
    if (signal.aborted) return { why: `no answer within ${TIMEOUT_MS / 1000} s`, refused: false };
    return { why: [code, details.evidence].filter(Boolean).join(', '), refused: needsPerson };
  }
}
