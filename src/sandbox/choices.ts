import { divide, format, least, multiply, parse, total } from './decimal.ts';
import { damlFailure, invalidArgument } from './replies.ts';
import {
  type Commands,
  decodeArgument,
  decodeDecimal,
  lockCoinArgument,
  topUpArgument,
  type TransferContext,
} from './requests.ts';
import type { Contract } from './store.ts';
import { amulet, idByName, type Status } from './templates.ts';
import type { Transaction } from './transaction.ts';

export const DAY_MS = 86_400_000;

export type Holder = Contract<'CredentialBilling'> | Contract<'CommercialAgreement'>;

export function depositOf(holder: Holder): bigint {
  return parse(
    holder.template === 'CredentialBilling'
      ? holder.payload.balanceState.currentDepositAmountCc
      : holder.payload.currentLockedAmuletAmountCc,
  );
}

export function lockedIdsOf(holder: Holder): string[] {
  return holder.template === 'CredentialBilling' ? holder.payload.deposits : holder.payload.lockedAmuletCids;
}

/** A new lock lasts 30 days, and a billing's one period more. */
export function lockMsOf(holder: Holder): number {
  const minutes = holder.template === 'CredentialBilling' ? holder.payload.params.billingPeriodMinutes : 0;
  return 30 * DAY_MS + Number(minutes) * 60_000;
}

export const TOP_UP_CHOICES = {
  CredentialBilling: 'CredentialBilling_TopUp',
  CommercialAgreement: 'CommercialAgreement_LockCoin',
};

/** What a package of an unknown version might do with the same arguments. */
interface Flaw {
  /** What it adds to the deposit, given what it should. */
  readonly adds?: (added: bigint) => bigint;
  readonly lockMs?: number;
  /** Coin that it takes from the wallet besides. */
  readonly fee?: bigint;
  /** The change goes to this party. */
  readonly changeOwner?: string;
  /** The new lock's coin belongs to this party. */
  readonly lockOwner?: string;
  /** Who holds the new lock, given who should. */
  readonly lockHolders?: (holders: string[]) => string[];
  /** It looks a contract up by its key, which is no flaw, but which only hashing scheme V3 can rehearse. */
  readonly usesKey?: boolean;
  /** Coin that it leaves out of the lock, although the deposit shows it. */
  readonly withheld?: bigint;
  /** Fields that it overwrites in the new version. */
  readonly rewrites?: (payload: Holder['payload']) => object;
}

export type Flaws = Partial<Record<Holder['template'], Flaw>>;

type Exercise = Commands['commands'][0]['ExerciseCommand'];

/** Interprets one of the two choices, and returns the successor. */
export function exercise(tx: Transaction, command: Exercise, flaws: Flaws): Holder {
  const { templateId, choice } = command;
  if (templateId === idByName('UserService') && choice === 'UserService_TopUp')
    return topUp(tx, command, flaws.CredentialBilling);
  if (templateId === idByName('CommercialAgreement') && choice === 'CommercialAgreement_LockCoin') {
    return lockCoin(tx, command, flaws.CommercialAgreement);
  }
  if (templateId === idByName('CredentialBilling') && choice === 'CredentialBilling_TopUp') {
    tx.authorize(tx.fetch('CredentialBilling', command.contractId).payload.operator);
  }
  throw invalidArgument(`The sandbox has no choice ${choice} on ${templateId}`);
}

function topUp(tx: Transaction, command: Exercise, flaw: Flaw = {}): Holder {
  const argument = decodeArgument(topUpArgument, command.choiceArgument);
  const amountUsd = decodeDecimal(argument.amountUsd);
  const service = tx.fetch('UserService', command.contractId).payload;
  tx.authorize(service.user);
  const billing = tx.consume('CredentialBilling', argument.credentialBillingCid);
  const { operator, issuer, holder, dso, params, balanceState, billingState } = billing.payload;
  if (service.user !== holder || service.operator !== operator || service.dso !== dso) {
    throw damlFailure('The billing does not belong to this UserService');
  }

  const price = parse(
    tx.fetch('OpenMiningRound', argument.appTransferContext.openMiningRound).payload.amuletPrice,
  );
  const room = parse(params.depositTargetAmountUsd) - multiply(depositOf(billing), price);
  const asked = divide(least(room, amountUsd), price);
  const added = flaw.adds?.(asked) ?? asked;
  const amount = depositOf(billing) + added;
  const lock = {
    owner: holder,
    dso,
    holders: [operator, issuer],
    amount,
    shortage: 'executeTopUp: too little coin',
    flaw,
  };
  const locked = relock(tx, lock, billing, argument.coinCids, argument.appTransferContext);
  const payload = {
    ...billing.payload,
    deposits: [locked],
    balanceState: {
      ...balanceState,
      currentDepositAmountCc: format(amount),
      totalUserDepositCc: format(parse(balanceState.totalUserDepositCc) + added),
    },
    billingState: resumed(billingState),
  };
  return tx.create('CredentialBilling', { ...payload, ...flaw.rewrites?.(payload) }, billing);
}

