// What the user allows: each deposit's minimum and maximum, the rules, and the limits on spending.
import type Big from 'big.js';
import { type Cc, type Price, toCc, type Usd } from './amount.ts';
import type { Deposit, Kind } from './contracts/deposit.ts';
import type { Pattern } from './rules/pattern.ts';

export interface Limits {
  readonly min: Cc;
  readonly max: Cc;
}

export const MATCH_FIELDS = ['kind', 'party', 'name', 'credentialId', 'issuer', 'operator'] as const;
export type MatchField = (typeof MATCH_FIELDS)[number];

export const RULE_GUARDS = ['maxFeePerUseUsd', 'maxFeePerDayUsd', 'feeReceiver', 'pause'] as const;

export interface Rule {
  /** File and line, for messages. */
  readonly place: string;
  readonly match: Partial<Record<MatchField, Pattern | undefined>>;
  readonly skip?: boolean | undefined;
  readonly min?: Cc | undefined;
  readonly max?: Cc | undefined;
  readonly minDays?: Big | undefined;
  readonly maxDays?: Big | undefined;
  readonly cooldownHours?: number | undefined;

  // Its guards.
  readonly maxFeePerUseUsd?: Usd | undefined;
  readonly maxFeePerDayUsd?: Usd | undefined;
  readonly feeReceiver?: string | undefined;
  /** One without an end ends at Infinity. */
  readonly pause?: false | { readonly endsAt: number } | undefined;
}

export interface Policy {
  /** The enabled kinds, with the environment's limits for each. */
  readonly limits: ReadonlyMap<Kind, Limits>;
  readonly rulesFile: string | undefined;
  readonly rules: readonly Rule[];
  readonly reserve: Cc;
  readonly runLimit: Cc | undefined;
  readonly dailyLimit: Cc | undefined;
  /** Zero turns the cooldown off. */
  readonly cooldownHours: number;
  readonly allowPartial: boolean;
  /** A lock is renewed when it has less than this left. Zero turns renewal off. */
  readonly renewalDays: number;
  readonly requireRehearsal: boolean;
  /** The most that one submission may cost beyond its plan. */
  readonly tolerance: Cc;
}

/** A deposit's limits in CC, under its rule. Undefined when they are given in days and the price is unknown. */
export function limitsFor(
  deposit: Deposit,
  rule: Rule | undefined,
  policy: Policy,
  price: Price | undefined,
): Limits | undefined {
  const fallback = policy.limits.get(deposit.kind);
  if (!fallback) return undefined;
  const resolve = (fixed: Cc, days: Big | undefined): Cc | undefined =>
    days && deposit.dailyFee ? price && toCc(deposit.dailyFee.scale(days), price) : fixed;
  const min = resolve(rule?.min ?? fallback.min, rule?.minDays);
  const max = resolve(rule?.max ?? fallback.max, rule?.maxDays);
  // Days move with the price and can cross a limit in CC. The maximum is the promise, so it wins.
  return min && max && { min: min.atMost(max), max };
}
