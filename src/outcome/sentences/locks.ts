import { inCc } from '../../deposits/amount.ts';
import type { CoinGone, LockEnding } from '../../deposits/reasons.ts';
import { inUtc } from '../../text/time.ts';

export function describeLockEnding({ endsAt, hasEnded, cause }: LockEnding): string {
  const lock = `Its lock ${hasEnded ? 'ended' : 'ends'} on ${inUtc(endsAt)}`;
  switch (cause) {
    case 'not-submitted':
      return `${lock}.`;
    case 'no-coin-for-fee':
      return `${lock}, and cannot be renewed without coin.`;
    case 'renewal-would-lower':
      return (
        `${lock}, and a renewal would lower the deposit to its cap. ` +
        'Have the operator bill it, or have depositTargetAmountUsd raised.'
      );
  }
}

export function describeCoinGone({ kind, locked, clearableAt }: CoinGone): string {
  const gone = `Its locked coin is gone, although it still shows ${inCc(locked)}.`;
  if (clearableAt === undefined) return `${gone} It has no billing state, so only its operator can help.`;
  const from = inUtc(clearableAt, 'up');
  return kind === 'CommercialAgreement'
    ? `${gone} Exercise CommercialAgreement_FlushExpiredDeposit, which is allowed from ${from}; each accrued ` +
        'fee moves that date. The next run then fills it.'
    : `${gone} Exercise CredentialBilling_CancelExpired, which is allowed from ${from}, and accept a new offer. ` +
        'Do not use CredentialBilling_FlushExpiredDeposit: after it, no bill can succeed.';
}
