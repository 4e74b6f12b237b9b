import * as z from 'zod/mini';
import { asFault, Fault } from '../net/fault.ts';
import { type Http, type HttpReply, parseJson, shown, under } from '../net/http.ts';
import { discoveryFault } from './provider-faults.ts';

const WELL_KNOWN = '/.well-known/openid-configuration';

const metadataSchema = z.object({
  issuer: z.string().check(z.minLength(1)),
  token_endpoint: z.string().check(z.refine((text) => /^https?:/.test(text) && URL.canParse(text))),
});

export type ProviderMetadata = z.output<typeof metadataSchema>;

/**
 * `url` is the discovery document, or the issuer that has it under itself.
 * The issuer that it names may differ: inside a cluster, a provider is reached by another name.
 */
export async function discover(url: URL, http: Http, signal: AbortSignal): Promise<ProviderMetadata> {
  const get = (address: URL): Promise<HttpReply> =>
    http.send({ method: 'GET', url: address, headers: { accept: 'application/json' }, signal });
  const addresses = url.pathname.includes('/.well-known/') ? [url] : [url, under(url, WELL_KNOWN)];
  const faults: Fault[] = [];
  for (const address of addresses) {
    const reply = await get(address);
    const metadata = metadataSchema.safeParse(parseJson(reply.text)).data;
    if (reply.status === 200 && metadata) return withoutDowngrade(url, metadata);
    faults.push(discoveryFault(address, reply));
  }
  // A server in trouble at the first address may have the document there, whatever it says of the second.
  throw asFault(faults.find(({ code }) => code === 'PROVIDER_UNAVAILABLE') ?? faults.at(-1));
}

function withoutDowngrade(url: URL, metadata: ProviderMetadata): ProviderMetadata {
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
