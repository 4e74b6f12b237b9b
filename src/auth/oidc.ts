import { subtle } from 'node:crypto';
import * as client from 'openid-client';
import * as z from 'zod/mini';
import type { OidcSignIn } from '../config/sign-in.ts';
import { Fault } from '../net/fault.ts';
import { type Http, type HttpReply, parseJson, shown } from '../net/http.ts';
import { type RetryPolicy, withRetries } from '../net/retry.ts';
import { excerpt, messageOf, redact } from '../text/printable.ts';
import { secondsLeft } from './claims.ts';
import { discover, isTransientStatus, type ProviderMetadata } from './discovery.ts';
import { type Grant, readCredential } from './token-source.ts';

const oauthErrorSchema = z.object({ error: z.string(), error_description: z.optional(z.string()) });

/** The client-credentials grant against one identity provider. */
export class OidcClient {
  private metadata: Promise<ProviderMetadata> | undefined;
  private assertionAudience: keyof ProviderMetadata = 'issuer';

  constructor(
    private readonly signIn: OidcSignIn,
    private readonly http: Http,
    private readonly retryPolicy: RetryPolicy,
  ) {}

  discover(signal: AbortSignal): Promise<ProviderMetadata> {
    this.metadata ??= withRetries(
      () => discover(this.signIn.discoveryUrl, this.http, signal),
      this.retryPolicy,
      signal,
    );
    return this.metadata.catch((error: unknown) => {
      this.metadata = undefined;
      throw error;
    });
  }

  async grant(audience: string | undefined, signal: AbortSignal): Promise<Grant> {
    const metadata = await this.discover(signal);
    const ask = (assertionAudience: keyof ProviderMetadata): Promise<Grant> =>
      withRetries(
        () => this.request(metadata, audience, metadata[assertionAudience], signal),
        this.retryPolicy,
        signal,
      );
    try {
      return await ask(this.assertionAudience);
    } catch (error) {
      // The provider may have moved its endpoint since a long-running service looked.
      this.metadata = undefined;
      if (
        this.signIn.credential.method !== 'private_key_jwt' ||
        !(error instanceof Fault && error.needsPerson)
      ) {
        throw error;
      }
      // Providers disagree on whether an assertion is addressed to the issuer or to the token endpoint.
      const other = this.assertionAudience === 'issuer' ? 'token_endpoint' : 'issuer';
      const grant = await ask(other);
      this.assertionAudience = other;
      return grant;
    }
  }

  private async request(
    metadata: ProviderMetadata,
    audience: string | undefined,
    assertionAudience: string,
    signal: AbortSignal,
  ): Promise<Grant> {
    const { clientId, scope } = this.signIn;
    const { authenticate, secrets } = await this.authentication(assertionAudience);
    const configuration = new client.Configuration(metadata, clientId, undefined, authenticate);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- discovery has already refused a downgrade
    client.allowInsecureRequests(configuration);
    configuration.timeout = 0;

    let exchange: Promise<HttpReply> | undefined;
    configuration[client.customFetch] = async (url, { method, headers, body }) => {
      const form = (body as URLSearchParams).toString();
      secrets.push(...(headers.authorization?.split(' ').slice(1) ?? []));
      secrets.push(...(/client_secret=([^&]+)/.exec(form)?.slice(1) ?? []));
      exchange = this.http.send({ method, url: new URL(url), headers, body: form, signal });
      const { status, text } = await exchange;
      return new Response(text, { status, headers: { 'content-type': 'application/json' } });
    };

    try {
      const parameters = { ...(audience && { audience }), ...(scope && { scope }) };
      const { access_token: token, expires_in } = await client.clientCredentialsGrant(
        configuration,
        parameters,
      );
      return { token, lifeSeconds: expires_in ?? secondsLeft(token) };
    } catch (error) {
      if (!exchange) throw error;
      // Awaiting it again throws the network's own fault, which the library has wrapped.
      throw refusal(new URL(metadata.token_endpoint), await exchange, secrets, error);
    }
  }

  private async authentication(aud: string): Promise<{ authenticate: client.ClientAuth; secrets: string[] }> {
    const { credential } = this.signIn;
    if (credential.method !== 'private_key_jwt') {
      const secret = readCredential(credential.read);
      const method =
        credential.method === 'client_secret_basic' ? client.ClientSecretBasic : client.ClientSecretPost;
      return { authenticate: method(secret), secrets: [secret, JSON.stringify(secret).slice(1, -1)] };
    }
    const { key, algorithm, header } = readCredential(credential.read);
    const der = key.export({ type: 'pkcs8', format: 'der' });
    const authenticate = client.PrivateKeyJwt(
      await subtle.importKey('pkcs8', der, algorithm, false, ['sign']),
      {
        [client.modifyAssertion]: (jwsHeader, payload) => {
          Object.assign(jwsHeader, header);
          // The library writes the algorithm's newer name, which not every provider knows.
          if (jwsHeader.alg === 'Ed25519') jwsHeader.alg = 'EdDSA';
          payload.aud = aud;
        },
      },
    );
    return { authenticate, secrets: [] };
  }
}

function refusal(endpoint: URL, { status, text }: HttpReply, secrets: string[], error: unknown): Fault {
  const oauth = oauthErrorSchema.safeParse(parseJson(text)).data;
  // A success that the library rejects may still hold a token, so its body is never quoted.
  const words = oauth
    ? [oauth.error, oauth.error_description].filter(Boolean).join(': ')
    : status < 300
      ? `no usable token (${messageOf(error)})`
      : text;
  const answer = `${shown(endpoint)} answered HTTP ${status}: ${excerpt(redact(words, secrets)).replace(/\.$/, '')}.`;
  if (isTransientStatus(status) || (status < 300 && !oauth)) {
    return new Fault(`The identity provider at ${answer}`, { code: 'PROVIDER_UNAVAILABLE', action: 'retry' });
  }
  return new Fault(
    `Sign-in was refused. ${answer} Check OAUTH_CLIENT_ID, its secret or key, OAUTH_CLIENT_AUTH_METHOD, ` +
      'OAUTH_AUDIENCE and OAUTH_SCOPE.',
    { code: 'SIGN_IN_REFUSED', action: 'stop', traits: ['credentials'] },
  );
}
