// The real templates, and the least that each needs to be created.

export const TEMPLATES = {
  Amulet: '#splice-amulet:Splice.Amulet:Amulet',
  LockedAmulet: '#splice-amulet:Splice.Amulet:LockedAmulet',
  AmuletRules: '#splice-amulet:Splice.AmuletRules:AmuletRules',
  TransferPreapproval: '#splice-amulet:Splice.AmuletRules:TransferPreapproval',
  BillingParamsAdjustmentRequest:
    '#utility-credential-app-v0:Utility.Credential.App.V0.Model.Billing:BillingParamsAdjustmentRequest',
  OpenMiningRound: '#splice-amulet:Splice.Round:OpenMiningRound',
  UserService: '#utility-credential-app-v0:Utility.Credential.App.V0.Service.User:UserService',
  Credential: '#utility-credential-v0:Utility.Credential.V0.Credential:Credential',
  CredentialBilling: '#utility-credential-app-v0:Utility.Credential.App.V0.Model.Billing:CredentialBilling',
  CommercialAgreement:
    '#utility-commercials-v0:Utility.Commercials.V0.Model.CommercialAgreement:CommercialAgreement',
};

const DAY_MINUTES = 1440;
const minutes = (count) => ({ microseconds: String(count * 60_000_000) });
const inMinutes = (count) => new Date(Date.now() + count * 60_000).toISOString();
const SUCCESS = { tag: 'Success', value: {} };

const transferConfig = {
  createFee: { fee: '0' },
  holdingFee: { rate: '0.0000190259' },
  transferFee: { initialRate: '0', steps: [] },
  lockHolderFee: { fee: '0' },
  extraFeaturedAppRewardAmount: '1',
  maxNumInputs: '100',
  maxNumOutputs: '100',
  maxNumLockHolders: '50',
};

const issuanceConfig = {
  amuletToIssuePerYear: '1000000',
  validatorRewardPercentage: '0.1',
  appRewardPercentage: '0.1',
  validatorRewardCap: '1',
  featuredAppRewardCap: '1',
  unfeaturedAppRewardCap: '1',
};

export function amuletRules(dso) {
  const packages = [
    'amulet',
    'amuletNameService',
    'dsoGovernance',
    'validatorLifecycle',
    'wallet',
    'walletPayments',
  ];
  const initialValue = {
    transferConfig,
    issuanceCurve: { initialValue: issuanceConfig, futureValues: [] },
    decentralizedSynchronizer: {
      requiredSynchronizers: { map: [['private', {}]] },
      activeSynchronizer: 'private',
      fees: {
        baseRateTrafficLimits: { burstAmount: '400000', burstWindow: minutes(20) },
        extraTrafficPrice: '60',
        readVsWriteScalingFactor: '4',
        minTopupAmount: '200000',
      },
    },
    tickDuration: minutes(10),
    packageConfig: Object.fromEntries(packages.map((name) => [name, '0.1.0'])),
    featuredAppActivityMarkerAmount: '1',
  };
  return { dso, configSchedule: { initialValue, futureValues: [] }, isDevNet: false };
}

const REWARD_CONFIG = {
  mintingVersion: 'RewardVersion_FeaturedAppMarkers',
  batchSize: '100',
  rewardCouponTimeToLive: minutes(DAY_MINUTES),
  appRewardCouponThreshold: '0.5',
};

/** An old round, the current one, and one that is not open yet. Only the current one has `price`. */
export function rounds(dso, first, { price = '0.152811', rewardConfig = false }) {
  return [-1, 0, 1].map((tick) => ({
    dso,
    round: { number: String(first + tick + 1) },
    amuletPrice: tick === 0 ? price : (Number(price) * (1 + tick / 10)).toFixed(10),
    opensAt: inMinutes(tick * 10 - 5),
    targetClosesAt: inMinutes(tick * 10 + 15),
    issuingFor: minutes(0),
    transferConfigUsd: transferConfig,
    issuanceConfig,
    tickDuration: minutes(10),
    ...(rewardConfig && { rewardConfig: REWARD_CONFIG }),
  }));
}

export function amulet({ dso, payer }, amount) {
  const ratePerRound = { rate: '0.0001245061' };
  return {
    dso,
    owner: payer,
    amount: { initialAmount: String(amount), createdAt: { number: '1' }, ratePerRound },
  };
}

/** What lets an agreement pay its fees to the receiver. */
export function preapproval(dso, receiver) {
  const validFrom = inMinutes(-1);
  return { dso, receiver, provider: receiver, validFrom, lastRenewedAt: validFrom, expiresAt: inMinutes(60) };
}

export function lockedAmulet(parties, holders, { deposit, lockDays = 30 }) {
  return {
    amulet: amulet(parties, deposit),
    lock: { holders, expiresAt: inMinutes(lockDays * DAY_MINUTES) },
  };
}

export function credential({ payer, issuer }, id) {
  const claims = [{ subject: payer, property: 'holds', value: id }];
  return { issuer, holder: payer, id, description: id, claims, observers: { map: [] } };
}

export function billing({ dso, payer, operator, issuer }, deposits, terms) {
  const { credentialId, deposit, feePerDayUsd = 1, targetUsd = 5000, daysUnbilled = 0 } = terms;
  const billedUntil = inMinutes(-daysUnbilled * DAY_MINUTES);
  return {
    operator,
    issuer,
    holder: payer,
    dso,
    credentialId,
    deposits,
    params: {
      feePerDayUsd: { rate: String(feePerDayUsd) },
      billingPeriodMinutes: String(DAY_MINUTES),
      depositTargetAmountUsd: String(targetUsd),
    },
    balanceState: {
      currentDepositAmountCc: String(deposit),
      totalCredentialFeesPaidCc: '0',
      totalDistributedCc: '0',
      totalPaidOutCc: '0',
      totalUserDepositCc: String(deposit),
    },
    billingState: {
      createdAt: billedUntil,
      status: SUCCESS,
      lastBilledAt: billedUntil,
      billedUntil,
      lastBilledInRound: { number: '1' },
      totalCcFeesPaidIssuerCc: '0',
      totalCcFeesPaidHolderCc: '0',
    },
  };
}

export function agreement({ dso, payer, operator }, lockedAmuletCids, terms) {
  const { deposit, accrued, feeReceiver, daysUnbilled = 0 } = terms;
  const state = { status: SUCCESS, lastBilledAt: inMinutes(-daysUnbilled * DAY_MINUTES) };
  return {
    operator,
    user: payer,
    feeReceiver,
    dso,
    lockedAmuletCids,
    currentLockedAmuletAmountCc: String(deposit),
    utilityFees: { credentialBillingFeeUsd: '0.1' },
    baseFeeBillingState: { ...state, billedUntil: state.lastBilledAt },
    credentialFeeBillingState: { ...state, lastBilledOffset: '0' },
    accruedFeesCc: accrued === undefined ? null : String(accrued),
  };
}
