import { asFault } from '../net/fault.ts';
import { shown } from '../net/http.ts';
import { type Doctor, type Finding, needs, ok, warn } from './findings.ts';

export async function checkVersion({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  const address = shown(config.ledgerUrl);
  try {
    found.version = await network.ledger.version(signal, found.token);
  } catch (error) {
    if (!['UNAUTHENTICATED', 'PERMISSION_DENIED'].includes(asFault(error).code)) throw error;
    // The address is not at fault, and the next check says what is wrong with the token.
    found.version = 'unknown';
    return [warn(`${address} answers, but tells its version only with a token that it accepts.`)];
  }
  if (/^3\.[3-8]\./.test(found.version)) return [ok(`version ${found.version} at ${address}`)];
  return [warn(`version ${found.version}; this tool is written for 3.3 to 3.8`)];
}

export async function checkAccess({ network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.token || !found.version) return [];
  found.offset = await network.ledger.end(signal);
  return [ok(`the token is accepted; offset ${found.offset}`)];
}

export function checkClock({ network }: Doctor): Finding[] {
  const skew = network.ledger.clockSkewMs;
  if (skew === undefined) return [needs('an answer from the ledger with a Date header')];
  if (skew === 0) return [ok("agrees with the participant's")];
  const off = `${Math.round(Math.abs(skew) / 1000)} s ${skew < 0 ? 'ahead of' : 'behind'}`;
  return [warn(`${off} the participant's. Synchronise both with NTP.`)];
}
