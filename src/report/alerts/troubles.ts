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

export function troublesOfContract({ contract, result, reasons }: ContractOutcome): Trouble[] {
  const codes = (RESULTS[result] === EXIT.done ? reasons.filter(isEarlyWarning) : reasons).map(codeOf);
  return codes.map((code) => ({ party: contract.party, contract: lastingKeyOf(contract), code }));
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
    ...outcome.contracts.flatMap(troublesOfContract),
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
    error !== undefined || isUnread || unchecked.some((each) => each.party === party && each.code === code)
  );
}
