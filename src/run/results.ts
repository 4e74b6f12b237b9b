// Turns the run's record into its outcome: a result for each contract, and the exit code.
import { isTimeout } from '../canton/errors/meanings.ts';
import { cooldownOf, DAY_HOURS, pruningWarning, totalOf, within } from '../deposits/limits/recent-history.ts';
import { type Cc, NO_CC, sum } from '../deposits/amount.ts';
import { type Contract, isDeposit, label, runwayDays } from '../deposits/deposit.ts';
import { NO_FUNDING } from '../deposits/funding/share-out.ts';
import { describeLock } from '../deposits/locks.ts';
import type { Step } from '../deposits/funding/steps.ts';
import type { RunContext } from './context.ts';
import {
  allProblems,
  type ContractOutcome,
  EXIT,
  exitFor,
  type Outcome,
  type Problem,
  RESULTS,
  worstExit,
} from '../outcome/outcome.ts';
import { type TrackedContract, updateIdsOf } from './record/tracked-contract.ts';

export function outcomeOf(context: RunContext, startedAt: number): Outcome {
  const { config, network, dryRun, record, recent } = context;
  const { price, problems, stop } = record;
  const mayCommit = new Set(record.unknown.mayCommit().map(({ tracked }) => tracked));
  const past = {
    policy: config.policy,
    history: recent.history(undefined, record.payments),
    now: network.ledger.now(),
  };
  const { payments } = past.history;
  const plannedSteps = ({ decision }: TrackedContract): readonly Step[] =>
    dryRun && decision ? decision.steps : [];

  const contracts = record.contracts.map((tracked): ContractOutcome => {
    const { first, current, decision, lapsed = false } = tracked;
    const planned = sum(plannedSteps(tracked).map((step) => step.added));
    const runway = (version: Contract, more: Cc): number | undefined =>
      isDeposit(version) && price
        ? runwayDays(version, lapsed ? NO_CC : version.locked.plus(more), price)
        : undefined;
    const { result, reason } = resultOf(tracked, mayCommit.has(tracked), context);
    const renewal = result === 'failed' || result === 'blocked' ? decision?.renewal : undefined;
    const unrenewed = renewal && `${describeLock(renewal.lockEndsAt, past.now)}.`;
    const added = tracked.added.plus(planned);
    const pruned =
      decision?.verdict.state === 'due' && pruningWarning(cooldownOf(current, config.policy), past);
    const remarks = dryRun ? [decision?.repeat] : tracked.remarks;
    return {
      contract: current,
      result,
      reason:
        [...remarks, reason, unrenewed, decision?.warning, pruned].filter(Boolean).join(' ') || undefined,
      before: isDeposit(first) ? first.locked : undefined,
      after: isDeposit(current) ? current.locked.plus(planned) : undefined,
      added,
      limits: decision?.limits,
      runwayBefore: runway(first, NO_CC),
      runwayAfter: runway(current, planned),
      lockEndsAt: tracked.lockEndsAt,
      lapsed,
      renewed:
        !added.positive && !tracked.spoilt && tracked.commits.length + plannedSteps(tracked).length > 0,
      updateIds: updateIdsOf(tracked),
    };
  });

  const wallets = [...record.wallets].map(([party, { before, balance, needed }]) => {
    const steps = record.contracts.filter(({ current }) => current.party === party).flatMap(plannedSteps);
    const after = balance.minus(sum(steps.map((step) => step.cost)));
    return { party, before, after, needed, available: before.minus(config.policy.reserve).atLeast(NO_CC) };
  });

  const counted = allProblems({ problems, error: stop }).filter((problem) => leavesWork(problem, context));
  const exitCodes = contracts.map(({ result }) => RESULTS[result]);
  const exitCode = worstExit([...exitCodes, ...counted.map(({ fault }) => exitFor(fault))]);
  const partyProblems = config.parties.map((party) => record.problemOf(party));
  const error = stop ?? (partyProblems.includes(undefined) ? undefined : partyProblems[0]);
  const traffic = record.contracts.flatMap((each) => each.commits).flatMap((each) => each.trafficBytes ?? []);
  const { dailyLimit } = config.policy;
  const withoutHistory = record.contracts.filter(({ decision }) => decision?.lacksHistory);
  const unread = new Set(
    withoutHistory.flatMap(({ current }) => recent.faultFor(current.party, current) ?? []),
  );

  return {
    exitCode,
    dryRun,
    retries: { used: record.retries.used, budget: record.retries.size },
    wallets,
    contracts,
    locked: sum(contracts.map(({ added }) => added.atLeast(NO_CC))),
    dailyLimit,
    lockedInDay: dailyLimit && payments && totalOf(within(DAY_HOURS, payments, past.now)),
    problems: [
      ...problems.filter(({ fault }) => fault !== error),
      ...[...unread].map((fault) => ({ party: undefined, fault })),
    ],
    error: exitCode === EXIT.done ? undefined : error,
    trafficBytes: traffic.length > 0 ? traffic.reduce((total, bytes) => total + bytes) : undefined,
    startedAt,
    endedAt: Date.now(),
  };
}

