// A top-up by hand stops at the approved amount. The run takes that for done, where the deposit may not be.

import { type Cc, DUST, exceeds, NO_CC } from '../../deposits/amount.ts';
import { isDeposit } from '../../deposits/contracts/deposit.ts';
import type { ContractOutcome, Judgement } from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';
import type { TrackedContract } from '../record/tracked-contract.ts';

export function afterApproval(
  judgement: Judgement,
  { current, added, decision }: TrackedContract,
  approval: ContractOutcome,
  atMost: Cc | undefined,
): Judgement {
  const { result } = judgement;
  if (!isDeposit(current) || (result !== 'topped-up' && result !== 'renewed')) return judgement;
  if (approval.result === 'underfunded')
    return { result: 'underfunded', reasons: approval.reasons.filter(isShortage) };

  // A bill after the last commit says nothing against the top-up.
  const reached = decision?.verdict.state === 'due' ? decision.verdict.ceiling : current.locked;
  const reachesWhatWasShown = !reached.plus(DUST).below(approval.after ?? NO_CC);
  const belowMinimum = current.locked.minus(current.accrued).below(approval.limits?.min ?? NO_CC);
  const isCutByAtMost = belowMinimum && atMost !== undefined && !exceeds(atMost, added);
  if ((reachesWhatWasShown && !isCutByAtMost) || exceeds(approval.added, added)) return judgement;
  return {
    result: belowMinimum ? 'underfunded' : result,
    reasons: [{ code: 'approval-used-up', approved: approval.added }],
  };
}

const isShortage = ({ code }: Reason): boolean => code === 'wallet-short' || code === 'coins-too-small';
