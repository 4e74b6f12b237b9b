import type { Logger } from 'pino';
import { asFault } from '../net/fault.ts';
import type { Http, HttpRequest } from '../net/http.ts';

/** With the grace for submissions, this stays within the 30 s that Kubernetes gives after SIGTERM. */
const TIMEOUT_MS = 10_000;

export type Delivery = Omit<HttpRequest, 'signal'>;

/** Sends a report somewhere. A failure is a warning, which never names the URL: that may be a secret. */
export async function deliver(setting: string, request: Delivery, http: Http, log: Logger): Promise<void> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  let trouble: string | undefined;
  try {
    const { status } = await http.send({ ...request, signal });
    if (status >= 300) trouble = `it answered HTTP ${status}`;
  } catch (error) {
    const { code, details } = asFault(error);
    trouble = signal.aborted
      ? `no answer within ${TIMEOUT_MS / 1000} s`
      : [code, details.evidence].filter(Boolean).join(', ');
  }
  if (trouble) log.warn(`The request to ${setting} failed: ${trouble}. The run's result stands.`);
}
