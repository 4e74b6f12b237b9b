import * as z from 'zod/mini';
import { Fault } from '../net/fault.ts';
import { type Http, type HttpReply, isTransientStatus, parseJson, shown, under } from '../net/http.ts';
import { discoveryFault } from './provider-faults.ts';

const WELL_KNOWN = '/.well-known/openid-configuration';

const metadataSchema = z.object({
  issuer: z.string().check(z.minLength(1)),
  token_endpoint: z.string().check(z.refine((text) => /^https?:/.test(text) && URL.canParse(text))),
});

export type ProviderMetadata = z.output<typeof metadataSchema>;

interface Answer {
  readonly address: URL;
  readonly reply: HttpReply;
  readonly metadata: ProviderMetadata | undefined;
}

/**
 * `url` is the discovery document, or the issuer that has it under itself.
 * The issuer that it names may differ: inside a cluster, a provider is reached by another name.
 */
export async function discover(url: URL, http: Http, signal: AbortSignal): Promise<ProviderMetadata> {
  const ask = async (address: URL): Promise<Answer> => {
    const reply = await http.send({
      method: 'GET',
      url: address,
      headers: { accept: 'application/json' },
      signal,
    });
    const metadata = reply.status === 200 ? metadataSchema.safeParse(parseJson(reply.text)).data : undefined;
    return { address, reply, metadata };
  };
  const first = await ask(url);
  const last =
    first.metadata || url.pathname.includes('/.well-known/') ? first : await ask(under(url, WELL_KNOWN));
  if (last.metadata) return withoutDowngrade(url, last.metadata);
  // A server in trouble at the first address may have the document there, whatever it says of the second.
  const { address, reply } = isTransientStatus(first.reply.status) ? first : last;
  throw discoveryFault(address, reply);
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
