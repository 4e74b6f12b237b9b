// The terms that a rule accepts, and its pause. They are judged from the contract alone, so they need no history.
import type { Usd } from '../amount.ts';
import { type Contract, type Deposit, isDeposit } from '../contracts/deposit.ts';
import type { Rule } from '../policy.ts';
import { rulesMatching } from './matching.ts';

export interface FeeTooHigh {
  readonly code: 'fee-too-high';
  readonly place: string;
  readonly guard: 'maxFeePerUseUsd' | 'maxFeePerDayUsd';
  readonly fee: Usd | 'unreadable';
  readonly accepted: Usd;
}

export interface OtherReceiver {
  readonly code: 'other-receiver';
  readonly place: string;
  readonly receiver: string | undefined;
  readonly accepted: string;
}

export type Refusal = FeeTooHigh | OtherReceiver;

export interface Pause {
  readonly code: 'paused-by-rule';
  readonly place: string;
  /** Undefined if it has no end. */
  readonly until: number | undefined;
}

/** What keeps runs from adding coin to a contract. */
export interface RuleHolds {
  readonly refusals: readonly Refusal[];
  readonly pause: Pause | undefined;
}

/** The guards of every rule that matches count, so no rule hides one. */
export function holdsOn(contract: Contract, rules: readonly Rule[], now: number): RuleHolds {
  const matching = rulesMatching(contract, rules);
  return {
    refusals: isDeposit(contract) ? refusalsOf(contract, matching) : [],
    pause: pauseAmong(matching, now),
  };
}

function refusalsOf(deposit: Deposit, matching: readonly Rule[]): Refusal[] {
  const feePerUse = deposit.hasUnreadableFee ? 'unreadable' : deposit.feePerUse;
  return matching
    .flatMap((rule) => [
      feeTooHigh(rule, 'maxFeePerUseUsd', feePerUse),
      feeTooHigh(rule, 'maxFeePerDayUsd', deposit.dailyFee),
      otherReceiver(rule, deposit),
    ])
    .filter((refusal) => refusal !== undefined);
}

function feeTooHigh(rule: Rule, guard: FeeTooHigh['guard'], fee?: FeeTooHigh['fee']): FeeTooHigh | undefined {
  const accepted = rule[guard];
  if (!accepted || !fee) return undefined;
  const isTooHigh = fee === 'unreadable' || fee.above(accepted);
  return isTooHigh ? { code: 'fee-too-high', place: rule.place, guard, fee, accepted } : undefined;
}

function otherReceiver({ feeReceiver: accepted, place }: Rule, deposit: Deposit): OtherReceiver | undefined {
  if (accepted === undefined || deposit.kind === 'CredentialBilling') return undefined;
  const receiver = deposit.feeReceiver;
  return receiver === accepted ? undefined : { code: 'other-receiver', place, receiver, accepted };
}

/** Of several, the one that ends last. */
function pauseAmong(matching: readonly Rule[], now: number): Pause | undefined {
  const pauses = matching.flatMap(({ place, pause }) =>
    pause && pause.endsAt > now ? { place, ...pause } : [],
  );
  const [last] = pauses.sort((a, b) => b.endsAt - a.endsAt || 0);
  if (!last) return undefined;
  return {
    code: 'paused-by-rule',
    place: last.place,
    until: last.endsAt === Infinity ? undefined : last.endsAt,
  };
}
