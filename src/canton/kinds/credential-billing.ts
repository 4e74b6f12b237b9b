import * as z from 'zod/mini';
import { NO_CC, sumIfKnown } from '../../deposits/amount.ts';
import {
  ccValue,
  failingValue,
  identifier,
  lenient,
  signedCcValue,
  timeValue,
  usdValue,
} from '../daml-values.ts';
import { clearableAfter, dailyFeeOf, feeFields, type KindOnLedger, type Payload, textOf } from './kind.ts';

export const USER_SERVICE = '#utility-credential-app-v0:Utility.Credential.App.V0.Service.User:UserService';

const total = lenient(signedCcValue);
const balanceSchema = z.object({
  currentDepositAmountCc: ccValue,
  totalCredentialFeesPaidCc: total,
  totalPaidOutCc: total,
  totalDistributedCc: total,
  totalUserDepositCc: total,
});

function isUnbalanced(balance: z.output<typeof balanceSchema>): boolean {
  const held = [balance.currentDepositAmountCc, balance.totalCredentialFeesPaidCc, balance.totalPaidOutCc];
  const received = [balance.totalDistributedCc, balance.totalUserDepositCc];
  const [out, into] = [sumIfKnown(held), sumIfKnown(received)];
  return out !== undefined && into !== undefined && out.compare(into) !== 0;
}

export const credentialBilling: KindOnLedger = {
  template: '#utility-credential-app-v0:Utility.Credential.App.V0.Model.Billing:CredentialBilling',
  companions: [USER_SERVICE],
  purposes: new Map([
    ['CredentialBilling_TopUp', 'top-up'],
    ['CredentialBilling_Bill', 'bill'],
    ['CredentialBilling_DistributeAndAdjustDeposit', 'release'],
    ['CredentialBilling_FlushExpiredDeposit', 'release'],
  ]),

  identify(payload) {
    const [operator, issuer] = [textOf(payload.operator), textOf(payload.issuer)];
    const credentialId = textOf(payload.credentialId);
    const createdAt = textOf((payload.billingState as Payload | null | undefined)?.createdAt);
    return {
      party: textOf(payload.holder),
      name: credentialId ?? '(unnamed)',
      lineage: JSON.stringify([operator, issuer, credentialId, createdAt]),
      operator,
      issuer,
      credentialId,
    };
  },

  terms: z.compile(
    z.pipe(
      z.object({
        holder: identifier,
        operator: identifier,
        dso: identifier,
        credentialId: z.string(),
        deposits: z.array(identifier),
        params: z.object({ ...feeFields, depositTargetAmountUsd: usdValue }),
        balanceState: balanceSchema,
        billingState: z.object({ status: failingValue, billedUntil: timeValue }),
      }),
      z.transform(({ dso, deposits, params, balanceState, billingState }) => ({
        dso,
        locked: balanceState.currentDepositAmountCc,
        accrued: NO_CC,
        lockedCoinIds: deposits,
        lockHolders: 2,
        failing: billingState.status,
        billedUntil: billingState.billedUntil,
        ...dailyFeeOf(params),
        cap: params.depositTargetAmountUsd,
        needsUserService: true,
        clearableAt: clearableAfter(billingState.billedUntil),
        unbalanced: isUnbalanced(balanceState),
      })),
    ),
  ),

  // The billing's own choice needs the operator too, so the holder goes through its UserService.
  topUp({ contractId, userServiceId, amountUsd, coinCids, transferContext }) {
    if (!userServiceId || !amountUsd) throw new TypeError('A billing takes USD through a UserService');
    return {
      templateId: USER_SERVICE,
      contractId: userServiceId,
      choice: 'UserService_TopUp',
      // The amount is in USD, and an increment.
      choiceArgument: {
        credentialBillingCid: contractId,
        amountUsd,
        coinCids,
        appTransferContext: transferContext,
      },
    };
  },
};
