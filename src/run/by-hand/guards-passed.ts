// What would keep a run from making the top-up that a person is about to approve.
import { type Cc, NO_CC } from '../../deposits/amount.ts';
import type { Deposit } from '../../deposits/contracts/deposit.ts';
import { cooldownOf } from '../../deposits/limits/cooldown.ts';
import { pastOf, periodMs, within } from '../../deposits/limits/recent-history.ts';
import { spendingLimits } from '../../deposits/limits/spending-limits.ts';
import { holdsOn } from '../../deposits/rules/guards.ts';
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
  const { policy } = config;
  const now = network.clock.now();
  const cooldown = cooldownOf(deposit, policy);
  const recent = new RecentTopUps(context);
  await recent.catchUp([cooldown], { ...ledger, signal });
  const history = recent.history(ledger.offset);
  const past = pastOf(choice.contract, history);
  const [lastTopUp] = within(cooldown.hours, past?.topUps ?? [], history);
  return {
    ...holdsOn(deposit, policy.rules, now),
    cooldownEndsAt: lastTopUp && lastTopUp.time + periodMs(cooldown.hours),
    limits: spendingLimits({ policy, history, now }, NO_CC).filter(({ left }) => left.below(added)),
    lacksHistory: recent.faultFor(deposit.party, choice.contract) !== undefined,
    ruleAgainst: ruleAgainst(deposit, past?.newTerms ?? [], config.parties.length),
  };
}
