// One contract's result and its reasons, from all that the run has recorded of it.
import { isTimeout } from '../../canton/errors/traits.ts';
import { label } from '../../deposits/contracts/deposit.ts';
import { NO_FUNDING } from '../../deposits/funding/share-out.ts';
import type { Fault } from '../../net/fault.ts';
import { resultOf } from '../../outcome/codes.ts';
import type { Judgement } from '../../outcome/outcome.ts';
import { faultReason, type Reason } from '../../outcome/reasons.ts';
import { afterApproval } from '../by-hand/result.ts';
import type { RunContext } from '../context.ts';
import { notRehearsed, type Submission } from '../record/submission.ts';
import type { TrackedContract } from '../record/tracked-contract.ts';

const NOT_PLANNED = { ...NO_FUNDING, verdict: { state: 'unpriced' }, renewal: undefined } as const;

/** `open` is its submission of unknown outcome, if it has one. */
export function judge(
  tracked: TrackedContract,
  open: Submission | undefined,
  context: RunContext,
): Judgement {
  const ownResult = isOutOfReach(tracked)
    ? undefined
    : (finishedWork(tracked) ?? heldWork(tracked, open, context));
  const judgement = ownResult ?? abandonedWork(tracked, context);
  const { approval, atMost } = context.byHand ?? {};
  return approval ? afterApproval(judgement, tracked, approval, atMost) : judgement;
}

/** The run has lost sight of it before it was done with it, so its last decision may no longer hold. */
function isOutOfReach({ absence, phase, decision }: TrackedContract): boolean {
  const isSettled = phase === 'done' || phase === 'rejected' || decision?.verdict.state === 'skipped';
  return absence !== undefined && !isSettled;
}

/** For a contract that has got all that this run meant it to, which may be nothing. */
function finishedWork({
  phase,
  decision,
  added,
  commits,
  blockedBy,
}: TrackedContract): Judgement | undefined {
  const { verdict, renewal, shortfall } = decision ?? NOT_PLANNED;
  if (phase === 'done' && blockedBy) return { result: 'blocked', reasons: [blockedBy] };
  if (phase === 'done' && added.positive)
    return { result: shortfall.length > 0 ? 'underfunded' : 'topped-up', reasons: shortfall };
  if (verdict.state === 'due' || verdict.state === 'unpriced' || renewal) return undefined;
  const isStopped = verdict.state === 'blocked' || verdict.state === 'refused';
  if (added.positive && !isStopped) return { result: 'topped-up', reasons: [] };
  const renewed = verdict.state === 'healthy' && commits.length > 0;
  return { result: renewed ? 'renewed' : verdict.state, reasons: verdict.reason ? [verdict.reason] : [] };
}

/** For a contract that has work left for a reason of its own, or because this is a dry run. */
function heldWork(
  tracked: TrackedContract,
  open: Submission | undefined,
  context: RunContext,
): Judgement | undefined {
  const { record, recent, dryRun } = context;
  const { phase, decision, current } = tracked;
  const { verdict, shortfall, steps, lacksHistory } = decision ?? NOT_PLANNED;
  if (open) {
    const reasons = [
      { code: 'may-still-commit' } as const,
      ...lastError(tracked, context),
      notRehearsed(open),
    ];
    return { result: 'failed', reasons: reasons.filter((reason) => reason !== undefined) };
  }
  if (phase === 'rejected') return rejectedWork(tracked);

  const harmed = record.harmed.get(current.kind);
  if (harmed)
    return { result: 'blocked', reasons: [{ code: 'after-harm', kind: harmed.kind, name: label(harmed) }] };
  const historyFault = lacksHistory && recent.faultFor(current.party, current);
  if (historyFault) return stoppedBy(historyFault);

  const hasUnsentSteps = !dryRun && steps.length > 0;
  if (shortfall.length > 0 && !hasUnsentSteps) return { result: 'underfunded', reasons: shortfall };
  const keepsItsResult =
    verdict.state === 'capped' || verdict.state === 'refused' || verdict.state === 'paused';
  if (dryRun && keepsItsResult)
    return { result: verdict.state, reasons: verdict.reason ? [verdict.reason] : [] };
  return dryRun && steps.length > 0 ? { result: 'planned', reasons: [] } : undefined;
}

function rejectedWork({ blockedBy, lastFault }: TrackedContract): Judgement {
  if (blockedBy) return { result: resultOf(blockedBy), reasons: [blockedBy] };
  return { result: 'blocked', reasons: lastFault ? [faultReason(lastFault)] : [] };
}

/** For a contract that had work left when the run, its party's part in it or the retries came to an end. */
function abandonedWork(tracked: TrackedContract, context: RunContext): Judgement {
  const { record } = context;
  const { current, lastFault, absence, mayHaveBeenPaid } = tracked;
  const stop = record.runWide.faultOf(current.party) ?? record.runWide.stop;
  if (stop) return stoppedBy(stop, lastFault === stop ? [] : lastError(tracked, context));
  if (lastFault?.is('serious-if-lasting')) return { result: 'blocked', reasons: [faultReason(lastFault)] };
  const isReplaced = absence !== undefined || record.ruledOut.archived.has(current.contractId);
  // Its own reason is added to these.
  if (mayHaveBeenPaid && !isReplaced) return { result: 'failed', reasons: [] };
  const code = isReplaced ? 'replaced' : 'retries-spent';
  return { result: 'failed', reasons: [{ code }, ...lastError(tracked, context)] };
}

function stoppedBy(fault: Fault, more: readonly Reason[] = []): Judgement {
  const reason = faultReason(fault);
  return { result: resultOf(reason), reasons: [reason, ...more] };
}

function lastError({ current, lastFault }: TrackedContract, { record }: RunContext): Reason[] {
  // A timeout says less than the verdict on another contract, which names the party that is silent.
  const saysLittle = !lastFault || isTimeout(lastFault);
  const fault = saysLittle ? (record.silent.faultFor(current) ?? lastFault) : lastFault;
  return fault ? [faultReason(fault, true)] : [];
}
