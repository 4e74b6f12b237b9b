// What the operator does to a contract. A bill returns the coin that left the deposit.
import { DAY_MS, depositOf, type Holder, lockedIdsOf, lockMsOf } from './choices.ts';
import { divide, format, least, multiply, normal, parse, total } from './decimal.ts';
import { damlFailure } from './replies.ts';
import type { Action, Contract, Store } from './store.ts';
import { amulet, statusOf } from './templates.ts';

function locksOf(store: Store, holder: Holder): Contract<'LockedAmulet'>[] {
  return lockedIdsOf(holder).map((id) => store.find(id) as Contract<'LockedAmulet'>);
}

/** Replaces a contract by a version with other fields, and moves no coin. */
export function amend(
  store: Store,
  holder: Holder,
  choice: string,
  changes: object,
  details: Action = {},
): void {
  store.commit([holder], [store.draft(holder.template, { ...holder.payload, ...changes }, holder)], {
    choice,
    ...details,
  });
}

/** Finding the round takes a pass over every contract, and a long history has many bills. */
const currentRounds = new WeakMap<Store, Contract<'OpenMiningRound'> | undefined>();

function currentRound(store: Store): Contract<'OpenMiningRound'> | undefined {
  const known = currentRounds.get(store);
  if (!known || !store.isActive(known)) currentRounds.set(store, store.active(['OpenMiningRound'])[1]);
  return currentRounds.get(store);
}

/** Every bill names the round whose price it takes, even one that fails or only accrues. */
function billArgument(store: Store, { template }: Holder): object {
  const context = { openMiningRound: currentRound(store)?.id };
  return template === 'CredentialBilling' ? { appTransferContext: context } : { transferContext: context };
}

const BILLS = {
  CredentialBilling: 'CredentialBilling_Bill',
  CommercialAgreement: 'CommercialAgreement_BillBaseFee',
};
const PER_USE = 'CommercialAgreement_BillCredentialFeeMultiUnfeatured';

/** Pays a fee and locks the rest anew. Nothing happens once the locked coin is gone. */
export function takeFee(
  store: Store,
  holder: Holder,
  fee: bigint,
  changes: object = {},
  choice = BILLS[holder.template],
  details: Action = { argument: billArgument(store, holder) },
): bigint {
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
  store.commit([holder, ...locks], [lock, successor], { choice, ...details });
  return fee;
}

/** Returns the coin that came into the deposit. The totals take it for the holder's own. */
export function raiseByIssuer(store: Store, billing: Holder, amount: bigint): bigint {
  if (billing.template !== 'CredentialBilling') throw new Error('Only a billing has an issuer');
  const before = billing.payload.balanceState;
  const balanceState = {
    ...before,
    currentDepositAmountCc: format(depositOf(billing) + amount),
    totalUserDepositCc: format(parse(before.totalUserDepositCc) + amount),
  };
  return -takeFee(store, billing, -amount, { balanceState }, 'CredentialBilling_DistributeAndAdjustDeposit');
}

