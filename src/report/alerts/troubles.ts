// What a run has found that a person should hear of once, and then only now and then.

import { EXIT, RESULTS } from '../../outcome/exit-codes.ts';
import { allProblems, type ContractOutcome, type Outcome, type Problem } from '../../outcome/outcome.ts';
import { codeOf, isEarlyWarning, type Warning } from '../../outcome/reasons.ts';
import { lastingKeyOf } from '../keys.ts';

export interface Trouble {
  readonly party: string | null;
  /** The contract's lasting key, as in the metrics. */
  readonly contract: string | null;
  readonly code: string;
}

export const keyOf = ({ party, contract, code }: Trouble): string => JSON.stringify([party, contract, code]);

/** Only the contracts that have any. Twins share a key, so the second with a trouble gets a number. */
export function troublesByContract({ contracts }: Outcome): Map<ContractOutcome, Trouble[]> {
  const troubled = new Map<ContractOutcome, Trouble[]>();
  const twins = new Map<string, number>();
  for (const row of contracts) {
    const reasons = RESULTS[row.result] === EXIT.done ? row.reasons.filter(isEarlyWarning) : row.reasons;
    if (reasons.length === 0) continue;
    const key = lastingKeyOf(row.contract);
    const ordinal = (twins.get(key) ?? 0) + 1;
    twins.set(key, ordinal);
    const contract = ordinal > 1 ? `${key}-${ordinal}` : key;
    troubled.set(
      row,
      reasons.map((reason) => ({ party: row.contract.party, contract, code: codeOf(reason) })),
    );
  }
  return troubled;
}

export const troubleOfProblem = ({ party, fault }: Problem): Trouble => ({
  party: party ?? null,
  contract: null,
  code: fault.code,
});

export const troubleOfWarning = ({ party, code }: Warning): Trouble => ({
  party: party ?? null,
  contract: null,
  code,
});

export function troublesOf(outcome: Outcome): Trouble[] {
  return [
    ...allProblems(outcome).map(troubleOfProblem),
    ...[...troublesByContract(outcome).values()].flat(),
    ...outcome.warnings.filter(isEarlyWarning).map(troubleOfWarning),
  ];
}

/** Whether the run could not have seen this trouble, so that it may well last. */
export function isOutOfSight({ party, code }: Trouble, outcome: Outcome): boolean {
  const { error, problems, unchecked } = outcome;
  const isUnread = problems.some(
    (problem) => problem.party !== undefined && problem.party === (party ?? problem.party),
  );
  return (
    error !== undefined ||
    isUnread ||
    unchecked.some((each) => each.party === party && (each.code ?? code) === code)
  );
}
