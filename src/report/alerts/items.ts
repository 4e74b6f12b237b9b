// What a run has to tell, as the items of a message.
import { label } from '../../deposits/contracts/deposit.ts';
import { alertingOf, rowOf } from '../../outcome/codes.ts';
import { explain, explainBriefly, withCodes } from '../../outcome/explain.ts';
import { describeResult, groupAlike } from '../../outcome/grouping.ts';
import { allFaults, type Outcome, ownReasonsIn } from '../../outcome/outcome.ts';
import { codeOf, faultReason } from '../../outcome/reasons.ts';
import { listed, shortParty } from '../../text/printable.ts';
import { lastingKeyOf, twinNumbering } from '../keys.ts';
import type { Trouble } from './memory.ts';

export interface Item {
  /** Made only when it is shown, since a message holds few of them. */
  readonly text: () => string;
  readonly troubles: readonly Trouble[];
  /** It tells of something that has happened once. */
  readonly isIncident: boolean;
}

export function itemsOf(outcome: Outcome): Item[] {
  return [...faultItems(outcome), ...contractItems(outcome), ...warningItems(outcome)];
}

/** Such as the coin to send to a party. */
export function sharedRemediesOf({ contracts }: Outcome): string[] {
  const reasons = contracts.flatMap((row) => row.reasons);
  return [...new Set(reasons.flatMap((reason) => rowOf(reason).sharedRemedy?.(reason) ?? []))];
}

/** One outage is one item, however many parties have met it. */
function faultItems(outcome: Outcome): Item[] {
  const errorFirst = allFaults(outcome).toReversed();
  return groupAlike(errorFirst, ({ fault }) => (fault.needsPerson ? fault : fault.code)).map((same) => {
    const { fault } = same[0];
    const parties = listed(same.flatMap(({ party }) => (party ? shortParty(party) : [])));
    const isIncident = alertingOf(faultReason(fault)) === 'incident';
    return {
      text: () => withCodes(parties ? `${parties}: ${fault.message}` : fault.message, [faultReason(fault)]),
      troubles: isIncident
        ? []
        : same.map(({ party = null }) => ({ party, contract: null, code: fault.code })),
      isIncident,
    };
  });
}

function contractItems(outcome: Outcome): Item[] {
  const reasonsOf = ownReasonsIn(outcome);
  const rows = outcome.contracts
    .map((row) => ({ row, reasons: reasonsOf(row) }))
    .filter(({ reasons }) => reasons.some((reason) => alertingOf(reason) !== 'note'));

  const numbered = twinNumbering();
  const wording = { command: outcome.adviceCommand };
  return groupAlike(rows, ({ row, reasons }) => [row.result, reasons]).map(([first, ...others]) => {
    const { reasons } = first;
    const same = [first.row, ...others.map(({ row }) => row)] as const;
    const codes = new Set(reasons.filter((reason) => alertingOf(reason) === 'trouble').map(codeOf));
    return {
      text: () => describeResult(same, explainBriefly(reasons, wording)),
      troubles: same.flatMap(({ contract }) =>
        [...codes].map((code) => ({
          party: contract.party,
          contract: numbered(lastingKeyOf(contract), code),
          code,
          name: label(contract),
          kinds: [contract.kind],
        })),
      ),
      isIncident: reasons.some((reason) => alertingOf(reason) === 'incident'),
    };
  });
}

function warningItems({ warnings, kinds, adviceCommand }: Outcome): Item[] {
  return warnings
    .filter((warning) => alertingOf(warning) !== 'note')
    .map((warning) => {
      const { party = null, code } = warning;
      return {
        text: () => explain([warning], { command: adviceCommand }),
        // What a wallet must cover depends on the kinds.
        troubles: [{ party, contract: null, code, kinds: party ? kinds : undefined }],
        isIncident: false,
      };
    });
}
