import type { TopUpCommand } from '../../canton/commands/top-up-command.ts';
import type { Cc } from '../../deposits/amount.ts';
import type { Planned } from '../../deposits/check.ts';
import { idsOf } from '../../deposits/contracts/deposit.ts';
import { type Claim, largerClaim, NO_CLAIM, type PendingClaim } from '../../deposits/funding/funds.ts';
import type { Step } from '../../deposits/funding/steps.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import type { NotRehearsed } from '../../outcome/reasons.ts';
import type { TrackedContract } from './tracked-contract.ts';

/** One step of a plan, as a command. */
export interface Attempt {
  readonly tracked: TrackedContract;
  readonly decision: Decision;
  readonly step: Step;
  readonly command: TopUpCommand;
  /** A ledger offset from before it was sent. */
  readonly offset: number;
}

/** An attempt that the gate has let through. */
export interface Submission extends Attempt {
  /** What it takes if it commits: by its rehearsal, or else by its plan. */
  readonly claim: Claim;
  /** What its contract's version lacks of its ceiling. */
  readonly lack: Cc;
  /** Why it went without a rehearsal. */
  readonly unrehearsed?: Fault | undefined;
}

export function plannedFor(
  { command, step, decision }: Pick<Attempt, 'command' | 'step' | 'decision'>,
  policy: Planned['policy'],
  now: number,
): Planned {
  return { deposit: command.deposit, step, limits: decision.limits, policy, now };
}

/** Of several submissions for one contract version at most one commits, so the dearest stands for them all. */
export function pendingClaimsOf(submissions: readonly Submission[]): PendingClaim[] {
  const byVersion = new Map<string, PendingClaim>();
  for (const { claim, command } of submissions) {
    const { party, contractId } = command.deposit;
    const earlier = byVersion.get(contractId);
    const coinIds = [...(earlier?.coinIds ?? []), ...idsOf(command.coins)];
    byVersion.set(contractId, { party, contractId, coinIds, ...largerClaim(claim, earlier ?? NO_CLAIM) });
  }
  return [...byVersion.values()];
}

export function notRehearsed({ unrehearsed }: Submission): NotRehearsed | undefined {
  return unrehearsed && { code: 'not-rehearsed', fault: unrehearsed, required: false };
}
