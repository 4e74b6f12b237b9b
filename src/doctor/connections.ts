// Whether the identity provider, the ledger and the scan proxy answer, and accept the tokens.
import { DEFAULT_MAX_LIFE_SECONDS, describeToken, secondsLeft } from '../auth/claims.ts';
import { asFault } from '../net/fault.ts';
import { shown } from '../net/http.ts';
import { clockSkew } from '../run/observe/lookout.ts';
import { printable } from '../text/printable.ts';
import { type CheckResult, type Doctor, explained, needs, ok, warn } from './results.ts';

export async function checkDiscovery({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  const metadata = await network.oidc?.discover(signal);
  found.provider = true;
  if (!metadata) return [];
  const endpoint = shown(new URL(metadata.token_endpoint));
  return [ok(`issuer ${printable(metadata.issuer)}, token endpoint ${endpoint}`)];
}

export async function checkToken({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  if (!found.provider) return [needs('discovery')];
  found.token = await network.ledgerTokens.get(signal);
  if (network.scanTokens === network.ledgerTokens) found.scanToken = found.token;
  const text = describeToken(found.token);
  const longLived = (secondsLeft(found.token) ?? 0) > DEFAULT_MAX_LIFE_SECONDS;
  return [longLived ? warn(`${text}. Canton 3.4 and later allow 5 minutes by default.`) : ok(text)];
}

export async function checkScanToken({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  if (!found.provider || network.scanTokens === network.ledgerTokens) return [];
  found.scanToken = await network.scanTokens.get(signal);
  return [ok(describeToken(found.scanToken))];
}

export async function checkVersion({ config, network, signal, found }: Doctor): Promise<CheckResult[]> {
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

export async function checkAccess({ network, signal, found }: Doctor): Promise<CheckResult[]> {
  if (!found.token || !found.version) return [];
  found.offset = await network.ledger.end(signal);
  return [ok(`the token is accepted; offset ${found.offset}`)];
}

export function checkClock(doctor: Doctor): CheckResult[] {
  const { network } = doctor;
  const skew = network.clock.skewMs;
  if (skew === undefined) return [needs('an answer from the ledger with a Date header')];
  if (skew === 0) return [ok("agrees with the participant's")];
  const warning = clockSkew(network.clock);
  if (warning) return [explained([warning], doctor)];
  const off = `${Math.round(Math.abs(skew) / 1000)} s ${skew < 0 ? 'ahead of' : 'behind'}`;
  return [warn(`${off} the participant's. Synchronise both with NTP.`)];
}

export async function checkProgress(doctor: Doctor): Promise<CheckResult[]> {
  await doctor.lookout.finish();
  const stale = doctor.lookout.staleView();
  return stale ? [explained([stale], doctor)] : [];
}

export async function checkRules({ config, network, signal, found }: Doctor): Promise<CheckResult[]> {
  if (!found.scanToken) return [needs('a token')];
  found.rules = await network.scan.amuletRules(signal);
  return [ok(`serves AmuletRules at ${shown(config.scanUrl)}`)];
}

export async function checkRound({ config, network, signal, found }: Doctor): Promise<CheckResult[]> {
  if (!found.rules) return [needs('the scan proxy')];
  const round = await network.scan.openRound(config.roundOpenForMs, signal);
  found.round = round;
  const text = `${round.number} is open, at ${round.price.digits()} USD per CC`;
  if (round.closesAt > network.clock.now()) return [ok(text)];
  return [warn(`${text}, but was due to close. The scan proxy may be behind; check the validator.`)];
}
