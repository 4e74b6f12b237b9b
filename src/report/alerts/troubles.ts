// What a run has found that a person should hear of once, and then only now and then.

import { EXIT, RESULTS } from '../../outcome/exit-codes.ts';
import { allFaults, type ContractOutcome, type Outcome, type PartyFault } from '../../outcome/outcome.ts';
import { codeOf, isEarlyWarning, type Reason, type Warning } from '../../outcome/reasons.ts';
import { withLastingKeys } from '../keys.ts';

export interface Trouble {
  readonly party: string | null;
  /** The contract's lasting key, as in the metrics. */
  readonly contract: string | null;
  readonly code: string;
}

export const keyOf = ({ party, contract, code }: Trouble): string => JSON.stringify([party, contract, code]);

/** Only the contracts that have any. Twins share a key, so the second with a trouble gets a number. */
export function troublesByContract({ contracts }: Outcome): Map<ContractOutcome, Trouble[]> {
  const troubled = contracts.filter((row) => reasonsToTell(row).length > 0);
  return new Map(
    withLastingKeys(troubled).map(([key, row]) => [
      row,
      reasonsToTell(row).map((reason) => ({
        party: row.contract.party,
        contract: key,
        code: codeOf(reason),
      })),
    ]),
  );
}

function reasonsToTell({ result, reasons }: ContractOutcome): readonly Reason[] {
  return RESULTS[result] === EXIT.done ? reasons.filter(isEarlyWarning) : reasons;
}

export const troubleOfFault = ({ party, fault }: PartyFault): Trouble => ({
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
    ...allFaults(outcome).map(troubleOfFault),
    ...[...troublesByContract(outcome).values()].flat(),
    ...outcome.warnings.filter(isEarlyWarning).map(troubleOfWarning),
  ];
}

/** Whether the run could not have seen this trouble, so that it may well last. */
export function isOutOfSight({ party, code }: Trouble, outcome: Outcome): boolean {
  const { error, faults, unchecked } = outcome;
  const unreadParties = faults.flatMap((each) => each.party ?? []);
  const isUnread = party === null ? unreadParties.length > 0 : unreadParties.includes(party);
  return (
    error !== undefined ||
    isUnread ||
    unchecked.some((each) => each.party === party && (each.code === undefined || each.code === code))
  );
}
