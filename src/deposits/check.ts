// Compares a transaction with its plan: the rehearsed one before a submission, and the committed one after it.
// A newer package may do something else with the same choice, and the plan's price comes from another server.

import { type Cc, exceeds, NO_CC } from './amount.ts';
import { type ChangedTerm, changedTerms } from './contracts/change.ts';
import type { Deposit } from './contracts/deposit.ts';
import { DAY_MS } from './contracts/locks.ts';
import { isRenewal, type Step } from './funding/steps.ts';
import type { Limits, Policy } from './policy.ts';

export interface Planned {
  /** The version that the command is for. */
  readonly deposit: Deposit;
  readonly step: Step;
  readonly limits: Limits | undefined;
  readonly policy: Pick<Policy, 'renewalDays' | 'tolerance' | 'requireRehearsal'>;
  readonly now: number;
}

/** What a transaction does to the payer's own coin. Coin that cannot be read is not counted as the payer's. */
export interface CoinMoves {
  readonly fromWallet: Cc;
  /** In the deposit's locks. */
  readonly lockedBefore: Cc;
  readonly lockedAfter: Cc;
  /** It spends a coin or a lock that the command has not offered. */
  readonly spendsOtherCoin: boolean;
}

export interface NewLock {
  readonly holders: readonly string[];
  readonly endsAt: number;
}

export interface Effect {
  readonly successor?: Deposit | undefined;
  readonly lockEndsAt?: number | undefined;
  /** Undefined where the transaction is not known, and only a later read shows the successor. */
  readonly coin?: CoinMoves | undefined;
  /** Undefined stands for one that cannot be read. */
  readonly newLocks?: readonly (NewLock | undefined)[] | undefined;
}

export type Harm =
  | { readonly did: 'leave-no-version' }
  | { readonly did: 'lower'; readonly to: Cc }
  | { readonly did: 'pass-maximum'; readonly to: Cc; readonly max: Cc }
  | { readonly did: 'miss-minimum'; readonly to: Cc; readonly min: Cc }
  | { readonly did: 'take-more-than-planned'; readonly taken: Cc; readonly planned: Cc }
  | { readonly did: 'take-more-than-gained'; readonly taken: Cc; readonly gained: Cc }
  | { readonly did: 'lock-less-than-shown'; readonly locked: Cc; readonly shown: Cc }
  | { readonly did: 'spend-other-coin' }
  | { readonly did: 'leave-lock-ending'; readonly endsAt: number }
  | { readonly did: 'lock-too-long'; readonly endsAt: number }
  | { readonly did: 'lock-to-stranger'; readonly holder: string }
  | { readonly did: 'lock-unreadably' }
  | { readonly did: 'move-billing-back'; readonly from: number; readonly to: number }
  | { readonly did: 'change-terms'; readonly changes: readonly ChangedTerm[] };

export type Difference =
  | { readonly did: 'add-nothing' }
  | { readonly did: 'reach-other-amount'; readonly to: Cc }
  | { readonly did: 'cost-other-amount'; readonly cost: Cc; readonly fairCost: Cc };

export interface Mismatch {
  /** `differs-from-plan` is only a warning. The other two block the contract. */
  readonly code: 'harm' | 'adds-nothing' | 'differs-from-plan';
  /** The two are equal for a renewal. */
  readonly plan: { readonly from: Cc; readonly to: Cc };
  readonly differences: readonly (Harm | Difference)[];
  readonly shownBy: 'rehearsal' | 'commit';
  /** By REQUIRE_REHEARSAL. Without it, only a rehearsal that works stands in the way of the next run. */
  readonly rehearsalRequired: boolean;
  /** The contract that was rehearsed in this one's place. */
  readonly sample?: string | undefined;
}

export const blocksContract = (mismatch: Mismatch | undefined): boolean =>
  mismatch !== undefined && mismatch.code !== 'differs-from-plan';

/** Beyond the billing period. It allows for a leap year. */
const LONGEST_LOCK_MS = 366 * DAY_MS;

const differ = (a: Cc, b: Cc): boolean => exceeds(a, b) || exceeds(b, a);

export function checkAgainstPlan(
  planned: Planned,
  effect: Effect,
  shownBy: Mismatch['shownBy'],
): Mismatch | undefined {
  const { successor, coin } = effect;
  const common = {
    plan: { from: planned.deposit.locked, to: planned.step.after },
    shownBy,
    rehearsalRequired: planned.policy.requireRehearsal,
  };
  if (!successor || !haveSameParties(planned.deposit, successor))
    return { code: 'harm', differences: [{ did: 'leave-no-version' }], ...common };

  const harms = [
    harmToAmount(planned, successor),
    coin && harmToCoin(planned, successor, coin),
    harmToLock(planned, effect),
    effect.newLocks?.map((lock) => harmByNewLock(planned, lock)).find(Boolean),
    harmToTerms(planned, successor),
    harmToBilling(planned, successor),
  ].filter((harm) => harm !== undefined);
  if (harms.length > 0) return { code: 'harm', differences: harms, ...common };

  const differences = differencesOf(planned, successor, coin);
  if (differences.length === 0) return undefined;
  const addsNothing = differences.some(({ did }) => did === 'add-nothing');
  return { code: addsNothing ? 'adds-nothing' : 'differs-from-plan', differences, ...common };
}

