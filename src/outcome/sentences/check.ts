import { inCc } from '../../deposits/amount.ts';
import type { Deviation, Difference, Harm } from '../../deposits/check.ts';
import { inUtc } from '../../text/time.ts';

export function describeDeviation({ plan: { from, to }, findings }: Deviation): string {
  const plan = to.above(from)
    ? `raise it from ${inCc(from)} to ${inCc(to)}`
    : `renew its lock at ${inCc(from)}`;
  return `The plan was to ${plan}, but the ledger ${findings.map(describeFinding).join(', and ')}.`;
}

function describeFinding(finding: Harm | Difference): string {
  switch (finding.did) {
    case 'leave-no-version':
      return 'ended the contract, or made a version that cannot be read';
    case 'lower':
      return `lowered it to ${inCc(finding.to)}`;
    case 'pass-maximum':
      return `raised it to ${inCc(finding.to)}, above the maximum of ${inCc(finding.max)}`;
    case 'miss-minimum':
      return `left it at ${inCc(finding.to)}, short of the minimum of ${inCc(finding.min)}`;
    case 'leave-lock-ending':
      return `left its lock to end on ${inUtc(finding.endsAt)}, within LOCK_RENEWAL_DAYS`;
    case 'add-nothing':
      return 'added nothing';
    case 'reach-other-amount':
      return `left it at ${inCc(finding.to)}`;
    case 'cost-other-amount':
      return `took ${inCc(finding.cost)} from the wallet for it, not ${inCc(finding.fairCost)}`;
    case 'make-unreadable-lock':
      return 'made no lock whose end can be read';
  }
}
