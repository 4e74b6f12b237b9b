import * as z from 'zod/mini';
import { NO_CC } from '../../deposits/amount.ts';
import type { Deposit } from '../../deposits/contracts/deposit.ts';
import { ccValue, failingValue, identifier, lenient, timeValue, usdValue } from '../daml-values.ts';
import { clearableAfter, dailyFeeOf, feeFields, type KindOnLedger, type Payload, textOf } from './kind.ts';

const template =
  '#utility-commercials-v0:Utility.Commercials.V0.Model.CommercialAgreement:CommercialAgreement';

/** No top-up depends on it, so a fee that cannot be read counts only under a rule that bounds it. */
function feePerUseOf(fees: Payload): Pick<Deposit, 'feePerUse' | 'hasUnreadableFee'> {
  const feePerUse = usdValue.safeParse(fees.credentialBillingFeeUsd).data;
  // An optional that is not set is null or absent. A newer package may have the fee under another name.
  const hasMore = Object.entries(fees).some(([name, value]) => name !== 'baseFee' && value !== null);
  return { feePerUse, hasUnreadableFee: !feePerUse && hasMore };
}

export const commercialAgreement: KindOnLedger = {
  template,
  companions: [],
  purposes: new Map([
    ['CommercialAgreement_LockCoin', 'top-up'],
    ['CommercialAgreement_Bill', 'bill'],
    ['CommercialAgreement_BillBaseFee', 'bill'],
    ['CommercialAgreement_BillCredentialFeeMulti', 'bill'],
    ['CommercialAgreement_BillCredentialFeeMultiUnfeatured', 'bill'],
    ['CommercialAgreement_FlushExpiredDeposit', 'release'],
  ]),

  identify(payload) {
    const operator = textOf(payload.operator);
    const name = operator ?? '(unnamed)';
    // The operator can change every other field, the fee receiver too.
    return {
      party: textOf(payload.user),
      name,
      lineage: name,
      operator,
      feeReceiver: textOf(payload.feeReceiver),
    };
  },

  terms: z.compile(
    z.pipe(
      z.object({
        user: identifier,
        dso: identifier,
        lockedAmuletCids: z.array(identifier),
        currentLockedAmuletAmountCc: ccValue,
        accruedFeesCc: z.nullish(ccValue),
        rewardReceiver: lenient(identifier),
        utilityFees: z.looseObject({ baseFee: z.nullish(z.object(feeFields)) }),
        baseFeeBillingState: z.nullish(z.object({ status: failingValue, billedUntil: timeValue })),
        credentialFeeBillingState: z.nullish(
          z.object({ status: failingValue, lastBilledAt: z.optional(timeValue) }),
        ),
      }),
      z.transform((agreement) => ({
        dso: agreement.dso,
        locked: agreement.currentLockedAmuletAmountCc,
        accrued: agreement.accruedFeesCc ?? NO_CC,
        lockedCoinIds: agreement.lockedAmuletCids,
        lockHolders: 1,
        failing: [agreement.baseFeeBillingState, agreement.credentialFeeBillingState].some(
          (state) => state?.status,
        ),
        billedUntil: agreement.baseFeeBillingState?.billedUntil,
        ...dailyFeeOf(agreement.utilityFees.baseFee),
        ...feePerUseOf(agreement.utilityFees),
        rewardReceiver: agreement.rewardReceiver,
        cap: undefined,
        needsUserService: false,
        clearableAt: clearableAfter(
          agreement.baseFeeBillingState?.billedUntil,
          agreement.credentialFeeBillingState?.lastBilledAt,
        ),
        unbalanced: false,
      })),
    ),
  ),

  topUp: ({ contractId, after, coinCids, transferContext }) => ({
    templateId: template,
    contractId,
    choice: 'CommercialAgreement_LockCoin',
    // The amount is in CC, and the new total.
    choiceArgument: { targetAmount: after, coinCids, transferContext },
  }),
};
