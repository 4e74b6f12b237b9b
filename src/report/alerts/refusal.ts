// Some chats and relays answer 200, and say in the body that the message was not delivered.
import { parseJson } from '../../net/http.ts';

const FAILURE =
  /\b(fail(ed|ure)?|errors?|invalid|denied|refused|rejected|forbidden|unauthori[sz]ed|not (found|delivered|sent)|undeliver)/i;
const NO_FAILURE = /\b(no|0|without) (errors?|fail\w*)|(errors?|fail\w*)\W{1,3}(0|none|null|false)\b/gi;

const isSet = (value: unknown): boolean =>
  typeof value === 'object' && value !== null ? Object.keys(value).length > 0 : Boolean(value);

/** What is not plainly a refusal is a delivery: `ok`, `1`, nothing, or the message itself. */
export function isRefusal(body: string): boolean {
  const json = parseJson(body);
  if (typeof json !== 'object' || json === null) {
    const isEcho = body.includes('canton-auto-topup');
    return !isEcho && FAILURE.test(body.slice(0, 1000).replaceAll('_', ' ').replace(NO_FAILURE, ''));
  }
  const { ok, success, delivered, error, errors, errcode, status, result } = json as Record<string, unknown>;
  const saysFailure = (word: unknown): boolean => typeof word === 'string' && isRefusal(word);
  return (
    [ok, success, delivered].includes(false) ||
    [error, errors, errcode].some(isSet) ||
    [status, result].some(saysFailure)
  );
}
