// Which new version belongs to which contract. Nothing else decides that, and no amount has a say in it.
import { createHash } from 'node:crypto';
import { groupBy } from '../group-by.ts';
import type { Change } from './change.ts';
import type { Contract } from './deposit.ts';

/** What the ledger's history says became of each version, by its id. It may lack any of them. */
export type Chain = ReadonlyMap<string, Change>;

export const NO_CHAIN: Chain = new Map();

/** Why a contract has no version in a read. */
export type Absence =
  /** The chain shows its end. */
  | 'closed'
  /** Nothing is listed that could be it. It may yet come back, as from another synchronizer. */
  | 'unlisted'
  /** Its version is one of several, or a version is that of several contracts. */
  | 'ambiguous';

export interface Followed {
  /** For each of the known versions. */
  readonly versions: ReadonlyMap<Contract, Contract | Absence>;
  /** The versions that can belong to no known contract. */
  readonly opened: readonly Contract[];
}

/** `known` and `read` are of one party. */
export function followVersions(
  known: readonly Contract[],
  read: readonly Contract[],
  chain: Chain,
): Followed {
  const versions = new Map<Contract, Contract | Absence>();
  const unclaimed = new Map(read.map((version) => [version.contractId, version]));

  for (const contract of known) {
    const newestId = chain.get(contract.contractId)?.contractId ?? contract.contractId;
    const version = unclaimed.get(newestId) ?? (chain.has(newestId) ? 'closed' : undefined);
    if (version) versions.set(contract, version);
    unclaimed.delete(newestId);
  }

  const candidatesByLineage = byLineage(unclaimed.values());
  for (const [lineage, twins] of byLineage(known.filter((contract) => !versions.has(contract)))) {
    const version = onlyCandidate(candidatesByLineage.get(lineage) ?? [], twins.length);
    for (const contract of twins) versions.set(contract, version);
    candidatesByLineage.delete(lineage);
  }
  return { versions, opened: [...candidatesByLineage.values()].flat() };
}

function onlyCandidate([first, ...others]: readonly Contract[], claimants: number): Contract | Absence {
  if (!first) return 'unlisted';
  return claimants === 1 && others.length === 0 ? first : 'ambiguous';
}

const byLineage = (contracts: Iterable<Contract>): Map<string, Contract[]> =>
  groupBy(contracts, ({ kind, lineage }) => kind + lineage);

/** Unlike an id, it stays when the contract changes. Twins share it. */
export function lineageHashOf({ party, kind, lineage }: Contract): string {
  return createHash('sha256').update(`${party}${kind}${lineage}`).digest('hex');
}
