// Tells a server's own answers from those of something in front of it: a gateway, a proxy, a sign-in page.
import { Fault } from '../../net/fault.ts';
import { type HttpReply, quote, shown } from '../../net/http.ts';
import { classOfStatus } from './classes.ts';
import { faultOf, isCantonError } from './faults.ts';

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

/** The fault behind a reply that is an error, or that is not the server's. */
export function faultOfReply(url: URL, reply: HttpReply, server: Server): Fault {
  const { status, text, proxy } = reply;
  const { name, urlSetting } = server;
  const advice = `The request went to ${shown(url)}; check ${urlSetting}`;
  if (!isForeign(reply, server)) {
    const fault = faultOf(name, status, text);
    const lasts = fault.action === 'stop' || fault.is('serious-if-lasting');
    return fault.code.startsWith('HTTP_') && lasts ? fault.with({}, `${fault.message} ${advice}.`) : fault;
  }
  const who = proxy
    ? `The proxy ${proxy}, or something else in front of ${name},`
    : `Something in front of ${name}`;
  const what = proxy ? 'HTTP_PROXY and NO_PROXY' : 'what stands in between';
  const message = `${who} answered ${quote(url, reply, [], 200)} ${advice}, and ${what}.`;
  const details = { ...classOfStatus(status, text), status };
  // A gateway may check tokens too, so its 401 earns a fresh one.
  if (status === 401) return new Fault(message, { ...details, code: 'UNAUTHENTICATED' });
  const code = status === 200 ? 'MALFORMED_REPLY' : `HTTP_${status}`;
  return new Fault(message, { ...details, code, traits: [...(details.traits ?? []), 'foreign'] });
}
