import { type Cc, NO_CC } from '../deposits/amount.ts';
import { type Contract, isDeposit } from '../deposits/deposit.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';

/** One contract through a run, across all its versions. */
export interface Entry {
  readonly first: Contract;
  contract: Contract;
  /** `begun`: some steps of its top-up have committed. `done`: all have. */
  phase: 'open' | 'begun' | 'done' | 'rejected';
  decision?: Decision;
  /** Why a finished top-up stopped short of the ceiling. */
  shortfall?: string | undefined;
  added: Cc;
  readonly updateIds: string[];
  /** Since its last commit. */
  failures: number;
  fault?: Fault;
  /** A command that must not be sent again as it was. */
  hopelessCommand?: string;
}

/** Its next attempt would be a retry, and none is left. */
export function outOfRetries({ failures }: Entry, used: number, budget: number): boolean {
  return failures > 0 && used >= budget;
}

export function sameLineage(a: Contract, b: Contract): boolean {
  return a.kind === b.kind && a.lineage === b.lineage;
}

/**
 * Moves a party's entries on to the versions that a new read shows.
 * Returns the entries of contracts that are new, and of those that have ended.
 */
export function follow(
  entries: readonly Entry[],
  contracts: readonly Contract[],
): { fresh: Entry[]; ended: Entry[] } {
  const active = new Set(contracts.map((contract) => contract.contractId));
  const known = new Set(entries.map((entry) => entry.contract.contractId));
  const lineageOf = (contract: Contract): string => contract.kind + contract.lineage;
  const amountOf = (contract: Contract): Cc => (isDeposit(contract) ? contract.locked : NO_CC);

  // Twins that changed at the same time can be told apart only by their amounts, so both sides are sorted.
  const moved = new Map<string, Entry[]>();
  const replaced = entries.filter((entry) => !active.has(entry.contract.contractId));
  for (const entry of replaced.sort((a, b) => amountOf(b.contract).compare(amountOf(a.contract)))) {
    const twins = moved.get(lineageOf(entry.contract)) ?? [];
    twins.push(entry);
    moved.set(lineageOf(entry.contract), twins);
  }

  const fresh: Entry[] = [];
  const unknown = contracts.filter((contract) => !known.has(contract.contractId));
  for (const contract of unknown.sort((a, b) => amountOf(a).compare(amountOf(b)))) {
    const entry = moved.get(lineageOf(contract))?.pop();
    if (entry) entry.contract = contract;
    else fresh.push({ first: contract, contract, phase: 'open', added: NO_CC, updateIds: [], failures: 0 });
  }
  return { fresh, ended: [...moved.values()].flat() };
}
