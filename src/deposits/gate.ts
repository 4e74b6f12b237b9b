// The last check before a submission. It takes nothing from the plan but the amounts of the command itself.
import { type Cc, exceeds, NO_CC, type Price } from './amount.ts';
import type { Effect } from './check.ts';
import type { Deposit } from './contracts/deposit.ts';
import { roundingSlack } from './contracts/raise.ts';
import { type Claim, largerClaim } from './funding/funds.ts';
import type { Step } from './funding/steps.ts';
import { lackOf } from './needs/due.ts';
import type { Policy } from './policy.ts';
import { holdsOn } from './rules/guards.ts';
import { ruleFor } from './rules/matching.ts';

/** A command that is about to be sent. */
export interface Outgoing {
  readonly deposit: Deposit;
  readonly step: Step;
  readonly price: Price;
  readonly now: number;
  /** Undefined if it could not be rehearsed. */
  readonly rehearsed: Effect | undefined;
}

/** What the run has sent before it. A submission that is in flight, or of unknown outcome, counts as paid. */
export interface Tally {
  readonly isRetry: boolean;
  readonly retriesLeft: number;
  /** Undefined until the contract has been paid, or a person has approved an amount. */
  readonly leftOfFill: Cc | undefined;
  readonly lockedInRun: Cc;
  /** By all runs. Undefined if that is unknown. */
  readonly lockedInDay: Cc | undefined;
  readonly inWallet: Cc;
}

export type Breach = { readonly code: 'stopped-by-gate' } & (
  | { readonly of: 'rule'; readonly place: string }
  | { readonly of: 'attempts' }
  | {
      readonly of: 'one-fill' | 'run-limit' | 'daily-limit' | 'reserve';
      readonly takes: Cc;
      readonly left: Cc;
    }
);

/** Undefined if the command may go. */
export function gate(outgoing: Outgoing, tally: Tally, policy: Policy): Breach | undefined {
  const { deposit, price, now } = outgoing;
  const { runLimit, dailyLimit, reserve } = policy;
  const code = 'stopped-by-gate';

  const { added, cost } = claimLessTolerance(outgoing, policy.tolerance);
  const slack = roundingSlack(deposit, price);

  const rule = ruleFor(deposit, policy.rules);
  const { refusals, pause } = holdsOn(deposit, policy.rules, now);
  if (rule?.skip) return { code, of: 'rule', place: rule.place };
  // A renewal passes the guards, since it adds nothing.
  const guard = refusals[0] ?? pause;
  if (guard && exceeds(added, slack)) return { code, of: 'rule', place: guard.place };
  if (tally.isRetry && tally.retriesLeft <= 0) return { code, of: 'attempts' };

  const lack = lackOf(deposit, policy, price) ?? NO_CC;
  const leftOfFill = lack.atMost(tally.leftOfFill ?? lack).plus(slack);
  const bounds = [
    { of: 'one-fill', takes: added, left: leftOfFill },
    { of: 'run-limit', takes: added, left: runLimit?.minus(tally.lockedInRun) },
    { of: 'daily-limit', takes: added, left: dailyLimit?.minus(tally.lockedInDay ?? dailyLimit) },
    { of: 'reserve', takes: cost, left: tally.inWallet.minus(reserve) },
  ] as const;
  for (const { of, takes, left } of bounds) {
    // A renewal that takes nothing may go although nothing is left.
    if (left && exceeds(takes, left.atLeast(NO_CC))) return { code, of, takes, left: left.atLeast(NO_CC) };
  }
  return undefined;
}

/** What a command takes from the wallet and from the limits. Coin that is lost on the way counts as locked. */
export function claimOf(
  { deposit, step }: Pick<Outgoing, 'deposit' | 'step'>,
  effect: Effect | undefined,
): Claim {
  const gain = effect?.successor?.locked.minus(deposit.locked) ?? step.added;
  const cost = effect?.coin?.fromWallet ?? step.cost;
  return { cost, added: gain.atLeast(cost.minus(step.fees)).atLeast(NO_CC) };
}

/** Only this command is forgiven the tolerance. The tally counts the earlier ones in full, so tolerances do not add up. */
function claimLessTolerance(outgoing: Outgoing, tolerance: Cc): Claim {
  const { added, cost } = claimOf(outgoing, outgoing.rehearsed);
  return largerClaim(outgoing.step, { added: added.minus(tolerance), cost: cost.minus(tolerance) });
}