function lockCoin(tx: Transaction, command: Exercise, flaw: Flaw = {}): Holder {
  const argument = decodeArgument(lockCoinArgument, command.choiceArgument);
  const target = decodeDecimal(argument.targetAmount);
  const agreement = tx.consume('CommercialAgreement', command.contractId);
  const amount = flaw.adds ? depositOf(agreement) + flaw.adds(target - depositOf(agreement)) : target;
  const { operator, user, dso, accruedFeesCc, baseFeeBillingState, credentialFeeBillingState } =
    agreement.payload;
  tx.authorize(user);
  if (amount < parse(accruedFeesCc ?? '0'))
    throw damlFailure('The target amount must cover the accrued fees');

  const lock = { owner: user, dso, holders: [operator], amount, flaw };
  const payload = {
    ...agreement.payload,
    lockedAmuletCids: [relock(tx, lock, agreement, argument.coinCids, argument.transferContext)],
    currentLockedAmuletAmountCc: format(amount),
    baseFeeBillingState: baseFeeBillingState && resumed(baseFeeBillingState),
    credentialFeeBillingState: credentialFeeBillingState && resumed(credentialFeeBillingState),
  };
  return tx.create('CommercialAgreement', { ...payload, ...flaw.rewrites?.(payload) }, agreement);
}

function resumed<S extends { status: Status }>(state: S): S {
  return state.status.tag === 'Failure' ? { ...state, status: { tag: 'Success', value: {} } } : state;
}

interface Lock {
  readonly owner: string;
  readonly dso: string;
  readonly holders: string[];
  readonly amount: bigint;
  /** How the contract itself words a lack of coin. */
  readonly shortage?: string;
  readonly flaw: Flaw;
}

/** The transfer under both choices: the old locks and the coins become one locked coin and the change. */
function relock(
  tx: Transaction,
  lock: Lock,
  holder: Holder,
  coinIds: string[],
  context: TransferContext,
): string {
  const rules = tx.fetch('AmuletRules', context.amuletRules).payload;
  const round = tx.fetch('OpenMiningRound', context.openMiningRound).payload;
  const inputs = [
    ...lockedIdsOf(holder).map((id) => tx.consume('LockedAmulet', id).payload.amulet),
    ...coinIds.map((id) => tx.consume('Amulet', id).payload),
  ];
  if (rules.dso !== lock.dso || inputs.some(({ owner, dso }) => owner !== lock.owner || dso !== lock.dso)) {
    throw damlFailure('An input belongs to another owner or DSO');
  }
  if (tx.store.now() < Date.parse(round.opensAt)) {
    throw damlFailure(
      `Ledger time is strictly before deadline ${round.opensAt}`,
      'stdlib.daml.com/deadline-not-exceeded',
    );
  }
  const { createFee, lockHolderFee, maxNumInputs } = round.transferConfigUsd;
  if (inputs.length > Number(maxNumInputs)) {
    throw damlFailure('Too many inputs', 'splice.lfdecentralizedtrust.org/maximum-inputs-exceeded');
  }
  if (lock.amount <= 0n) throw damlFailure('The locked amount must be positive');

  const inCc = ({ fee }: { fee: string }): bigint =>
    multiply(divide(parse('1'), parse(round.amuletPrice)), parse(fee.replace(/^0E-\d+$/, '0')));
  const lockFee = inCc(createFee) + BigInt(lock.holders.length) * inCc(lockHolderFee) + (lock.flaw.fee ?? 0n);
  const left = total(inputs.map(({ amount }) => parse(amount.initialAmount))) - lock.amount - lockFee;
  if (left < 0n) {
    throw lock.shortage
      ? damlFailure(lock.shortage)
      : damlFailure(`Missing ${format(-left)}`, 'splice.lfdecentralizedtrust.org/insufficient-funds');
  }
  const changeFee = least(inCc(createFee), left);
  const { changeOwner = lock.owner, lockOwner = lock.owner, withheld = 0n } = lock.flaw;
  tx.burnt += lockFee + changeFee + withheld;
  if (left > changeFee) tx.create('Amulet', amulet(changeOwner, format(left - changeFee), lock.dso));
  const expiresAt = new Date(tx.store.now() + (lock.flaw.lockMs ?? lockMsOf(holder))).toISOString();
  const locked = {
    amulet: amulet(lockOwner, format(lock.amount - withheld), lock.dso),
    lock: { holders: lock.flaw.lockHolders?.(lock.holders) ?? lock.holders, expiresAt },
  };
  return tx.create('LockedAmulet', locked).id;
}
