import { claimsOf } from '../auth/claims.ts';
import { lacksActAs } from '../canton/ledger.ts';
import { AMULET, packageOf, packageOfKind } from '../canton/templates.ts';
import { asFault, passingStop } from '../net/fault.ts';
import { shown } from '../net/http.ts';
import { shortParty } from '../text/printable.ts';
import { type Doctor, fail, failure, type Finding, needs, ok, warn } from './findings.ts';

export async function checkVersion({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  found.version = await network.ledger.version(signal);
  if (/^3\.[345]\./.test(found.version))
    return [ok(`version ${found.version} at ${shown(config.ledgerUrl)}`)];
  return [warn(`version ${found.version}; this tool is written for 3.3, 3.4 and 3.5`)];
}

export async function checkAccess({ network, signal, found }: Doctor): Promise<Finding[]> {
  if (!found.token || !found.version) return [];
  found.offset = await network.ledger.end(signal);
  return [ok(`the token is accepted; offset ${found.offset}`)];
}

/** Finds the parties that are worth reading: a user without actAs may well have no readAs either. */
export async function checkRights({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  if (found.offset === undefined) return [];
  try {
    const user = await network.ledger.authenticatedUser(signal).catch(() => claimsOf(found.token ?? '')?.sub);
    if (user === undefined) throw passingStop('NO_USER', 'The token names no user.');
    const granted = await network.ledger.actAsParties(user, signal);
    found.parties = config.parties.filter((party) => granted.includes(party));
    return config.parties.map((each) =>
      granted.includes(each) ? ok(shortParty(each)) : fail(lacksActAs(each)),
    );
  } catch (error) {
    found.parties = config.parties;
    return [warn(`The user's rights cannot be listed, so only a run can tell. ${asFault(error).message}`)];
  }
}

/** The ledger names a package only when it refuses a read. */
export async function checkPackages({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  const { offset = 0, parties: [party] = [] } = found;
  if (party === undefined) return [needs('access to the ledger for a party')];
  await network.ledger.holdings({ party, kinds: [], offset, signal });
  const findings = [ok(packageOf(AMULET))];
  for (const kind of config.policy.limits.keys()) {
    const read = network.ledger.holdings({ party, kinds: [kind], offset, signal });
    findings.push(await read.then(() => ok(packageOfKind(kind)), failure));
    if (findings.at(-1)?.status === 'ok') (found.kinds ??= []).push(kind);
  }
  return findings;
}

export function checkClock({ network }: Doctor): Finding[] {
  const skew = network.ledger.clockSkewMs;
  if (skew === undefined) return [needs('an answer from the ledger with a Date header')];
  if (skew === 0) return [ok("agrees with the participant's")];
  const off = `${Math.round(Math.abs(skew) / 1000)} s ${skew < 0 ? 'ahead of' : 'behind'}`;
  return [warn(`${off} the participant's. Synchronise both with NTP.`)];
}
