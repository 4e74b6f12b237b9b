// A deposit's coin is locked for about 30 days. Once the lock has ended, the wallet may spend the coin.
import { type Cc, NO_CC, type Price, sum, toCc, toUsd } from '../amount.ts';
import { type Deposit, type Holdings, isDeposit } from './deposit.ts';
import type { LockEnding } from '../reasons.ts';

export const DAY_MS = 86_400_000;

/** When the earliest of a deposit's locks ends. Undefined if it has none, or if its coin is gone. */
export function lockEndOf(deposit: Deposit, holdings: Holdings): number | undefined {
  return coinIsGone(deposit, holdings) ? undefined : earliestEndOf(deposit, holdings);
}

/** Of those of a deposit's locks that are among the holdings. */
export function earliestEndOf(
  { lockedCoinIds }: Deposit,
  { locks }: Pick<Holdings, 'locks'>,
): number | undefined {
  const ends = lockedCoinIds.flatMap((id) => locks.get(id)?.endsAt ?? []);
  return ends.length > 0 ? Math.min(...ends) : undefined;
}

export function coinIsGone({ lockedCoinIds }: Deposit, { locks }: Holdings): boolean {
  return lockedCoinIds.some((id) => !locks.has(id));
}

/** The party's coin in locks that have ended, and that no deposit names. */
export function inEndedLocks({ contracts, locks }: Holdings, now: number): Cc {
  const named = new Set(contracts.filter(isDeposit).flatMap(({ lockedCoinIds }) => lockedCoinIds));
  return sum(
    [...locks].flatMap(([id, lock]) =>
      lock?.coin && lock.endsAt <= now && !named.has(id) ? lock.coin.amount : [],
    ),
  );
}

/** Above its cap a billing is lowered to the cap, even by a top-up of nothing. */
export function renewalLowers({ cap, locked }: Deposit, price: Price): boolean {
  return cap !== undefined && toCc(cap.minus(toUsd(locked, price)), price).below(NO_CC);
}

export function lockEnding(endsAt: number, now: number, cause: LockEnding['cause']): LockEnding {
  return { code: 'lock-ending', endsAt, hasEnded: endsAt <= now, cause };
}
