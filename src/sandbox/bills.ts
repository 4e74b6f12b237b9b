// What the operator's bills do to a contract. Each function returns the coin that left the deposit.
import { depositOf, type Holder, lockedIdsOf, lockMsOf } from './choices.ts';
import { divide, format, multiply, parse } from './decimal.ts';
import type { Contract, Store } from './store.ts';
import { amulet, statusOf } from './templates.ts';

export function locksOf(store: Store, holder: Holder): Contract<'LockedAmulet'>[] {
  return lockedIdsOf(holder).map((id) => store.find(id) as Contract<'LockedAmulet'>);
}

/** Pays a fee and locks the rest anew. Nothing happens once the locked coin is gone. */
export function takeFee(store: Store, holder: Holder, fee: bigint, changes: object = {}): bigint {
  const locks = locksOf(store, holder);
  const [first] = locks;
  if (!first || !locks.every((lock) => store.isActive(lock))) return 0n;
  const rest = format(depositOf(holder) - fee);
  const { owner, dso } = first.payload.amulet;
  const lock = store.draft('LockedAmulet', {
    amulet: amulet(owner, rest, dso),
    lock: { ...first.payload.lock, expiresAt: new Date(store.now() + lockMsOf(holder)).toISOString() },
  });
  const deposit =
    holder.template === 'CredentialBilling'
      ? {
          deposits: [lock.id],
          balanceState: {
            ...holder.payload.balanceState,
            currentDepositAmountCc: rest,
            totalCredentialFeesPaidCc: format(
              parse(holder.payload.balanceState.totalCredentialFeesPaidCc) + fee,
            ),
          },
        }
      : { lockedAmuletCids: [lock.id], currentLockedAmuletAmountCc: rest };
  const successor = store.draft(holder.template, { ...holder.payload, ...deposit, ...changes }, holder);
  store.commit([holder, ...locks], [lock, successor]);
  return fee;
}

/** Charges every period up to the one that has begun. A deposit that cannot pay goes into Failure, and keeps its lock. */
export function billDue(store: Store, holder: Holder): bigint {
  const [field, terms, state] =
    holder.template === 'CredentialBilling'
      ? ['billingState', holder.payload.params, holder.payload.billingState]
      : ['baseFeeBillingState', holder.payload.utilityFees.baseFee, holder.payload.baseFeeBillingState];
  const round = store.active(['OpenMiningRound'])[1];
  if (!terms || !state || !round || Date.parse(state.billedUntil) > store.now()) return 0n;

  const [since, periodMinutes] = [Date.parse(state.billedUntil), Number(terms.billingPeriodMinutes)];
  const minutes = (Math.floor((store.now() - since) / (periodMinutes * 60_000)) + 1) * periodMinutes;
  const usd = divide(multiply(parse(terms.feePerDayUsd.rate), parse(String(minutes))), parse('1440'));
  const fee = divide(usd, parse(round.payload.amuletPrice));
  if (fee > depositOf(holder)) {
    const payload = { ...holder.payload, [field]: { ...state, status: statusOf(true) } };
    store.commit([holder], [store.draft(holder.template, payload, holder)]);
    return 0n;
  }
  const billed = {
    status: statusOf(false),
    lastBilledAt: new Date(store.now()).toISOString(),
    billedUntil: new Date(since + minutes * 60_000).toISOString(),
  };
  return takeFee(store, holder, fee, { [field]: { ...state, ...billed } });
}