function haveSameParties(before: Deposit, after: Deposit): boolean {
  const fields = ['operator', 'issuer', 'credentialId', 'dso'] as const;
  return fields.every((field) => before[field] === after[field]);
}

function harmToAmount({ deposit, step, limits }: Planned, { locked, accrued }: Deposit): Harm | undefined {
  if (exceeds(deposit.locked, locked)) return { did: 'lower', to: locked };
  if (!limits) return undefined;
  const { min, max } = limits;
  if (exceeds(locked, deposit.locked) && exceeds(locked, max))
    return { did: 'pass-maximum', to: locked, max };
  const wasToReachMinimum = !isRenewal(step) && !exceeds(min, step.after.minus(deposit.accrued));
  if (wasToReachMinimum && exceeds(min, locked.minus(accrued)))
    return { did: 'miss-minimum', to: locked, min };
  return undefined;
}

/** One rule: no more leaves the wallet than was planned, and all of it is in the deposit's locks or is a planned fee. */
function harmToCoin(
  { deposit, step, policy }: Planned,
  successor: Deposit,
  coin: CoinMoves,
): Harm | undefined {
  const { fromWallet: taken, lockedBefore, lockedAfter } = coin;
  const mayBeSpent = step.fees.plus(policy.tolerance);
  // New coin that the deposit does not show, or that it now owes, pays no later bill.
  const gainShown = successor.locked.minus(deposit.locked);
  const newlyOwed = successor.accrued.minus(deposit.accrued).atLeast(NO_CC);
  const gained = gainShown.minus(newlyOwed).atMost(lockedAfter.minus(lockedBefore));

  if (coin.spendsOtherCoin) return { did: 'spend-other-coin' };
  if (exceeds(successor.locked, lockedAfter))
    return { did: 'lock-less-than-shown', locked: lockedAfter, shown: successor.locked };
  if (exceeds(taken, step.added.plus(mayBeSpent)))
    return { did: 'take-more-than-planned', taken, planned: step.cost };
  if (exceeds(taken, gained.plus(mayBeSpent))) return { did: 'take-more-than-gained', taken, gained };
  return undefined;
}

function harmToLock({ policy: { renewalDays }, now }: Planned, { lockEndsAt }: Effect): Harm | undefined {
  if (renewalDays === 0 || lockEndsAt === undefined) return undefined;
  return lockEndsAt <= now + renewalDays * DAY_MS
    ? { did: 'leave-lock-ending', endsAt: lockEndsAt }
    : undefined;
}

/** A newer package may well lock for longer, or to fewer parties. */
function harmByNewLock({ deposit, now }: Planned, lock: NewLock | undefined): Harm | undefined {
  if (!lock) return { did: 'lock-unreadably' };
  const { party, operator, issuer, dso, feeReceiver, rewardReceiver, periodMinutes } = deposit;
  const named = [party, operator, issuer, dso, feeReceiver, rewardReceiver];
  const stranger = lock.holders.find((holder) => !named.includes(holder));
  if (stranger !== undefined) return { did: 'lock-to-stranger', holder: stranger };
  const latestEnd = now + periodMinutes * 60_000 + LONGEST_LOCK_MS;
  return lock.endsAt > latestEnd ? { did: 'lock-too-long', endsAt: lock.endsAt } : undefined;
}

/** The same days could then be billed again. */
function harmToBilling(
  { deposit: { billedUntil: from } }: Planned,
  { billedUntil: to }: Deposit,
): Harm | undefined {
  if (from === undefined || to === undefined) return undefined;
  return to < from ? { did: 'move-billing-back', from, to } : undefined;
}

function harmToTerms({ deposit }: Planned, successor: Deposit): Harm | undefined {
  const changes = changedTerms({ before: deposit, after: successor });
  return changes.length > 0 ? { did: 'change-terms', changes } : undefined;
}

function differencesOf(
  { deposit, step }: Planned,
  { locked }: Deposit,
  coin: CoinMoves | undefined,
): Difference[] {
  const found: Difference[] = [];
  if (differ(locked, step.after))
    found.push(
      exceeds(locked, deposit.locked) ? { did: 'reach-other-amount', to: locked } : { did: 'add-nothing' },
    );
  const fairCost = step.cost.plus(locked.minus(step.after));
  if (coin && differ(coin.fromWallet, fairCost))
    found.push({ did: 'cost-other-amount', cost: coin.fromWallet, fairCost });
  return found;
}
