import * as z from 'zod/mini';
import { Fault } from '../net/fault.ts';
import { type Http, parseJson, shown } from '../net/http.ts';

const metadataSchema = z.object({
  issuer: z.string().check(z.minLength(1)),
  token_endpoint: z.string().check(z.refine((text) => /^https?:/.test(text) && URL.canParse(text))),
});

export type ProviderMetadata = z.output<typeof metadataSchema>;

export function isTransientStatus(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

/** The issuer may differ from the URL: inside a cluster, a provider is reached by another name. */
export async function discover(url: URL, http: Http, signal: AbortSignal): Promise<ProviderMetadata> {
  const { status, text } = await http.send({
    method: 'GET',
    url,
    headers: { accept: 'application/json' },
    signal,
  });
  if (isTransientStatus(status)) {
    throw new Fault(`The identity provider answered ${shown(url)} with HTTP ${status}.`, {
      code: 'PROVIDER_UNAVAILABLE',
      action: 'retry',
    });
  }
  const metadata = status === 200 ? metadataSchema.safeParse(parseJson(text)).data : undefined;
  if (!metadata) {
    throw new Fault(
      `${shown(url)} (HTTP ${status}) is not a discovery document with an issuer and a token_endpoint. ` +
        'OAUTH_OIDC_CONF_URL normally ends in /.well-known/openid-configuration; redirects are not followed.',
      { code: 'DISCOVERY_FAILED', action: 'stop' },
    );
  }
  const endpoint = new URL(metadata.token_endpoint);
  if (url.protocol === 'https:' && endpoint.protocol !== 'https:') {
    throw new Fault(
      `The discovery document came over HTTPS but names the token endpoint ${shown(endpoint)}. ` +
        "The credentials were not sent. Correct the provider's public URL.",
      { code: 'INSECURE_TOKEN_ENDPOINT', action: 'stop' },
    );
  }
  return metadata;
}
