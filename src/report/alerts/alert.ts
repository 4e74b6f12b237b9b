// What an alert says, whichever chat it goes to.
import { inCc } from '../../deposits/amount.ts';
import { label } from '../../deposits/contracts/deposit.ts';
import { EXIT, RESULTS } from '../../outcome/exit-codes.ts';
import { describeResult, groupAlike } from '../../outcome/grouping.ts';
import { countResults, describeFault, type Outcome } from '../../outcome/outcome.ts';
import { isEarlyWarning } from '../../outcome/reasons.ts';
import { explain } from '../../outcome/sentences/reasons.ts';
import { describeWarning } from '../../outcome/sentences/warnings.ts';
import { shortParty } from '../../text/printable.ts';
import { keyOf, type Trouble, troubleOfFault, troubleOfWarning, troublesByContract } from './troubles.ts';

export interface Alert {
  readonly headline: string;
  /** Most important first. They quote text that strangers wrote. */
  readonly details: readonly string[];
  /** Follows the details, and is not crowded out by them. */
  readonly receipt?: readonly string[] | undefined;
}

function senderOf(parties: readonly string[]): string {
  const who = parties.slice(0, 3).map(shortParty).join(', ');
  return `canton-auto-topup for ${who}${parties.length > 3 ? ' and others' : ''}`;
}

/**
 * It ends with the receipt, so that one contract's lasting trouble does not hide what the others were paid.
 * `fresh` is given under ALERT_REPEAT_HOURS. The alert then has the early warnings too, and what is new comes first.
 */
export function alertOf(
  parties: readonly string[],
  outcome: Outcome,
  receipt: Alert | undefined,
  fresh?: ReadonlySet<string>,
): Alert {
  const { exitCode, error, faults, contracts, warnings } = outcome;
  const byContract = troublesByContract(outcome);
  const isNew = (troubles: readonly Trouble[] = []): boolean =>
    troubles.some((each) => fresh?.has(keyOf(each)));
  const troubled = contracts.filter(
    (row) => RESULTS[row.result] !== EXIT.done || (fresh && byContract.has(row)),
  );
  const errorFirst = error ? [{ party: undefined, fault: error }, ...faults] : faults;
  const items = [
    ...errorFirst.map((each) => ({
      text: describeFault(each),
      isNew: isNew([troubleOfFault(each)]),
    })),
    ...groupAlike(troubled, (row) => [row.result, row.reasons, isNew(byContract.get(row))]).map((same) => ({
      text: describeResult(same),
      isNew: isNew(byContract.get(same[0])),
    })),
    ...(fresh ? warnings.filter(isEarlyWarning) : []).map((warning) => ({
      text: describeWarning(warning),
      isNew: isNew([troubleOfWarning(warning)]),
    })),
  ];
  return {
    headline: `${senderOf(parties)} ended with exit code ${exitCode}: ${meaningOfExit(exitCode)} (${countResults(outcome)}).`,
    details: [
      ...items.filter((item) => item.isNew).map(({ text }) => `New: ${text}`),
      ...items.filter((item) => !item.isNew).map(({ text }) => text),
    ],
    receipt: receipt?.details,
  };
}

function meaningOfExit(exitCode: number): string {
  if (exitCode === EXIT.done) return 'the run is done, but has a warning';
  return exitCode === EXIT.needsPerson ? 'a person must act' : 'work is left for a later run';
}

export function allClear(parties: readonly string[], outcome: Outcome, receipt: Alert | undefined): Alert {
  return {
    headline: `${senderOf(parties)}: all clear. No trouble is left (${countResults(outcome)}).`,
    details: receipt?.details ?? [],
  };
}

export function receiptMessage(parties: readonly string[], outcome: Outcome, byHand = false): Alert {
  const raised = outcome.contracts.filter(({ added }) => added.positive);
  // A reason is a warning, and must not be what a long receipt loses.
  const warnedFirst = raised.toSorted(
    (one, other) => Number(one.reasons.length === 0) - Number(other.reasons.length === 0),
  );
  const topUps = warnedFirst.map(({ contract, added, after, reasons }) =>
    `${label(contract)} got ${inCc(added)}${after ? `, and now has ${inCc(after)}` : ''}. ${explain(reasons)}`.trim(),
  );
  const paid = outcome.wallets.filter(({ party }) => raised.some(({ contract }) => contract.party === party));
  const wallets = paid.map(
    ({ party, after }) => `The wallet of ${shortParty(party)} has ${inCc(after)} left.`,
  );
  return {
    headline: `${senderOf(parties)} locked ${inCc(outcome.locked)}${byHand ? ' by hand' : ''} (${countResults(outcome)}).`,
    details: [...topUps, ...wallets],
  };
}

export function testAlert(parties: readonly string[]): Alert {
  return {
    headline: `This is a test from ${senderOf(parties)}`,
    details: ['Nothing is wrong. Alerts will arrive here.'],
  };
}
