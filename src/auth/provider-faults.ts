// What a failed request to the identity provider means, and which settings it points to.
import * as z from 'zod/mini';
import type { OidcSignIn } from '../config/sign-in.ts';
import { Fault } from '../net/fault.ts';
import { credentialsIn, type HttpReply, isTransientStatus, parseJson, quote, shown } from '../net/http.ts';

const oauthErrorSchema = z.union([
  // A gateway's JSON may have an "error" too, such as "Forbidden".
  z.object({ error: z.string().check(z.regex(/^[a-z_]+$/)), error_description: z.nullish(z.string()) }),
  // Okta answers so for a client that it does not know.
  z.pipe(
    z.object({ errorCode: z.string(), errorSummary: z.string() }),
    z.transform(({ errorCode, errorSummary }) => ({ error: errorCode, error_description: errorSummary })),
  ),
]);

type OauthError = z.output<typeof oauthErrorSchema>;
type Subject = 'client' | 'grant' | 'scope' | 'audience' | 'dpop' | 'unknown';

/** Against "error: description", in this order. Keycloak's unauthorized_client and Auth0's access_denied have several meanings. */
const SUBJECTS: readonly (readonly [RegExp, Subject])[] = [
  [/^(invalid_dpop_proof|use_dpop_nonce)|\bDPoP proof\b/i, 'dpop'],
  [
    /^unsupported_grant_type|^(unauthorized|invalid)_client.*(service account|grant type|client.credentials grant)/is,
    'grant',
  ],
  [/^(unauthorized|invalid)_client|^access_denied: unauthorized$/i, 'client'],
  [/^invalid_scope|^invalid_request.*\bscope\b/is, 'scope'],
  [
    /^invalid_(target|resource)|^access_denied.*(audience|service not enabled|not authorized to access)/is,
    'audience',
  ],
];

/** An ingress may answer for a provider that is restarting, so it is asked again before a person is called. */
const WRONG_ANSWER = { action: 'retry', traits: ['serious-if-lasting'] } as const;

/** What a token is asked for. */
export type TokenTarget = Pick<OidcSignIn, 'audience' | 'scope'>;

export interface TokenRequest {
  readonly signIn: OidcSignIn;
  readonly endpoint: URL;
  readonly target: TokenTarget;
  /** What a server's echo of the request must not show. */
  readonly secrets: readonly string[];
}

/** Whether a refusal may be about how the client proved who it is. */
export function concernsClient(error: unknown): boolean {
  const refused = error instanceof Fault && error.code === 'SIGN_IN_REFUSED';
  return refused && (error.names('client') || error.names('unknown'));
}

export function discoveryFault(url: URL, reply: HttpReply): Fault {
  const answer = `${shown(url)} answered ${quote(url, reply, credentialsIn(url))}`;
  if (isTransientStatus(reply.status)) return unavailable(answer, reply);
  return new Fault(
    `${answer} That is not a discovery document: the URL is wrong, or ${inFront(reply)} answered. ` +
      "OAUTH_OIDC_CONF_URL is the issuer's URL, with or without /.well-known/openid-configuration.",
    { ...WRONG_ANSWER, code: 'DISCOVERY_FAILED' },
  );
}

/** `why` is the library's reason for rejecting the reply. */
export function tokenFault(request: TokenRequest, reply: HttpReply, why: string): Fault {
  const { endpoint, secrets } = request;
  const { status, text } = reply;
  const oauth = oauthErrorSchema.safeParse(parseJson(text)).data;
  // A success that the library rejects may still hold a token, so only a web page is quoted.
  const mayHoldToken = status < 300 && !oauth && (!/^\s*</.test(text) || /access.?token/i.test(text));
  const words = oauth ? wordsOf(oauth) : mayHoldToken ? `no usable token (${why})` : text;
  const answer = `${shown(endpoint)} answered ${quote(endpoint, { ...reply, text: words }, secrets)}`;
  if (isTransientStatus(status)) return unavailable(answer, reply, oauth !== undefined);

  const notOauth = `That is not an OAuth answer, so ${inFront(reply)} may have given it.`;
  if (oauth || status === 400 || status === 401) {
    const subject = (oauth && SUBJECTS.find(([sign]) => sign.test(wordsOf(oauth)))?.[1]) ?? 'unknown';
    const message = ['Sign-in was refused.', answer, !oauth && notOauth, remedyFor(subject, request)];
    return new Fault(message.filter(Boolean).join(' '), {
      code: 'SIGN_IN_REFUSED',
      action: 'stop',
      traits: ['credentials'],
      evidence: subject,
    });
  }
  // Providers meter tokens, so one that came in a form that cannot be used is not asked for again.
  const issued = mayHoldToken && text.includes('access_token');
  const remedy = issued
    ? 'Have the provider issue bearer tokens, as JSON.'
    : `${notOauth} Check that this token endpoint, which OAUTH_OIDC_CONF_URL names, is open to this program.`;
  return new Fault(`${answer} ${remedy}`, {
    code: 'TOKEN_ENDPOINT_FAILED',
    ...(issued ? { action: 'stop' } : WRONG_ANSWER),
  });
}

function remedyFor(subject: Subject, { signIn, target }: TokenRequest): string {
  const forLedger = target.audience === signIn.audience && target.scope === signIn.scope;
  const prefix = forLedger ? 'OAUTH' : 'SP_OAUTH';
  const { setting, method } = signIn.credential;
  switch (subject) {
    case 'client':
      return `Check OAUTH_CLIENT_ID and ${setting}, and that the client may use ${method} (OAUTH_CLIENT_AUTH_METHOD).`;
    case 'grant':
      return 'Allow the client OAUTH_CLIENT_ID the client-credentials grant, which Keycloak calls service accounts.';
    case 'scope':
      return `Check ${prefix}_SCOPE.`;
    case 'audience':
      return `Check ${prefix}_AUDIENCE and ${prefix}_SCOPE, and that the client may ask for that audience.`;
    case 'dpop':
      return "Canton takes only bearer tokens, so turn off the application's DPoP requirement at the provider.";
    case 'unknown':
      return `Check OAUTH_CLIENT_ID, ${setting}, OAUTH_CLIENT_AUTH_METHOD, ${prefix}_AUDIENCE and ${prefix}_SCOPE.`;
  }
}

function wordsOf({ error, error_description }: OauthError): string {
  return [error, error_description].filter(Boolean).join(': ');
}

function inFront({ proxy }: HttpReply): string {
  return `${proxy ? `the proxy ${proxy} (HTTP_PROXY, NO_PROXY) or ` : ''}something in front of the identity provider`;
}

function unavailable(answer: string, reply: HttpReply, fromProvider = false): Fault {
  const cause = fromProvider
    ? 'The identity provider is in trouble, or limits requests.'
    : `Either the provider at OAUTH_OIDC_CONF_URL is in trouble, or ${inFront(reply)} answered.`;
  return new Fault(`${answer} ${cause}`, { code: 'PROVIDER_UNAVAILABLE', action: 'retry' });
}
