// What an alert says, whichever chat it goes to.
import { inCc } from '../../deposits/amount.ts';
import { label } from '../../deposits/deposit.ts';
import { countResults, describeProblem, EXIT, type Outcome, RESULTS } from '../../outcome/outcome.ts';
import { afterName, byMessage, describeResult } from '../../outcome/grouping.ts';
import { shortParty } from '../../text/printable.ts';

export interface Alert {
  readonly headline: string;
  /** Most important first. They quote text that strangers wrote. */
  readonly details: readonly string[];
}

function senderOf(parties: readonly string[]): string {
  const who = parties.slice(0, 3).map(shortParty).join(', ');
  return `canton-auto-topup for ${who}${parties.length > 3 ? ' and others' : ''}`;
}

/** It ends with the receipt, so that one contract's lasting trouble does not hide what the others were paid. */
export function alertOf(parties: readonly string[], outcome: Outcome, receipt: Alert | undefined): Alert {
  const { exitCode, error, problems, contracts } = outcome;
  const meaning = exitCode === EXIT.needsPerson ? 'a person must act' : 'work is left for a later run';
  const troubled = contracts.filter(({ result }) => RESULTS[result] !== EXIT.done);
  const troubles = byMessage(troubled, (row) => row.result + afterName(row)).map((same) =>
    describeResult(same),
  );
  const faults = [...(error ? [error.message] : []), ...problems.map(describeProblem)];
  return {
    headline: `${senderOf(parties)} ended with exit code ${exitCode}: ${meaning} (${countResults(outcome)}).`,
    details: [...faults, ...troubles, ...(receipt?.details ?? [])],
  };
}

export function receiptOf(parties: readonly string[], outcome: Outcome): Alert {
  const raised = outcome.contracts.filter(({ added }) => added.positive);
  // A reason is a warning, and must not be what a long receipt loses.
  const warnedFirst = raised.toSorted((one, other) => Number(!one.reason) - Number(!other.reason));
  const topUps = warnedFirst.map(({ contract, added, after, reason = '' }) =>
    `${label(contract)} got ${inCc(added)}${after ? `, and now has ${inCc(after)}` : ''}. ${reason}`.trim(),
  );
  const paid = outcome.wallets.filter(({ party }) => raised.some(({ contract }) => contract.party === party));
  const wallets = paid.map(
    ({ party, after }) => `The wallet of ${shortParty(party)} has ${inCc(after)} left.`,
  );
  return {
    headline: `${senderOf(parties)} locked ${inCc(outcome.locked)} (${countResults(outcome)}).`,
    details: [...topUps, ...wallets],
  };
}

export function testAlert(parties: readonly string[]): Alert {
  return {
    headline: `This is a test from ${senderOf(parties)}`,
    details: ['Nothing is wrong. A message like this one arrives when a run does not end with exit code 0.'],
  };
}
