// What a top-up by hand passes, and why one has not come about.

import { type Cc, inCc, NO_CC } from '../../deposits/amount.ts';
import { type Contract, isDeposit, label } from '../../deposits/contracts/deposit.ts';
import { argumentsAmong } from '../../deposits/contracts/names.ts';
import type { SpendingLimit } from '../../deposits/limits/spending-limits.ts';
import type { RuleHolds } from '../../deposits/rules/guards.ts';
import type { ProposedRule } from '../../deposits/rules/proposals.ts';
import { Fault, passingStop } from '../../net/fault.ts';
import { printable, shellWord, shortParty } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import type { ReasonWith } from '../reasons.ts';
import { describeHowToRefuse, describePausedByRule, describeRefusedTerm } from './rules.ts';
import { SETTING_OF } from './shortfalls.ts';

const MAX_LISTED = 30;

export function noSuchContract(name: string, all: readonly Contract[]): Fault {
  const rest =
    all.length > 0
      ? `These are the contracts:\n${candidates(all, all)}`
      : 'There is none of the enabled kinds.';
  const message = `No contract has a name or an id that starts with "${printable(name)}". ${rest}`;
  return new Fault(message, { code: 'NO_SUCH_CONTRACT', action: 'stop' });
}

export function ambiguousName(name: string, named: readonly Contract[], all: readonly Contract[]): Fault {
  const message = `"${printable(name)}" fits ${named.length} contracts. Give one of these:\n${candidates(named, all)}`;
  return new Fault(message, { code: 'AMBIGUOUS_NAME', action: 'stop' });
}

export function nameUnchecked(fault: Fault): Fault {
  return fault.with(
    {},
    `Not every contract could be read, so only a whole contract id can name one. ${fault.message}`,
  );
}

export function chosenContractGone(): Fault {
  const message =
    'The contract has ended, has new terms, or can no longer be told from one like it. Run top-up again.';
  return new Fault(message, { code: 'CONTRACT_CHANGED', action: 'stop' });
}

export function toppedUpMeanwhile(): Fault {
  const message =
    'Another top-up has come since the figures were shown. Run top-up again to see the new ones.';
  return new Fault(message, { code: 'CONTRACT_CHANGED', action: 'stop' });
}

export function changedUnseen(): Fault {
  const message =
    'The contract has changed since the figures were shown, and without the history nothing shows whether that was ' +
    'another top-up. Run top-up again.';
  return new Fault(message, { code: 'CONTRACT_CHANGED', action: 'stop' });
}

/** Each is set only if it would stop a run. */
export interface GuardsPassed extends RuleHolds {
  readonly cooldownEndsAt: number | undefined;
  readonly limits: readonly SpendingLimit[];
  readonly lacksHistory: boolean;
  readonly ruleAgainst: ProposedRule;
}

export function describeGuardsPassed(passed: GuardsPassed): string {
  const { refusals, pause, cooldownEndsAt, limits, lacksHistory } = passed;
  const sentences = [
    ...refusals.map(describeRefusedTerm),
    pause && describePausedByRule(pause),
    cooldownEndsAt && `Its cooldown lasts until ${inUtc(cooldownEndsAt, 'up')}.`,
    ...limits.map(({ code, left }) => `${SETTING_OF[code]} leaves only ${inCc(left.atLeast(NO_CC))}.`),
    lacksHistory && 'The history cannot be read, so its cooldown or MAX_AMULET_PER_DAY may hold it.',
  ].filter(Boolean);
  return sentences.length > 0
    ? `Your approval overrides these guards, this once. ${sentences.join(' ')}`
    : '';
}

export function declined({ refusals, pause, cooldownEndsAt, limits, ruleAgainst }: GuardsPassed): Fault {
  const lastingRule = refusals[0] ?? (pause?.until === undefined ? pause : undefined);
  const heldUntil = Math.max(pause?.until ?? 0, cooldownEndsAt ?? 0);
  const from = heldUntil > 0 ? `, from ${inUtc(heldUntil, 'up')} on` : '';
  const proviso = limits.length > 0 ? ' and the limits allow it' : '';
  const outlook = lastingRule
    ? `The rule at ${lastingRule.place} keeps runs from paying it too.`
    : `If nobody acts, a run pays it all the same once it is due${proviso}${from}. ${describeHowToRefuse(ruleAgainst)}`;
  return passingStop('DECLINED', `The top-up was not approved. ${outlook}`);
}

export const describeApprovingCommand = (command: string, argument: string, added: Cc): string =>
  `To approve it, run \`${command} top-up ${shellWord(argument)} --yes --at-most ${inCc(added, 'up').replace(' CC', '')}\`.`;

/** A line for each, which starts with the argument that picks it. */
function candidates(contracts: readonly Contract[], all: readonly Contract[]): string {
  const argumentFor = argumentsAmong(all);
  const lines = contracts.slice(0, MAX_LISTED).map((contract) => {
    const argument = argumentFor(contract);
    const facts = [
      argument !== contract.name && label(contract),
      isDeposit(contract) && inCc(contract.locked),
      contract.issuer && `issued by ${shortParty(contract.issuer)}`,
      `paid by ${shortParty(contract.party)}`,
    ];
    return `  ${shellWord(argument)}  (${facts.filter(Boolean).join(', ')})`;
  });
  const more = contracts.length - lines.length;
  return [...lines, ...(more > 0 ? [`  …and ${more} more, which \`status\` lists.`] : [])].join('\n');
}

export const describeApprovalUsedUp = ({ approved }: ReasonWith<'approval-used-up'>): string =>
  `It is not full, since it got no more than the ${inCc(approved, 'up')} that were approved.`;
