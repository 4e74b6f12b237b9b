import { inCc } from '../../deposits/amount.ts';
import type { CooldownHold, LimitReached, Shortage, WalletShort } from '../../deposits/reasons.ts';
import { inUtc } from '../../text/time.ts';
import type { Reason } from '../reasons.ts';
import { describeLastTopUp } from './history.ts';

const SETTING_OF = { 'run-limit': 'MAX_AMULET_PER_RUN', 'daily-limit': 'MAX_AMULET_PER_DAY' };

export const isShortage = (reason: Reason): reason is Shortage => 'partlyFunded' in reason;

/** The first of a contract's shortages names the causes of all, and each adds its remedy. */
export function describeShortage(shortage: Shortage, subject: string, all: readonly Shortage[]): string {
  const remedy = remedyFor(shortage);
  const earlier = all.slice(0, all.indexOf(shortage));
  if (earlier.length > 0) return earlier.map(remedyFor).includes(remedy) ? '' : remedy;
  const needs = inCc(shortage.needs, 'up') + (shortage.partlyFunded ? ' more' : '');
  return `${subject} needs ${needs}; ${all.map(causeOf).join(', and ')}. ${remedy}`;
}

function causeOf(shortage: Shortage): string {
  switch (shortage.code) {
    case 'wallet-short': {
      const { available, reserve } = shortage;
      return `the wallet has ${inCc(available)} ${reserve.positive ? `above its reserve of ${inCc(reserve)}` : 'left'}`;
    }
    case 'coins-too-small':
      return `the wallet has ${inCc(shortage.available)}, but in coins too small to make it up`;
    case 'run-limit':
    case 'daily-limit':
      return `${SETTING_OF[shortage.code]} leaves ${inCc(shortage.left)} of ${inCc(shortage.size)}`;
  }
}

function remedyFor(shortage: Shortage): string {
  switch (shortage.code) {
    case 'wallet-short':
      return remedyForWallet(shortage);
    case 'coins-too-small':
      return `Send a larger coin to ${shortage.party}, or let the wallet merge them.`;
    case 'run-limit':
    case 'daily-limit':
      return remedyForLimit(shortage);
  }
}

function remedyForWallet({ party, toSend, inEndedLocks }: WalletShort): string {
  const send = `Send ${inCc(toSend, 'up')} to ${party}.`;
  if (!inEndedLocks.positive) return send;
  return `${send} The party also has ${inCc(inEndedLocks)} in locks that have ended, which the validator's wallet frees.`;
}

function remedyForLimit({ code, neverFits, partlyFunded, until }: LimitReached): string {
  if (neverFits) return `One top-up can never fit: raise ${SETTING_OF[code]}, or lower the maximum.`;
  if (partlyFunded) return 'The rest waits until it is due again.';
  if (until === undefined) return 'Later runs will finish the work.';
  return `Enough is allowed again from ${inUtc(until, 'up')}. To fill it sooner, run once with a higher ${SETTING_OF[code]}.`;
}

export function describeCooldown(hold: CooldownHold, subject: string): string {
  const { hours, needs, remainderPaid, until, lastTopUp, rulePlace, dailyLimitApplies } = hold;
  const setting = rulePlace ? `cooldownHours: 0 in the rule at ${rulePlace}` : 'TOPUP_COOLDOWN_HOURS=0';
  return [
    `${subject} needs ${inCc(needs, 'up')}, but its cooldown of ${hours} hours allows`,
    `${remainderPaid.positive ? `only ${inCc(remainderPaid)}` : 'no coin'} until ${inUtc(until, 'up')}.`,
    lastTopUp && describeLastTopUp(lastTopUp),
    `If those charges are right, run once with ${setting} to fill it sooner.`,
    dailyLimitApplies && 'MAX_AMULET_PER_DAY still applies then.',
  ]
    .filter(Boolean)
    .join(' ');
}
