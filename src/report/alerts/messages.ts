// What a message says, whichever chat it goes to.
import type { Config } from '../../config/config.ts';
import { inCc } from '../../deposits/amount.ts';
import { label } from '../../deposits/contracts/deposit.ts';
import { EXIT } from '../../outcome/exit-codes.ts';
import { explainBriefly } from '../../outcome/explain.ts';
import { countResults, type Outcome } from '../../outcome/outcome.ts';
import { printable, shortParty } from '../../text/printable.ts';
import type { AlertDecision, Line } from './decide.ts';
import { sharedRemediesOf } from './items.ts';

export interface Message {
  readonly headline: string;
  /** Most important first. They quote text that strangers wrote. */
  readonly details: readonly Pick<Line, 'text'>[];
  /** Follows the details, and is not crowded out by them: the coin to send, and what was paid. */
  readonly footer?: readonly Pick<Line, 'text'>[];
}

type Sender = Pick<Config, 'parties' | 'installationName'>;

const plain = (text: string): Pick<Line, 'text'> => ({ text: () => text });

function nameOfSender({ parties, installationName }: Sender): string {
  const who = parties.slice(0, 3).map(shortParty).join(', ');
  const where = installationName === undefined ? '' : ` (${printable(installationName)})`;
  return `canton-auto-topup${where} for ${who}${parties.length > 3 ? ' and others' : ''}`;
}

/** It ends with the receipt, so that one contract's lasting trouble does not hide what the others were paid. */
export function alertMessage(
  sender: Sender,
  outcome: Outcome,
  { send, lines }: AlertDecision,
  receipt?: Message,
): Message {
  const { exitCode } = outcome;
  const state =
    send === 'all-clear'
      ? ': all clear. No trouble is left'
      : ` ended with exit code ${exitCode}: ${meaningOfExit(exitCode)}`;
  return {
    headline: `${nameOfSender(sender)}${state} (${countResults(outcome)}).`,
    details: lines,
    footer: [...sharedRemediesOf(outcome).map(plain), ...(receipt?.details ?? [])],
  };
}

function meaningOfExit(exitCode: number): string {
  if (exitCode === EXIT.done) return 'the run is done, but has more to tell';
  return exitCode === EXIT.needsPerson ? 'a person must act' : 'work is left for a later run';
}

export function receiptMessage(sender: Sender, outcome: Outcome, byHand: boolean): Message {
  const raised = outcome.contracts.filter(({ added }) => added.positive);
  // A reason is a warning, and must not be what a long receipt loses.
  const warnedFirst = raised.toSorted(
    (one, other) => Number(one.reasons.length === 0) - Number(other.reasons.length === 0),
  );
  const topUps = warnedFirst.map(({ contract, added, after, reasons }) => ({
    text: () => {
      const paid = `${label(contract)} got ${inCc(added)}${after ? `, and now has ${inCc(after)}` : ''}.`;
      return `${paid} ${explainBriefly(reasons, { command: outcome.adviceCommand })}`.trim();
    },
  }));
  const paying = outcome.wallets.filter(({ party }) =>
    raised.some(({ contract }) => contract.party === party),
  );
  const wallets = paying.map(({ party, after }) =>
    plain(`The wallet of ${shortParty(party)} has ${inCc(after)} left.`),
  );
  return {
    headline: `${nameOfSender(sender)} locked ${inCc(outcome.locked)}${byHand ? ' by hand' : ''} (${countResults(outcome)}).`,
    details: [...topUps, ...wallets],
    footer: sharedRemediesOf(outcome).map(plain),
  };
}

export function testMessage(sender: Sender): Message {
  return {
    headline: `This is a test from ${nameOfSender(sender)}`,
    details: [plain('Nothing is wrong. Alerts will arrive here.')],
  };
}
