import { messageOf, printable } from '../text/printable.ts';
import { Fault } from './fault.ts';
import { isTransientStatus, MAX_REPLY_BYTES, shown } from './http.ts';

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_UNTRUSTED/;
const UNREACHABLE = { code: 'UNREACHABLE', action: 'retry', traits: ['congested'] } as const;
const UNANSWERED = { action: 'unknown', traits: ['undecided'] } as const;

/** An HTTP proxy's own refusal to pass a request on. */
export class ProxyRefusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: string,
  ) {
    super(`HTTP ${status} ${printable(reason)}`.trim());
  }
}

function through(proxy: string): string {
  return proxy && URL.canParse(proxy) ? ` through the proxy ${new URL(proxy).host}` : '';
}

export function timedOut(url: URL, ms: number, proxy = ''): Fault {
  const message = `No answer from ${shown(url)}${through(proxy)} within ${ms / 1000} s (REQUEST_TIMEOUT_SECONDS).`;
  return new Fault(message, { code: 'REQUEST_TIMEOUT', ...UNANSWERED });
}

export function tooLarge(url: URL, replyStart?: string): Fault {
  return new Fault(`The answer from ${shown(url)} is over the limit of ${MAX_REPLY_BYTES / 2 ** 20} MiB.`, {
    code: 'REPLY_TOO_LARGE',
    action: 'stop',
    replyStart,
  });
}

/** Names the real cause, and says `retry` only when the request cannot have left this machine. */
export function connectionFault(url: URL, error: unknown, proxy: string): Fault {
  if (error instanceof ProxyRefusal) return proxyFault(url, error, proxy);
  // A host with several addresses fails with one error for each, and no message of its own.
  const first = (error as Partial<AggregateError>).errors?.[0] as unknown;
  const { code = '', syscall } = (first ?? error) as NodeJS.ErrnoException;
  const message = printable(messageOf(first ?? error).trim(), 300);
  const cause = message.includes(code) ? message : `${message} (${code})`;
  const route = through(proxy);

  if (syscall === 'connect' || syscall === 'getaddrinfo' || code.includes('CERT') || UNTRUSTED.test(code)) {
    const remedy = UNTRUSTED.test(code) ? ' For a private CA, name its PEM file in NODE_EXTRA_CA_CERTS.' : '';
    return new Fault(`Cannot reach ${shown(url)}${route}: ${cause}.${remedy}`, {
      ...UNREACHABLE,
      evidence: code,
    });
  }
  const lost = `The connection to ${shown(url)}${route} broke: ${cause}.`;
  return new Fault(lost, { code: 'CONNECTION_LOST', ...UNANSWERED, evidence: code });
}

/** The request has not reached the server, so its outcome is not in doubt. */
function proxyFault(url: URL, { status, reason, message }: ProxyRefusal, proxy: string): Fault {
  const setting = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const remedy =
    status === 407
      ? `Check the user name and password in ${setting}.`
      : `Check that the proxy (${setting}) can and may reach ${url.host}, or add that host to NO_PROXY.`;
  const text = `Cannot reach ${shown(url)}${through(proxy)}: the proxy answered ${message}. ${remedy}`;
  const answer = { evidence: `the proxy answered HTTP ${status}`, proxyReason: reason };
  return isTransientStatus(status)
    ? new Fault(text, { ...UNREACHABLE, ...answer })
    : new Fault(text, { code: 'PROXY_REFUSED', action: 'stop', ...answer });
}
