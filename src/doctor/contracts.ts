// Reads each party's contracts, once. The ledger names a missing package only when it refuses a read.
import { meaningOf } from '../canton/ledger-fault.ts';
import { PartyReader } from '../canton/party-reader.ts';
import { AMULET, packageOf, packageOfKind } from '../canton/templates.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';
import { type Doctor, failure, type Finding, needs, ok, warn } from './findings.ts';

export async function checkContracts({ config, network, signal, found }: Doctor): Promise<Finding[]> {
  const { parties = [], offset = 0 } = found;
  if (parties.length === 0) return [needs('access to the ledger for a party')];
  const missing: Fault[] = (found.missingPackages = []);
  const reader = new PartyReader(network.ledger, [...config.policy.limits.keys()], (fault) =>
    missing.push(fault),
  );
  const findings: Finding[] = [];
  for (const party of parties) {
    try {
      const holdings = await reader.read(party, offset, signal);
      (found.holdings ??= []).push(holdings);
      found.kinds = reader.kinds;
      const text = `${shortParty(party)} pays for ${holdings.contracts.length}`;
      findings.push(holdings.contracts.length > 0 ? ok(text) : warn(`${text}. Is ISSUER right?`));
      findings.push(...holdings.defects.slice(0, 3).map(warn));
    } catch (error) {
      const fault = asFault(error);
      if (meaningOf(fault) === 'missing-package') {
        missing.push(fault);
        return [needs('the packages')];
      }
      findings.push(failure(fault));
    }
  }
  return findings;
}

export function checkPackages({ found: { kinds, missingPackages = [] } }: Doctor): Finding[] {
  const present = kinds ? [packageOf(AMULET), ...kinds.map(packageOfKind)] : [];
  return [...present.map(ok), ...missingPackages.map((fault) => failure(fault))];
}