/** An outage or a signal that comes after the read leaves no work but what the contracts' results show. */
function leavesWork({ party, fault }: Problem, { record: { wallets } }: RunContext): boolean {
  const neverRead = party === undefined ? wallets.size === 0 : !wallets.has(party);
  return neverRead || fault.needsPerson || fault.code === 'INTERNAL_ERROR';
}

const NOT_PLANNED = { ...NO_FUNDING, verdict: { state: 'unpriced' }, renewal: undefined } as const;

type Judgement = Pick<ContractOutcome, 'result' | 'reason'>;

function resultOf(tracked: TrackedContract, mayCommit: boolean, context: RunContext): Judgement {
  const { record, recent, dryRun } = context;
  const { phase, decision, lastFault, added, commits, current } = tracked;
  const { verdict, renewal, shortfall, steps, lacksHistory } = decision ?? NOT_PLANNED;
  if (tracked.spoilt) return { result: 'blocked', reason: tracked.spoilt };
  if (phase === 'done' && added.positive)
    return { result: shortfall ? 'underfunded' : 'topped-up', reason: shortfall?.text };
  const hasWork = verdict.state === 'due' || verdict.state === 'unpriced';
  if (!hasWork && !renewal) {
    if (added.positive && verdict.state !== 'blocked') return { result: 'topped-up' };
    const renewed = verdict.state === 'healthy' && commits.length > 0;
    return { result: renewed ? 'renewed' : verdict.state, reason: verdict.reason };
  }

  // A timeout says less than the verdict on another contract, which names the party that is silent.
  const clearestFault =
    !lastFault || isTimeout(lastFault) ? (record.silent.faultFor(current) ?? lastFault) : lastFault;
  const lastError = clearestFault ? ` Last error: ${clearestFault.message}` : '';
  if (mayCommit)
    return { result: 'failed', reason: `A submission may still commit; the next run will show.${lastError}` };
  if (phase === 'rejected') return { result: 'blocked', reason: lastFault?.message };
  const harmed = record.harmed.get(current.kind);
  if (harmed) {
    const reason = `No more is submitted for a ${current.kind} in this run, since the commit for ${label(harmed)} did harm.`;
    return { result: 'blocked', reason };
  }
  const unread = lacksHistory && recent.faultFor(current.party, current);
  if (unread) return { result: unread.needsPerson ? 'blocked' : 'failed', reason: unread.message };
  if (shortfall && (dryRun || steps.length === 0)) return { result: 'underfunded', reason: shortfall.text };
  if (dryRun && verdict.state === 'capped') return { result: 'capped', reason: verdict.reason };
  if (dryRun && steps.length > 0) return { result: 'planned' };

  const stop = record.problemOf(current.party) ?? record.stop;
  if (stop) {
    const reason = stop.message + (lastFault === stop ? '' : lastError);
    return { result: stop.needsPerson ? 'blocked' : 'failed', reason };
  }
  if (lastFault?.is('serious-if-lasting')) return { result: 'blocked', reason: lastFault.message };
  const why = record.archived.has(current.contractId)
    ? 'The ledger has replaced it; the next run will see by what.'
    : 'The retry budget is spent.';
  return { result: 'failed', reason: why + lastError };
}
