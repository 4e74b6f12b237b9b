import { inCc } from '../../deposits/amount.ts';
import { isPause } from '../../deposits/funding/shortages.ts';
import type {
  Approvable,
  CooldownHold,
  LimitReached,
  Shortage,
  WalletShort,
} from '../../deposits/reasons.ts';
import { shellWord } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import { describeLastTopUp } from './history.ts';
import { describeHowToRefuse } from './rules.ts';
import type { Wording } from './wording.ts';

export const SETTING_OF = { 'run-limit': 'MAX_AMULET_PER_RUN', 'daily-limit': 'MAX_AMULET_PER_DAY' };

export function describeShortage(shortage: Shortage, { subject = 'It', command }: Wording): string {
  const needs = inCc(shortage.needs, 'up') + (shortage.partlyFunded ? ' more' : '');
  return `${subject} needs ${needs}; ${causeAndRemedy(shortage, command)}`;
}

function causeAndRemedy(shortage: Shortage, command: string): string {
  switch (shortage.code) {
    case 'wallet-short':
      return describeWallet(shortage);
    case 'coins-too-small':
      return (
        `the wallet has ${inCc(shortage.available)}, but in coins too small to make it up. ` +
        `Send a larger coin to ${shortage.party}, or let the wallet merge them.`
      );
    case 'run-limit':
    case 'daily-limit':
      return `${describeLimit(shortage)} To fill it now, run ${topUpCommand(shortage, command)}.${wayToRefuse(shortage)}`;
  }
}

function describeWallet({ available, reserve }: WalletShort): string {
  return `the wallet has ${inCc(available)} ${reserve.positive ? `above its reserve of ${inCc(reserve)}` : 'left'}.`;
}

export function describeCoinToSend({ party, toSend, inEndedLocks }: WalletShort): string {
  return [
    `Send ${inCc(toSend, 'up')} to ${party}. That covers all that is due. A transfer counts only once it is accepted.`,
    inEndedLocks.positive &&
      `The party also has ${inCc(inEndedLocks)} in locks that have ended, which the validator's wallet frees.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function describeLimit(limit: LimitReached): string {
  const setting = SETTING_OF[limit.code];
  if (isPause(limit)) return describePause(setting);
  return `${setting} leaves ${inCc(limit.left)} of ${inCc(limit.size)}. ${outlookUnder(limit)}`;
}

export const describePause = (setting: string): string =>
  `top-ups are paused, since ${setting} is 0. Locks are still renewed.`;

function outlookUnder({ code, neverFits, partlyFunded, until }: LimitReached): string {
  if (neverFits) return `One top-up can never fit: raise ${SETTING_OF[code]}, or lower the maximum.`;
  if (partlyFunded) return 'The rest waits until it is due again.';
  if (until === undefined) return 'Later runs will finish the work.';
  return `Enough is allowed again from ${inUtc(until, 'up')}.`;
}

export function describeCooldown(hold: CooldownHold, { subject = 'It', command }: Wording): string {
  const { hours, needs, remainderPaid, until, lastTopUp } = hold;
  return [
    `${subject} needs ${inCc(needs, 'up')}, but its cooldown of ${hours} hours allows`,
    `${remainderPaid.positive ? `only ${inCc(remainderPaid)}` : 'no coin'} until ${inUtc(until, 'up')}.`,
    lastTopUp && describeLastTopUp(lastTopUp),
    `If those charges are right, fill it now with ${topUpCommand(hold, command)}.${wayToRefuse(hold)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function wayToRefuse(hold: CooldownHold | LimitReached): string {
  const { ruleAgainst, until } = hold;
  if (!ruleAgainst) return '';
  const endsByItself = hold.code === 'cooldown' || !hold.neverFits;
  const when = until === undefined ? 'a later run' : `a run from ${inUtc(until, 'up')} on`;
  const outlook = endsByItself ? `${when} pays it all the same` : 'it waits until that limit is raised';
  return ` If nobody acts, ${outlook}. ${describeHowToRefuse(ruleAgainst)}`;
}

function topUpCommand({ topUpArgument }: Approvable, command: string): string {
  return `\`${command} top-up ${shellWord(topUpArgument)}\``;
}
