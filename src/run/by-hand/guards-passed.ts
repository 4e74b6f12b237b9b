// What would keep a run from making the top-up that a person is about to approve.
import { type Cc, NO_CC } from '../../deposits/amount.ts';
import type { Deposit } from '../../deposits/contracts/deposit.ts';
import { cooldownOf } from '../../deposits/limits/cooldown.ts';
import { pastOf, periodMs, within } from '../../deposits/limits/recent-history.ts';
import { lockedInDay } from '../../deposits/limits/spending-limits.ts';
import { pauseAmong, refusalsOf } from '../../deposits/rules/guards.ts';
import { rulesMatching } from '../../deposits/rules/matching.ts';
import { ruleAgainst } from '../../deposits/rules/proposals.ts';
import { RecentTopUps } from '../../history/recent-top-ups.ts';
import type { GuardsPassed } from '../../outcome/sentences/by-hand.ts';
import type { RunOptions } from '../context.ts';
import type { Found } from './find.ts';

export async function guardsPassed(
  deposit: Deposit,
  added: Cc,
  { choice, ledger }: Found,
  context: Pick<RunOptions, 'config' | 'network' | 'log'> & { readonly signal: AbortSignal },
): Promise<GuardsPassed> {
  const { config, network, signal } = context;
  const { rules, runLimit, dailyLimit } = config.policy;
  const cooldown = cooldownOf(deposit, config.policy);
  const recent = new RecentTopUps(context);
  await recent.catchUp([cooldown], { ...ledger, signal });
  const history = recent.history(ledger.offset);
  const past = pastOf(choice.contract, history);
  const [lastTopUp] = within(cooldown.hours, past?.topUps ?? [], history);
  const matching = rulesMatching(deposit, rules);
  const leftOfDay = dailyLimit?.minus(lockedInDay(history) ?? NO_CC).atLeast(NO_CC);
  return {
    refusals: refusalsOf(deposit, matching),
    pause: pauseAmong(matching, network.clock.now()),
    cooldownEndsAt: lastTopUp && lastTopUp.time + periodMs(cooldown.hours),
    runLimit: runLimit?.below(added) ? runLimit : undefined,
    leftOfDay: leftOfDay?.below(added) ? leftOfDay : undefined,
    lacksHistory: recent.faultFor(deposit.party, choice.contract) !== undefined,
    ruleAgainst: ruleAgainst(deposit, past?.newTerms ?? [], config.parties.length),
  };
}