/** Charges every period up to the one that has begun. A deposit that cannot pay goes into Failure, and keeps its lock. */
export function billDue(store: Store, holder: Holder): bigint {
  const [field, terms, state] =
    holder.template === 'CredentialBilling'
      ? ['billingState', holder.payload.params, holder.payload.billingState]
      : ['baseFeeBillingState', holder.payload.utilityFees.baseFee, holder.payload.baseFeeBillingState];
  const round = currentRound(store);
  if (!terms || !state || !round || Date.parse(state.billedUntil) > store.now()) return 0n;

  const [since, periodMinutes] = [Date.parse(state.billedUntil), Number(terms.billingPeriodMinutes)];
  const minutes = (Math.floor((store.now() - since) / (periodMinutes * 60_000)) + 1) * periodMinutes;
  const usd = divide(multiply(parse(terms.feePerDayUsd.rate), parse(String(minutes))), parse('1440'));
  const fee = divide(usd, parse(round.payload.amuletPrice));
  if (!addsUp(holder)) throw damlFailure('Non-zero balance total');
  if (fee > depositOf(holder)) {
    amend(
      store,
      holder,
      BILLS[holder.template],
      { [field]: { ...state, status: statusOf(true) } },
      { argument: billArgument(store, holder) },
    );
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

/**
 * A fee per use. Up to the threshold it is only noted, and the lock stays. Above it, all that has accrued is paid.
 * `migrationId` is the operator's free text, which the argument, the result and the new version each hold.
 */
export function accrue(
  store: Store,
  agreement: Contract<'CommercialAgreement'>,
  fee: bigint,
  threshold?: bigint,
  migrationId?: string,
): bigint {
  const { accruedFeesCc, credentialFeeBillingState: state } = agreement.payload;
  const accrued = parse(accruedFeesCc ?? '0') + fee;
  const fails = accrued > depositOf(agreement);
  const billed = { lastBilledAt: new Date(store.now()).toISOString(), migrationId };
  const credentialFeeBillingState = state && { ...state, status: statusOf(fails), ...(!fails && billed) };
  const details = {
    argument: { ...billArgument(store, agreement), currentMigrationId: migrationId },
    choiceResult: { credentialFeeBillingState },
  };
  if (!fails && threshold !== undefined && accrued > threshold) {
    const paidOut = { accruedFeesCc: format(0n), credentialFeeBillingState };
    return takeFee(store, agreement, accrued, paidOut, PER_USE, details);
  }
  const changes = { credentialFeeBillingState, ...(!fails && { accruedFeesCc: format(accrued) }) };
  amend(store, agreement, PER_USE, changes, details);
  return 0n;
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
  amend(store, holder, `${holder.template}_FlushExpiredDeposit`, changes);
}

export interface NewTerms {
  readonly feePerDayUsd?: string | number;
  readonly feePerUseUsd?: string | number;
  readonly feeReceiver?: string;
}

/** An agreement's operator does this alone. A billing's holder accepts a request, whose choice archives the billing. */
export function changeTerms(
  store: Store,
  holder: Holder,
  { feePerDayUsd, feePerUseUsd, feeReceiver }: NewTerms,
): void {
  const daily = feePerDayUsd !== undefined && {
    feePerDayUsd: { rate: normal(feePerDayUsd) },
    billingPeriodMinutes: '1440',
  };
  if (holder.template === 'CredentialBilling') {
    amend(store, holder, 'Archive', { params: { ...holder.payload.params, ...daily } });
    return;
  }
  const perUse = feePerUseUsd !== undefined && { credentialBillingFeeUsd: normal(feePerUseUsd) };
  amend(store, holder, 'CommercialAgreement_Modify', {
    feeReceiver: feeReceiver ?? holder.payload.feeReceiver,
    utilityFees: { ...holder.payload.utilityFees, ...perUse, ...(daily && { baseFee: daily }) },
  });
}

/** Ends a contract, and frees its coin. Accrued fees are paid out of it as far as it reaches, and returned. */
export function close(store: Store, holder: Holder): bigint {
  const billing = holder.template === 'CredentialBilling';
  const fees = billing ? 0n : least(parse(holder.payload.accruedFeesCc ?? '0'), depositOf(holder));
  const rest = depositOf(holder) - fees;
  const locks = locksOf(store, holder).filter((lock) => store.isActive(lock));
  const coins = locks.slice(0, rest > 0n ? 1 : 0).map(
    ({
      payload: {
        amulet: { owner, dso },
      },
    }) => store.draft('Amulet', amulet(owner, format(rest), dso)),
  );
  store.commit([holder, ...locks], coins, {
    choice: billing ? 'CredentialBilling_Cancel' : 'CommercialAgreement_Revoke',
  });
  return locks.length > 0 ? fees : 0n;
}
