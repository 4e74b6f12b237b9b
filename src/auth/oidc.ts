import { subtle } from 'node:crypto';
import * as client from 'openid-client';
import * as z from 'zod/mini';
import type { OidcSignIn } from '../config/sign-in.ts';
import { credentialsIn, type Http, type HttpReply, type HttpRequest, parseJson } from '../net/http.ts';
import { type RetryPolicy, withRetries } from '../net/retry.ts';
import { messageOf } from '../text/printable.ts';
import { secondsLeft } from './claims.ts';
import { discover, type ProviderMetadata } from './discovery.ts';
import { concernsClient, tokenFault, type TokenTarget } from './provider-faults.ts';
import { type Grant, readCredential } from './token-source.ts';

const grantSchema = z.object({
  access_token: z.string(),
  token_type: z.optional(z.unknown()),
  expires_in: z.optional(z.unknown()),
});

export type { TokenTarget };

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
    this.metadata ??= this.persist(() => discover(this.signIn.discoveryUrl, this.http, signal), signal);
    return this.metadata.catch((error: unknown) => {
      this.metadata = undefined;
      throw error;
    });
  }

  async grant(target: TokenTarget, signal: AbortSignal): Promise<Grant> {
    const metadata = await this.discover(signal);
    const ask = (assertionAudience: keyof ProviderMetadata): Promise<Grant> =>
      this.persist(() => this.request(metadata, target, metadata[assertionAudience], signal), signal);
    try {
      return await ask(this.assertionAudience);
    } catch (error) {
      // The provider may have moved its endpoint since a long-running service looked.
      this.metadata = undefined;
      if (this.signIn.credential.method !== 'private_key_jwt' || !concernsClient(error)) throw error;
      // Providers disagree on whether an assertion is addressed to the issuer or to the token endpoint.
      const other = this.assertionAudience === 'issuer' ? 'token_endpoint' : 'issuer';
      const grant = await ask(other);
      this.assertionAudience = other;
      return grant;
    }
  }

  private persist<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
    return withRetries(request, this.retryPolicy, signal);
  }

  private async request(
    metadata: ProviderMetadata,
    { audience, scope }: TokenTarget,
    assertionAudience: string,
    signal: AbortSignal,
  ): Promise<Grant> {
    const { signIn } = this;
    const { clientId } = signIn;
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
      exchange = this.send({ method, url: new URL(url), headers, body: form, signal });
      const { status, text } = await exchange;
      return new Response(accessTokenOnly(text), { status, headers: { 'content-type': 'application/json' } });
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
      const reply = await exchange;
      secrets.push(...credentialsIn(signIn.discoveryUrl));
      const endpoint = new URL(metadata.token_endpoint);
      throw tokenFault({ signIn, endpoint, target: { audience, scope }, secrets }, reply, messageOf(error));
    }
  }

  /** The discovery URL's credentials are sent only on demand, since a provider would take them for the client's. */
  private async send(request: HttpRequest): Promise<HttpReply> {
    const reply = await this.http.send(request);
    const { origin, username, password } = this.signIn.discoveryUrl;
    const gatewayAsks = reply.status === 401 && /^basic\b/i.test(String(reply.headers['www-authenticate']));
    const canAnswer = username !== '' && origin === request.url.origin && !request.headers?.authorization;
    if (!gatewayAsks || !canAnswer) return reply;
    return this.http.send({ ...request, url: Object.assign(new URL(request.url), { username, password }) });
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

/** Only the access token is used, so the library gets nothing else to find fault with, such as an id_token. */
function accessTokenOnly(text: string): string {
  const grant = grantSchema.safeParse(parseJson(text)).data;
  return grant ? JSON.stringify({ ...grant, expires_in: grant.expires_in ?? undefined }) : text;
}
