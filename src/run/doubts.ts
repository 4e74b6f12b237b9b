// Submissions that may still commit, and what they mean for the next plan.
import { type Hold, largerClaim, NO_CLAIM } from '../deposits/funds.ts';
import type { Step } from '../deposits/steps.ts';
import type { Attempt, RunState } from './state.ts';

/** With the default request timeout this makes 150 s; by Canton's defaults a command has about two minutes. */
export const LONG_WAIT_IN_TIMEOUTS = 5;

export const mayCommit = (attempt: Attempt): boolean => attempt.fault.action === 'unknown';

export function inDoubt(state: RunState): Attempt[] {
  return [...state.attempts].filter(mayCommit);
}

/** The attempts that the ledger has been working on, as far as anyone knows, for less than `withinMs`. */
export function undecided(state: RunState, withinMs: number): Attempt[] {
  return inDoubt(state).filter(({ undecidedSince = -Infinity }) => Date.now() - undecidedSince < withinMs);
}

/** What the attempts in doubt would take. At most one for each contract version can commit. */
export function holds(state: RunState): Hold[] {
  const byVersion = new Map<string, Hold>();
  for (const { step, command } of inDoubt(state)) {
    const { party, contractId } = command.deposit;
    const earlier = byVersion.get(contractId);
    const coinIds = [...(earlier?.coinIds ?? []), ...command.coins.map((coin) => coin.contractId)];
    byVersion.set(contractId, { party, contractId, coinIds, ...largerClaim(step, earlier ?? NO_CLAIM) });
  }
  return [...byVersion.values()];
}

/** Whether a step for another contract would spend one of the attempt's coins. */
export function contends({ command }: Attempt, steps: readonly Step[]): boolean {
  const held = new Set(command.coins.map((coin) => coin.contractId));
  return steps.some(
    ({ deposit, inputs }) =>
      deposit.contractId !== command.deposit.contractId &&
      inputs.some((input) => 'contractId' in input && held.has(input.contractId)),
  );
}
