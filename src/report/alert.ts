// What an alert says, whichever chat it goes to.
import { countResults, describeProblem, EXIT, type Outcome, RESULTS } from '../run/outcome.ts';
import { byMessage, nameOf } from '../run/shared-messages.ts';
import { shortParty } from '../text/printable.ts';

export interface Alert {
  readonly headline: string;
  /** Most important first. They quote text that strangers wrote. */
  readonly details: readonly string[];
}

function senderOf(parties: readonly string[]): string {
  const who = parties.slice(0, 3).map(shortParty).join(', ');
  return `canton-auto-topup for ${who}${parties.length > 3 ? ' and others' : ''}`;
}

export function alertOf(parties: readonly string[], outcome: Outcome): Alert {
  const { exitCode, error, problems, contracts } = outcome;
  const meaning = exitCode === EXIT.needsPerson ? 'a person must act' : 'work is left for a later run';
  const troubled = contracts.filter(({ result }) => RESULTS[result] !== EXIT.done);
  const troubles = byMessage(troubled, ({ result, reason = '' }) => result + reason).map((same) => {
    const [{ result, reason = '' }] = same;
    return `${nameOf(same)} ${same.length > 1 ? 'are' : 'is'} ${result}. ${reason}`;
  });
  return {
    headline: `${senderOf(parties)} ended with exit code ${exitCode}: ${meaning} (${countResults(outcome)}).`,
    details: [...(error ? [error.message] : []), ...problems.map(describeProblem), ...troubles],
  };
}

export function testAlert(parties: readonly string[]): Alert {
  return {
    headline: `This is a test from ${senderOf(parties)}`,
    details: ['Nothing is wrong. A message like this one arrives when a run does not end with exit code 0.'],
  };
}
