import type { Commit } from '../../canton/commands/receipt.ts';
import { type Cc, NO_CC } from '../../deposits/amount.ts';
import type { Planned } from '../../deposits/check.ts';
import { type Contract, isDeposit } from '../../deposits/contracts/deposit.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import type { RehearsedFigures } from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';

/** One contract through a run. Every change on the ledger replaces it by a version with a new id. */
export interface ContractState {
  readonly first: Contract;
  current: Contract;
  lockEndsAt?: number | undefined;
  /** Its locked coin is gone. */
  lapsed?: boolean;
  /** `begun`: a step has committed, but the deposit is not full yet. `rejected`: retrying cannot help. */
  phase: 'open' | 'begun' | 'done' | 'rejected';
  /** The latest, less what has committed since. */
  decision?: Decision;
  added: Cc;
  commits: readonly Commit[];
  /** What the report must say of its commits. */
  remarks: readonly Reason[];
  /** Why nothing more is submitted for it, where that is not its last fault. */
  blockedBy?: Reason | undefined;
  /** The plan of a commit whose transaction is not known, until the next read. */
  uncheckedPlan?: Planned | undefined;
  lastFault?: Fault | undefined;
  /** In a preview, what the rehearsal of its own first step has shown. */
  rehearsed?: RehearsedFigures;
}

/** How everything but the run's record sees it. */
export type TrackedContract = Readonly<ContractState>;

export function track(contract: Contract): ContractState {
  return { first: contract, current: contract, phase: 'open', added: NO_CC, commits: [], remarks: [] };
}

export function updateIdsOf({ commits }: TrackedContract): string[] {
  return commits.flatMap(({ updateId }) => updateId ?? []);
}

/** The same for all versions of a contract, and for its twins: other contracts with the same lasting fields. */
export const lineageOf = (contract: Contract): string => contract.kind + contract.lineage;

const amountOf = (contract: Contract): Cc => (isDeposit(contract) ? contract.locked : NO_CC);

/** Finds each tracked contract's version in a new read. One that has none has ended. */
export function matchVersions(
  tracked: readonly TrackedContract[],
  read: readonly Contract[],
): { versions: Map<TrackedContract, Contract>; fresh: Contract[] } {
  const unmatched = new Map(read.map((contract) => [contract.contractId, contract]));
  const versions = new Map<TrackedContract, Contract>();
  const replaced = new Map<string, TrackedContract[]>();
  // Twins that changed at the same time can be told apart only by their amounts, so both sides are sorted.
  for (const each of tracked.toSorted((a, b) => amountOf(b.current).compare(amountOf(a.current)))) {
    const same = unmatched.get(each.current.contractId);
    unmatched.delete(each.current.contractId);
    if (same) versions.set(each, same);
    else replaced.set(lineageOf(each.current), [...(replaced.get(lineageOf(each.current)) ?? []), each]);
  }
  const fresh: Contract[] = [];
  for (const contract of [...unmatched.values()].sort((a, b) => amountOf(a).compare(amountOf(b)))) {
    const predecessor = replaced.get(lineageOf(contract))?.pop();
    if (predecessor) versions.set(predecessor, contract);
    else fresh.push(contract);
  }
  return { versions, fresh };
}
