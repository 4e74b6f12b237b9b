import * as z from 'zod/mini';
import { parseJson } from '../net/http.ts';
import { printable } from '../text/printable.ts';

const lenient = <T>(schema: z.ZodMiniType<T>): z.ZodMiniType<T | undefined> =>
  z.catch(z.optional(schema), undefined);

const claimsSchema = z.object({
  sub: lenient(z.string()),
  aud: lenient(z.union([z.string(), z.array(z.string())])),
  scope: lenient(z.string()),
  exp: lenient(z.number()),
});

export type Claims = z.output<typeof claimsSchema>;

/** Canton 3.4 and later refuse a token with more life left than this, unless configured otherwise. */
export const DEFAULT_MAX_LIFE_SECONDS = 300;

/** What a JWT says of itself, unverified. Undefined for an opaque token. */
export function claimsOf(token: string): Claims | undefined {
  const payload = Buffer.from(token.split('.')[1] ?? '', 'base64url').toString();
  return claimsSchema.safeParse(parseJson(payload)).data;
}

export function secondsLeft(token: string): number | undefined {
  const exp = claimsOf(token)?.exp;
  return exp === undefined ? undefined : Math.round(exp - Date.now() / 1000);
}

export function describeToken(token: string): string {
  const claims = claimsOf(token);
  if (!claims) return 'not a JWT';
  const show = (claim: string | string[] | undefined): string =>
    claim === undefined ? 'none' : `"${printable([claim].flat().join(', '), 200)}"`;
  const left = secondsLeft(token);
  const life =
    left === undefined ? 'no expiry' : left > 0 ? `${left} s of life left` : `expired ${-left} s ago`;
  return `subject ${show(claims.sub)}, audience ${show(claims.aud)}, scope ${show(claims.scope)}, ${life}`;
}

/** The server masks why it refuses a token, so the token's own claims are all there is to go by. */
export function likelyCauses(token: string, audienceSetting: string, limitsLife: boolean): string {
  const claims = claimsOf(token);
  const left = secondsLeft(token);
  const causes = [
    `the audience is not the expected one (${audienceSetting})`,
    'the scope is not the expected one (OAUTH_SCOPE)',
    "the server does not trust the provider's signing key",
  ];
  if (left !== undefined && left <= 0) causes.unshift('the token has expired, or a clock is wrong');
  // A token of exactly five minutes fails too when the provider's clock is ahead.
  if (claims && limitsLife && (left ?? Infinity) > DEFAULT_MAX_LIFE_SECONDS - 5) {
    causes.unshift(
      'its remaining life is above the 5 minutes that Canton 3.4 and later allow by default ' +
        '(shorten it at the provider, or raise ledger-api.max-token-lifetime)',
    );
  }
  return `The token: ${describeToken(token)}. Likely causes: ${causes.join('; ')}.`;
}
