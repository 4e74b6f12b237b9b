// What an alert says, whichever chat it goes to.
import { inCc } from '../../deposits/amount.ts';
import { label } from '../../deposits/deposit.ts';
import { EXIT, RESULTS } from '../../outcome/exit-codes.ts';
import { describeResult, groupAlike } from '../../outcome/grouping.ts';
import { countResults, describeProblem, type Outcome } from '../../outcome/outcome.ts';
import { explain } from '../../outcome/sentences/reasons.ts';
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
  const troubles = groupAlike(troubled, ({ result, reasons }) => [result, reasons]).map((same) =>
    describeResult(same),
  );
  const faults = [...(error ? [error.message] : []), ...problems.map(describeProblem)];
  return {
    headline: `${senderOf(parties)} ended with exit code ${exitCode}: ${meaning} (${countResults(outcome)}).`,
    details: [...faults, ...troubles, ...(receipt?.details ?? [])],
  };
}

export function receiptMessage(parties: readonly string[], outcome: Outcome): Alert {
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
