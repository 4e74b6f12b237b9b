// First limits, by the manual's rules of thumb. No I/O.
import Big from 'big.js';
import { cc, type Cc, NO_CC, type Price, sum, toCc } from '../deposits/amount.ts';
import type { Deposit, Kind } from '../deposits/contracts/deposit.ts';
import { DAY_MS } from '../deposits/contracts/locks.ts';
import type { Limits } from '../deposits/policy.ts';
import { type ProposedRule, rulesAccepting } from '../deposits/rules/proposals.ts';
import type { Entry } from '../history/entries.ts';
import type { RatedAccount } from '../history/runways.ts';
import type { Survey } from './survey.ts';

/** A week to react when top-ups stop, and a month and a half in a full deposit. */
export const MIN_DAYS = 7;
export const MAX_DAYS = 45;
export const COOLDOWN_HOURS = 72;
/** For a contract of which nothing tells the cost. */
export const GUESS_PER_DAY = cc('150');
/** Charges since a change of fees that is younger than this may be a drain, and nothing is sized for them. */
const SETTLED_AFTER_MS = 7 * DAY_MS;

export interface Cost {
  readonly deposit: Deposit;
  readonly perDay: Cc;
  readonly source: 'fee' | 'measured' | 'guessed';
  /** The last change of its terms in the history. */
  readonly newTerms: Entry | undefined;
}

export interface Proposal {
  readonly parties: readonly string[];
  /** Dearest first. */
  readonly costs: readonly Cost[];
  readonly limits: ReadonlyMap<Kind, Limits>;
  /** Enough to fill every deposit at once. */
  readonly spendingLimit: Cc;
  /** Without history, a cooldown or a daily limit would stop every top-up. */
  readonly servesHistory: boolean;
  readonly rules: readonly ProposedRule[];
}

export function propose(survey: Survey, now: number): Proposal {
  const { parties, deposits, price, servesHistory } = survey;
  const accounts = new Map(survey.accounts.map((account) => [account.contract.contractId, account]));
  const costs = deposits
    .map((deposit) => costOf(deposit, accounts.get(deposit.contractId), price, now))
    .sort((a, b) => b.perDay.compare(a.perDay));
  const kinds = survey.kinds.filter(
    (kind) => deposits.length === 0 || deposits.some((each) => each.kind === kind),
  );
  const limits = new Map(
    kinds.map((kind) => [kind, limitsOf(costs.filter(({ deposit }) => deposit.kind === kind))]),
  );
  const maximums = (deposits.length > 0 ? deposits.map(({ kind }) => kind) : kinds).map(
    (kind) => limits.get(kind)?.max ?? NO_CC,
  );
  return {
    parties,
    costs,
    limits,
    spendingLimit: roundedUp(sum(maximums)),
    servesHistory,
    rules: rulesAccepting(deposits),
  };
}

function costOf(
  deposit: Deposit,
  account: RatedAccount | undefined,
  price: Price | undefined,
  now: number,
): Cost {
  const newTerms = account?.entries.find(({ event, note }) => event !== 'other' && note !== undefined);
  const isSettled = !newTerms || now - newTerms.time > SETTLED_AFTER_MS;
  const measured = (isSettled && account?.chargedPerDay) || NO_CC;
  const fee = deposit.dailyFee && price ? toCc(deposit.dailyFee, price) : NO_CC;
  if (measured.above(fee)) return { deposit, newTerms, perDay: measured, source: 'measured' };
  const usesAreUnknown = deposit.feePerUse?.positive === true && !measured.positive;
  const isGuess = !fee.positive || (usesAreUnknown && fee.below(GUESS_PER_DAY));
  return isGuess
    ? { deposit, newTerms, perDay: GUESS_PER_DAY, source: 'guessed' }
    : { deposit, newTerms, perDay: fee, source: 'fee' };
}

/** For the dearest of a kind. The minimum also covers one bill, however long its period. */
function limitsOf(costs: readonly Cost[]): Limits {
  let [min, max] =
    costs.length > 0 ? [NO_CC, NO_CC] : [GUESS_PER_DAY.scale(MIN_DAYS), GUESS_PER_DAY.scale(MAX_DAYS)];
  for (const { perDay, deposit } of costs) {
    const minDays = Math.max(MIN_DAYS, Math.ceil((deposit.periodMinutes * 60_000) / DAY_MS));
    min = min.atLeast(perDay.scale(minDays));
    max = max.atLeast(perDay.scale(Math.max(MAX_DAYS, 3 * minDays)));
  }
  return { min: roundedUp(min), max: roundedUp(max) };
}

const roundedUp = ({ value }: Cc): Cc => cc(value.prec(2, Big.roundUp).round(0, Big.roundUp).toFixed());
