// Answers that come from something in front of a server: a gateway, a proxy, a sign-in page.
import { type HttpReply, redirectOf, shown } from '../net/http.ts';
import { excerpt, sentence } from '../text/printable.ts';
import { classOfStatus } from './error-classes.ts';
import { isCantonError } from './errors.ts';
import { LedgerFault } from './ledger-fault.ts';

/** The participant and the validator share an HTTP server, which has plain-text errors of its own. */
const HTTP_LAYER =
  /timely response|^Invalid value for|^The (requested resource|supplied authentication|resource requires)/;

export interface Server {
  readonly name: string;
  readonly urlSetting: string;
  /** How its JSON errors begin, where they are not Canton's. */
  readonly ownError: RegExp;
}

export function isForeign({ status, text }: HttpReply, { ownError }: Server): boolean {
  // JSON that is cut short is the server's own.
  if (status === 200) return /^\s*[^\s[{]/.test(text);
  return !isCantonError(text) && !HTTP_LAYER.test(text) && !ownError.test(text);
}

export function foreignFault(url: URL, reply: HttpReply, { name, urlSetting }: Server): LedgerFault {
  const { status, text, proxy } = reply;
  const who = proxy
    ? `The proxy ${proxy}, or something else in front of ${name},`
    : `Something in front of ${name}`;
  const what = proxy ? 'HTTP_PROXY and NO_PROXY' : 'what stands in between';
  const message =
    `${who} answered HTTP ${status}: ${sentence(redirectOf(url, reply) ?? (excerpt(text, 200) || 'no text'))} ` +
    `The request went to ${shown(url)}; check ${urlSetting}, and ${what}.`;
  const details = { status, meaning: 'foreign' } as const;
  if (status === 200) {
    return new LedgerFault(message, {
      ...details,
      code: 'MALFORMED_REPLY',
      action: 'unknown',
      traits: ['serious-if-lasting'],
    });
  }
  // A gateway may check tokens too, so its 401 earns a fresh one.
  if (status === 401)
    return new LedgerFault(message, {
      status,
      code: 'UNAUTHENTICATED',
      action: 'stop',
      traits: ['credentials'],
    });
  return new LedgerFault(message, {
    ...details,
    ...classOfStatus(status, text, true),
    code: `HTTP_${status}`,
  });
}
