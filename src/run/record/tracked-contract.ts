import type { Commit } from '../../canton/commands/receipt.ts';
import { type Cc, NO_CC } from '../../deposits/amount.ts';
import type { Planned } from '../../deposits/check.ts';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import type { Absence } from '../../deposits/contracts/identity.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import type { RehearsedFigures } from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';

/** One contract through a run. Every change on the ledger replaces it by a version with a new id. */
export interface ContractState {
  first: Contract;
  /** The last version that is known to be its own, and an offset from before anything replaced that. */
  current: Contract;
  seenAt: number;
  /** Set while the last read has no version of it. It then gets no submission. */
  absence?: Absence | undefined;
  lockEndsAt?: number | undefined;
  /** Its locked coin is gone. */
  lapsed?: boolean;
  /** `begun`: a step has committed, but the deposit is not full yet. `rejected`: retrying cannot help. */
  phase: 'open' | 'begun' | 'done' | 'rejected';
  /** The latest, less what has committed since. */
  decision?: Decision;
  added: Cc;
  /** The most that it may still get: what it lacked before its first payment, or a person approved, less `added`. */
  leftOfFill?: Cc | undefined;
  /** Nothing shows whether a top-up of this run committed, so it gets no other. */
  mayHaveBeenPaid?: boolean;
  commits: readonly Commit[];
  /** What the report must say of its commits. */
  reasons: readonly Reason[];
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

export function track(contract: Contract, seenAt: number): ContractState {
  return {
    first: contract,
    current: contract,
    seenAt,
    phase: 'open',
    added: NO_CC,
    commits: [],
    reasons: [],
  };
}

export function updateIdsOf({ commits }: TrackedContract): string[] {
  return commits.flatMap(({ updateId }) => updateId ?? []);
}

/** Only the record may change a contract's state. */
export const writable = (tracked: TrackedContract): ContractState => tracked;
