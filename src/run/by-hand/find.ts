// Finds the one contract that a person means.

import type { Network } from '../../canton/network.ts';
import { PartyReader } from '../../canton/state/party-reader.ts';
import type { Config } from '../../config/config.ts';
import { contractsNamed } from '../../deposits/contracts/names.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { ambiguousName, nameUnchecked, noSuchContract } from '../../outcome/sentences/by-hand.ts';
import type { Choice } from '../record/contract-list.ts';

/** Throws unless the name fits exactly one. */
export async function findContract(
  name: string,
  { config, network, signal }: { config: Config; network: Network; signal: AbortSignal },
): Promise<Choice> {
  const faults: Fault[] = [];
  const reader = new PartyReader(network.ledger, [...config.policy.limits.keys()], (fault) =>
    faults.push(fault),
  );
  const offset = await network.ledger.end(signal);
  const reads = await Promise.all(
    config.parties.map((party) =>
      reader.read(party, offset, signal).catch((error: unknown) => void faults.push(asFault(error))),
    ),
  );
  const all = reads.flatMap((read) => read?.contracts ?? []);
  const named = contractsNamed(name, all);
  const [contract] = named;
  const [unread] = faults;
  // What could not be read may have the same name, but never the same id.
  if (unread && contract?.contractId !== name) throw nameUnchecked(unread);
  if (!contract) throw noSuchContract(name, all);
  if (named.length > 1) throw ambiguousName(name, named, all);
  return { offset, contract, contracts: all.filter(({ party }) => party === contract.party) };
}
