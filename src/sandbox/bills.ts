// What the operator does to a contract. A bill returns the coin that left the deposit.
import { DAY_MS, depositOf, type Holder, lockedIdsOf, lockMsOf } from './choices.ts';
import { divide, format, multiply, parse, total } from './decimal.ts';
import { damlFailure } from './replies.ts';
import type { Contract, Store } from './store.ts';
import { amulet, statusOf } from './templates.ts';

function locksOf(store: Store, holder: Holder): Contract<'LockedAmulet'>[] {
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
  if (!addsUp(holder)) throw damlFailure('Non-zero balance total');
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

function addsUp(holder: Holder): boolean {
  if (holder.template !== 'CredentialBilling') return true;
  const state = holder.payload.balanceState;
  const held = [state.currentDepositAmountCc, state.totalCredentialFeesPaidCc, state.totalPaidOutCc];
  return total(held.map(parse)) === parse(state.totalDistributedCc) + parse(state.totalUserDepositCc);
}

/** The fee is only noted. The contract gets a new id, and keeps its lock. */
export function accrue(store: Store, agreement: Contract<'CommercialAgreement'>, fee: bigint): void {
  const { accruedFeesCc, credentialFeeBillingState: state } = agreement.payload;
  const accrued = parse(accruedFeesCc ?? '0') + fee;
  const changes =
    accrued > depositOf(agreement)
      ? { credentialFeeBillingState: state && { ...state, status: statusOf(true) } }
      : {
          accruedFeesCc: format(accrued),
          credentialFeeBillingState: state && {
            ...state,
            status: statusOf(false),
            lastBilledAt: new Date(store.now()).toISOString(),
          },
        };
  store.commit(
    [agreement],
    [store.draft(agreement.template, { ...agreement.payload, ...changes }, agreement)],
  );
}

/** Zeroes the deposit, 30 days after the last bill at the earliest. A billing's totals stay as they were. */
export function flush(store: Store, holder: Holder): void {
  const [lastBills, changes] =
    holder.template === 'CredentialBilling'
      ? [
          [holder.payload.billingState.billedUntil],
          {
            deposits: [],
            balanceState: { ...holder.payload.balanceState, currentDepositAmountCc: format(0n) },
          },
        ]
      : [
          [
            holder.payload.baseFeeBillingState?.billedUntil,
            holder.payload.credentialFeeBillingState?.lastBilledAt,
          ],
          { lockedAmuletCids: [], currentLockedAmuletAmountCc: format(0n) },
        ];
  if (lastBills.some((time) => time && Date.parse(time) + 30 * DAY_MS > store.now())) {
    throw damlFailure('The deposit is not expired', 'stdlib.daml.com/deadline-not-exceeded');
  }
  store.commit([holder], [store.draft(holder.template, { ...holder.payload, ...changes }, holder)]);
}
