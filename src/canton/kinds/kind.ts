import * as z from 'zod/mini';
import type { Usd } from '../../deposits/amount.ts';
import type { Purpose } from '../../deposits/contracts/change.ts';
import type { Deposit, Identity } from '../../deposits/contracts/deposit.ts';
import { DAY_MS } from '../../deposits/contracts/locks.ts';
import type { Raise } from '../../deposits/contracts/raise.ts';
import { usdValue, wholeValue } from '../daml-values.ts';

/** `#package-name:Module:Entity`, which stands for every version of the package. */
export type TemplateId = `#${string}:${string}:${string}`;

export type Payload = Readonly<Record<string, unknown>>;

export interface Exercise {
  readonly templateId: TemplateId;
  readonly contractId: string;
  readonly choice: string;
  readonly choiceArgument: Payload;
}

export interface TopUpArguments extends Raise {
  readonly contractId: string;
  readonly userServiceId: string | undefined;
  readonly coinCids: readonly string[];
  readonly transferContext: Payload;
}

/** All that differs between the kinds of contract. */
export interface KindOnLedger {
  readonly template: TemplateId;
  /** Other templates that a top-up needs. */
  readonly companions: readonly TemplateId[];
  /** By the name of a choice. */
  readonly purposes: ReadonlyMap<string, Purpose>;
  /** Makes what it can of any payload, so that even an unreadable contract can be named and skipped. */
  identify(payload: Payload): Omit<Identity, 'kind' | 'party' | 'contractId'> & { party: string | undefined };
  /** Compiled, since a long history holds many versions. */
  readonly terms: z.ZodMiniType<Omit<Deposit, keyof Identity>>;
  topUp(topUp: TopUpArguments): Exercise;
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

export const feeFields = { feePerDayUsd: z.object({ rate: usdValue }), billingPeriodMinutes: wholeValue };

export function dailyFeeOf(
  terms: { feePerDayUsd: { rate: Usd }; billingPeriodMinutes: number } | null | undefined,
): Pick<Deposit, 'dailyFee' | 'periodMinutes'> {
  const rate = terms?.feePerDayUsd.rate;
  return {
    dailyFee: rate?.positive ? rate : undefined,
    periodMinutes: Math.max(1, terms?.billingPeriodMinutes ?? 0),
  };
}

/** The contracts take a lock for expired 30 days after their last bill, whatever the lock itself says. */
export function clearableAfter(...lastBills: (number | undefined)[]): number | undefined {
  const known = lastBills.filter((time) => time !== undefined);
  return known.length > 0 ? Math.max(...known) + 30 * DAY_MS : undefined;
}
