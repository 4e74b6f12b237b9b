import { asFault, Fault } from '../net/fault.ts';
import { credentialsIn, type Http, type HttpRequest, isTransientStatus } from '../net/http.ts';
import { proxyFor } from '../net/proxies.ts';
import { withoutEchoes } from '../text/echoes.ts';
import { excerpt, sentence } from '../text/printable.ts';

/** Two in a row, after the grace for submissions, stay within the 30 s that Kubernetes gives after SIGTERM. */
const TIMEOUT_MS = 10_000;

export interface Delivery extends Omit<HttpRequest, 'signal'> {
  /** Its host and path may be shown. Otherwise the whole URL is a secret. */
  readonly openAddress?: true;
}

/** Sends a report somewhere, once. Gives the fault if that fails, in words that hold nothing secret of the URL. */
export async function deliver(request: Delivery, http: Http): Promise<Fault | undefined> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const withReason = (cause: string, words = ''): string => {
    const reason = excerpt(withoutEchoes(words, secretsOf(request)));
    return sentence(reason ? `${cause}: ${reason}` : cause);
  };
  try {
    const { status, text } = await http.send({ ...request, signal });
    if (status < 300) return undefined;
    const action = isTransientStatus(status) ? 'retry' : 'stop';
    return new Fault(withReason(`it answered HTTP ${status}`, text), { code: `HTTP_${status}`, action });
  } catch (error) {
    const fault = asFault(error);
    if (signal.aborted) return fault.with({}, `no answer within ${TIMEOUT_MS / 1000} s.`);
    const { code, evidence, proxyReason } = fault.details;
    return fault.with({}, withReason([code, evidence].filter(Boolean).join(', '), proxyReason));
  }
}

function secretsOf({ url, openAddress }: Delivery): string[] {
  const proxy = proxyFor(url);
  const urls = proxy ? [url, new URL(proxy)] : [url];
  const logins = urls.flatMap((each) => [each.username, ...credentialsIn(each)]);
  return [...logins, url.search, openAddress ? '' : url.host + url.pathname];
}
