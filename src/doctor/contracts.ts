// Reads each party's contracts. The ledger names a missing package only when it refuses a read.
import { PartyReader } from '../canton/state/party-reader.ts';
import { AMULET, packageOf, packageOfKind } from '../canton/templates.ts';
import { switchOf } from '../config/config.ts';
import { type Kind, KINDS } from '../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';
import { type CheckResult, type Doctor, failure, needs, ok, warn } from './results.ts';

export async function checkContracts(doctor: Doctor): Promise<CheckResult[]> {
  const { config, network, signal, found } = doctor;
  const { parties = [], offset = 0 } = found;
  if (parties.length === 0) return [needs('access to the ledger for a party')];
  const missing: Fault[] = (found.missingPackages = []);
  const reader = new PartyReader(network.ledger, [...config.policy.limits.keys()], (fault) =>
    missing.push(fault),
  );
  const results: CheckResult[] = [];
  for (const party of parties) {
    try {
      const holdings = await reader.read(party, offset, signal);
      (found.holdings ??= []).push(holdings);
      doctor.lookout.noteRead(holdings, holdings.synchronizerIds, offset);
      found.kinds = reader.kinds;
      const text = `${shortParty(party)} pays for ${holdings.contracts.length}`;
      results.push(holdings.contracts.length > 0 ? ok(text) : warn(`${text}. Is ISSUER right?`));
      results.push(...holdings.defects.slice(0, 3).map(warn));
      for (const kind of KINDS) results.push(...(await checkDisabled(kind, party, doctor)));
    } catch (error) {
      const fault = asFault(error);
      if (fault.is('missing-package')) {
        missing.push(fault);
        return [needs('the packages')];
      }
      results.push(failure(fault));
    }
  }
  return results;
}

/** A run never queries a disabled kind, so only this check can tell that its deposits are left to run dry. */
async function checkDisabled(kind: Kind, party: string, doctor: Doctor): Promise<CheckResult[]> {
  const { config, network, signal, found } = doctor;
  if (config.policy.limits.has(kind)) return [];
  const setting = switchOf(kind);
  try {
    const query = { party, kinds: [kind], offset: found.offset ?? 0, signal };
    const count = (await network.ledger.holdings(query)).contracts.length;
    const text = `${shortParty(party)} pays for ${count} of the kind ${kind}, which no run tops up or renews.`;
    return count > 0 ? [warn(`${text} To include that kind, set ${setting}=true.`)] : [];
  } catch (error) {
    const fault = asFault(error);
    if (fault.is('missing-package')) return [];
    return [warn(`The disabled kind ${kind} (${setting}) could not be read. ${fault.message}`)];
  }
}

export function checkPackages({ found: { kinds, missingPackages = [] } }: Doctor): CheckResult[] {
  const present = kinds ? [packageOf(AMULET), ...kinds.map(packageOfKind)] : [];
  return [...present.map(ok), ...missingPackages.map((fault) => failure(fault))];
}
