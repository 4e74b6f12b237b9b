import * as z from 'zod/mini';
import type { SignIn } from '../config/sign-in.ts';
import { parseJson } from '../net/http.ts';
import { printable } from '../text/printable.ts';

// A claim of an unexpected type counts as absent, so that the others can still be shown.
const text = z.catch(z.optional(z.string()), undefined);
const textOrList = z.catch(z.optional(z.union([z.string(), z.array(z.string())])), undefined);
const seconds = z.catch(z.optional(z.number()), undefined);

/** `scp` is Okta's and Entra ID's name for the scope. */
const claimsSchema = z.object({ sub: text, aud: textOrList, scope: text, scp: textOrList, exp: seconds });

/** Canton 3.4 and later refuse a token with more life left than this, unless configured otherwise. */
export const DEFAULT_MAX_LIFE_SECONDS = 300;

/** What a JWT says of itself, unverified. Undefined for an opaque token. */
export function claimsOf(token: string): z.output<typeof claimsSchema> | undefined {
  const payload = Buffer.from(token.split('.')[1] ?? '', 'base64url').toString();
  return claimsSchema.safeParse(parseJson(payload)).data;
}

export function secondsLeft(token: string): number | undefined {
  const exp = claimsOf(token)?.exp;
  return exp === undefined ? undefined : Math.round(exp - Date.now() / 1000);
}

function show(claim: string | string[] | undefined): string {
  return claim === undefined ? 'none' : `"${printable([claim].flat().join(', '), 200)}"`;
}

export function describeToken(token: string): string {
  const claims = claimsOf(token);
  if (!claims) return 'not a JWT';
  const left = secondsLeft(token);
  const life =
    left === undefined ? 'no expiry' : left > 0 ? `${left} s of life left` : `expired ${-left} s ago`;
  return `subject ${show(claims.sub)}, audience ${show(claims.aud)}, scope ${show(claims.scope ?? claims.scp)}, ${life}`;
}

/** Says so when a token lists what it may do on the ledger, and leaves out submitting. */
export function narrowScope(token: string, { via }: SignIn): string | undefined {
  const claims = claimsOf(token);
  const scope = [claims?.scope ?? claims?.scp].flat().join(' ');
  const granted = scope.split(' ').filter((each) => each.startsWith('ledger:'));
  if (granted.length === 0 || granted.includes('ledger:act')) return undefined;
  return (
    `The token's scope is ${show(scope)}, but from Canton 3.8 on a submission needs ledger:act as well as actAs. ` +
    `Add ledger:act to ${via === 'file' ? 'the token in OAUTH_TOKEN_FILE' : 'OAUTH_SCOPE'}.`
  );
}

/** What is known of a server that takes tokens. */
export interface TokenTerms {
  readonly signIn: SignIn;
  readonly audienceSetting: 'OAUTH_AUDIENCE' | 'SP_OAUTH_AUDIENCE';
  readonly limitsTokenLife: boolean;
}

/** Says so when the provider has left the audience that was asked for out of a JWT. */
function audienceMismatch(token: string, { signIn, audienceSetting }: TokenTerms): string | undefined {
  const claims = claimsOf(token);
  if (!claims || signIn.via === 'file') return undefined;
  const wanted = audienceSetting === 'OAUTH_AUDIENCE' ? signIn.audience : signIn.scanAudience;
  if (wanted === undefined || [claims.aud].flat().includes(wanted)) return undefined;
  const setting = wanted === signIn.audience ? 'OAUTH_AUDIENCE' : audienceSetting;
  return (
    `The token's audience is ${show(claims.aud)}, not ${setting} (${show(wanted)}). ` +
    `Have the provider add it, which in Keycloak takes an audience mapper, or correct ${setting}.`
  );
}

/** The server masks why it refuses a token, so the token's own claims are all there is to go by. */
export function likelyCauses(token: string, terms: TokenTerms): string {
  const description = `The token: ${describeToken(token)}.`;
  const mismatch = audienceMismatch(token, terms);
  if (mismatch) return `${mismatch} ${description}`;

  // Entra ID takes the audience from the scope, so either setting may be the one to change.
  const prefix = terms.audienceSetting === 'OAUTH_AUDIENCE' ? 'OAUTH' : 'SP_OAUTH';
  const settings = terms.signIn.via === 'file' ? 'OAUTH_TOKEN_FILE' : `${prefix}_AUDIENCE, ${prefix}_SCOPE`;
  const causes = [
    `the audience or the scope is not the expected one (${settings})`,
    "the server does not trust the provider's signing key",
  ];
  const left = secondsLeft(token) ?? Infinity;
  if (left <= 0) causes.unshift('the token has expired, or a clock is wrong');
  if (claimsOf(token) && terms.limitsTokenLife) {
    const limit = 'the 5 minutes that Canton 3.4 and later allow by default';
    const remedy =
      "(shorten it at the provider, or raise ledger-api.max-token-lifetime; Canton's own image has no limit)";
    if (left > DEFAULT_MAX_LIFE_SECONDS) causes.unshift(`its remaining life is above ${limit} ${remedy}`);
    else if (left > DEFAULT_MAX_LIFE_SECONDS - 5)
      causes.push(`the provider's clock is ahead, which puts its life above ${limit} ${remedy}`);
  }
  return `${description} Likely causes: ${causes.join('; ')}.`;
}
