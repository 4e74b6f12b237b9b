// Finds the one contract that a person means.

import type { Network } from '../../canton/network.ts';
import { PartyReader } from '../../canton/state/party-reader.ts';
import type { Config } from '../../config/config.ts';
import type { Change } from '../../deposits/contracts/change.ts';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import { DAY_MS } from '../../deposits/contracts/locks.ts';
import { argumentsAmong, contractsNamed, looksLikeId } from '../../deposits/contracts/names.ts';
import type { LedgerAtOffset } from '../../history/recent-top-ups.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { ambiguousName, nameUnchecked, noSuchContract } from '../../outcome/sentences/by-hand.ts';
import type { Choice } from '../record/contract-list.ts';

/** How far back the history is searched for an id that a bill has replaced. */
const ID_DAYS = 30;

export interface Found {
  readonly choice: Choice;
  /** What picks it on a command line, also after a bill. */
  readonly argument: string;
  readonly ledger: LedgerAtOffset;
}

/** Throws unless the name fits exactly one. */
export async function findContract(
  name: string,
  { config, network, signal }: { config: Config; network: Network; signal: AbortSignal },
): Promise<Found> {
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
  const ledger = { offset, kinds: reader.kinds, holdings: reads.filter((read) => !!read), signal };
  const all = ledger.holdings.flatMap(({ contracts }) => contracts);
  const named = contractsNamed(name, all);
  if (named.length === 0 && looksLikeId(name)) named.push(...(await successorsOf(name, ledger, network)));
  const [contract] = named;
  const [unread] = faults;
  // What could not be read may have the same name, but never the same id.
  if (unread && contract?.contractId !== name) throw nameUnchecked(unread);
  if (!contract) throw noSuchContract(name, all);
  if (named.length > 1) throw ambiguousName(name, named, all);
  const choice = { offset, contract, contracts: all.filter(({ party }) => party === contract.party) };
  return { choice, argument: argumentsAmong(all)(contract), ledger };
}

/** Twins can be named only by their ids. A history that cannot be read finds none. */
async function successorsOf(idStart: string, ledger: LedgerAtOffset, network: Network): Promise<Contract[]> {
  const since = network.clock.now() - ID_DAYS * DAY_MS;
  const newestIds = new Set<string>();
  const onChange = ({ consumedId, contractId }: Change): void => {
    if (consumedId?.startsWith(idStart)) newestIds.add(contractId);
  };
  for (const { party, contracts } of ledger.holdings) {
    const query = { ...ledger, party, contracts, since, onChange };
    await network.history.read({ ...query, lookupFor: () => 'skipped' }).catch(() => undefined);
  }
  return ledger.holdings.flatMap(({ contracts }) =>
    contracts.filter(({ contractId }) => newestIds.has(contractId)),
  );
}
