import { DEFAULT_MAX_LIFE_SECONDS, describeToken, secondsLeft } from '../auth/claims.ts';
import { shown } from '../net/http.ts';
import { printable } from '../text/printable.ts';
import { type Doctor, type Finding, needs, ok, warn } from './findings.ts';

export async function checkDiscovery({ network, signal, found }: Doctor): Promise<Finding[]> {
  const metadata = await network.oidc?.discover(signal);
  found.provider = true;
  if (!metadata) return [];
  const endpoint = shown(new URL(metadata.token_endpoint));
  return [ok(`issuer ${printable(metadata.issuer)}, token endpoint ${endpoint}`)];
}

export async function checkToken({ network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.provider) return [needs('discovery')];
  found.token = await network.ledgerTokens.get(signal);
  if (network.scanTokens === network.ledgerTokens) found.scanToken = found.token;
  const text = describeToken(found.token);
  const longLived = (secondsLeft(found.token) ?? 0) > DEFAULT_MAX_LIFE_SECONDS;
  return [longLived ? warn(`${text}. Canton 3.4 and later allow 5 minutes by default.`) : ok(text)];
}

export async function checkScanToken({ network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.provider || network.scanTokens === network.ledgerTokens) return [];
  found.scanToken = await network.scanTokens.get(signal);
  return [ok(describeToken(found.scanToken))];
}
