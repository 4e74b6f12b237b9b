// Turns the run's record into its outcome: each contract and wallet, the faults, and the exit code.
import { type Cc, NO_CC, sum } from '../../deposits/amount.ts';
import { type Contract, isDeposit, type Kind, runwayDays } from '../../deposits/contracts/deposit.ts';
import { lockEnding } from '../../deposits/contracts/locks.ts';
import type { Step } from '../../deposits/funding/steps.ts';
import { cooldownOf } from '../../deposits/limits/cooldown.ts';
import { incompleteHistory } from '../../deposits/limits/coverage.ts';
import type { HistoryInput } from '../../deposits/limits/recent-history.ts';
import { lockedInDay } from '../../deposits/limits/spending-limits.ts';
import type { Decision } from '../../deposits/plan.ts';
import type { Fault } from '../../net/fault.ts';
import { EXIT, exitFor, RESULTS, worstExit } from '../../outcome/exit-codes.ts';
import {
  allFaults,
  type ContractOutcome,
  type Judgement,
  type Outcome,
  type PartyFault,
  type WalletOutcome,
} from '../../outcome/outcome.ts';
import type { Reason } from '../../outcome/reasons.ts';
import type { RunContext } from '../context.ts';
import { type TrackedContract, updateIdsOf } from '../record/tracked-contract.ts';
import { judge } from './contract-result.ts';
import { uncheckedWarnings, warningsOf } from './warnings.ts';

export function outcomeOf(context: RunContext, kinds: readonly Kind[], startedAt: number): Outcome {
  const { config, network, dryRun, record, recent } = context;
  const { policy } = config;
  const past = {
    policy,
    history: recent.history(undefined, record.spending.payments),
    now: network.clock.now(),
  };
  const open = new Map(record.unknown.mayCommit().map((submission) => [submission.tracked, submission]));
  const contracts = record.contracts.map((tracked) =>
    contractOutcome(tracked, judge(tracked, open.get(tracked), context), past, context),
  );
  const exitCode = exitCodeOf(contracts, context);
  const error = errorOf(context);
  const wallets = walletOutcomes(context);
  return {
    exitCode,
    dryRun,
    retries: { used: record.retries.used, budget: record.retries.size },
    wallets,
    contracts,
    locked: sum(contracts.map(({ added }) => added.atLeast(NO_CC))),
    reserve: policy.reserve,
    dailyLimit: policy.dailyLimit,
    lockedInDay: policy.dailyLimit && lockedInDay(past.history),
    warnings: warningsOf(wallets, context),
    kinds,
    adviceCommand: config.adviceCommand,
    unchecked: uncheckedWarnings(context),
    faults: [...record.runWide.faults.filter(({ fault }) => fault !== error), ...historyFaults(context)],
    error: exitCode === EXIT.done ? undefined : error,
    trafficBytes: trafficOf(record.contracts),
    startedAt,
    endedAt: Date.now(),
  };
}

/** In a dry run these count as done. */
function previewedSteps({ decision }: TrackedContract, { dryRun }: RunContext): readonly Step[] {
  return dryRun && decision ? decision.steps : [];
}

function contractOutcome(
  tracked: TrackedContract,
  judgement: Judgement,
  past: HistoryInput,
  context: RunContext,
): ContractOutcome {
  const { first, current, decision, commits, lapsed = false } = tracked;
  const { price } = context.record;
  const steps = previewedSteps(tracked, context);
  const previewed = sum(steps.map((step) => step.added));
  const added = tracked.added.plus(previewed);
  const runway = (version: Contract, more: Cc): number | undefined =>
    isDeposit(version) && price
      ? runwayDays(version, lapsed ? NO_CC : version.locked.plus(more), price)
      : undefined;
  const relocked = commits.length + steps.length > 0 && !tracked.blockedBy;
  return {
    contract: current,
    result: judgement.result,
    reasons: withWarnings(judgement, tracked, past, context),
    before: isDeposit(first) ? first.locked : undefined,
    after: isDeposit(current) ? current.locked.plus(previewed) : undefined,
    added,
    limits: decision?.limits,
    unpaidBill: unpaidBillOf(decision),
    runwayBefore: runway(first, NO_CC),
    runwayAfter: runway(current, previewed),
    lockEndsAt: tracked.lockEndsAt,
    lapsed,
    renewed: relocked && !added.positive,
    updateIds: updateIdsOf(tracked),
    rehearsed: tracked.rehearsed,
  };
}

function withWarnings(
  { result, reasons }: Judgement,
  { current, decision, phase, reasons: ofCommits }: TrackedContract,
  past: HistoryInput,
  { dryRun, lookout }: RunContext,
): Reason[] {
  const wasGivenUp = result === 'failed' || result === 'blocked' || phase === 'rejected';
  const missedRenewal = wasGivenUp ? decision?.renewal : undefined;
  const bill = RESULTS[result] === EXIT.done ? undefined : unpaidBillOf(decision);
  return [
    ...reasons,
    bill && ({ code: 'short-of-next-bill', bill } as const),
    dryRun ? decision?.repeat : undefined,
    ...ofCommits,
    missedRenewal && lockEnding(missedRenewal.lockEndsAt, past.now, 'not-submitted'),
    ...(decision?.sideReasons ?? []),
    lookout.credentialRevoked(current),
    decision?.verdict.state === 'due' ? incompleteHistory(cooldownOf(current, past.policy), past) : undefined,
  ].filter((reason) => reason !== undefined);
}

function unpaidBillOf(decision: Decision | undefined): Cc | undefined {
  return decision?.verdict.state === 'due' ? decision.verdict.unpaidBill : undefined;
}

function walletOutcomes(context: RunContext): WalletOutcome[] {
  const { config, record } = context;
  return [...record.spending.wallets].map(([party, { before, balance, needed }]) => {
    const own = record.contracts.filter(({ current }) => current.party === party);
    const steps = own.flatMap((tracked) => previewedSteps(tracked, context));
    const after = balance.minus(sum(steps.map((step) => step.cost)));
    return { party, before, after, needed, available: before.minus(config.policy.reserve).atLeast(NO_CC) };
  });
}

function exitCodeOf(contracts: readonly ContractOutcome[], context: RunContext): number {
  const { faults, stop } = context.record.runWide;
  const counted = allFaults({ faults, error: stop }).filter((each) => leavesWork(each, context));
  return worstExit([
    ...contracts.map(({ result }) => RESULTS[result]),
    ...counted.map(({ fault }) => exitFor(fault)),
  ]);
}

/** An outage or a signal that comes after the read leaves no work but what the contracts' results show. */
function leavesWork({ party, fault }: PartyFault, { record }: RunContext): boolean {
  const { wallets } = record.spending;
  const neverRead = party === undefined ? wallets.size === 0 : !wallets.has(party);
  return neverRead || fault.needsPerson || fault.code === 'INTERNAL_ERROR';
}

/** The run fails as a whole when it is stopped, or when every party has a fault. */
function errorOf({ config, record }: RunContext): Fault | undefined {
  const byParty = config.parties.map((party) => record.runWide.faultOf(party));
  return record.runWide.stop ?? (byParty.includes(undefined) ? undefined : byParty[0]);
}

/** History that cannot be read is a fault only where it has held a top-up back. */
function historyFaults({ record, recent }: RunContext): PartyFault[] {
  const held = record.contracts.filter(({ decision }) => decision?.lacksHistory);
  const faults = new Set(held.flatMap(({ current }) => recent.faultFor(current.party, current) ?? []));
  return [...faults].map((fault) => ({ party: undefined, fault }));
}

function trafficOf(contracts: readonly TrackedContract[]): number | undefined {
  const known = contracts.flatMap(({ commits }) => commits).flatMap(({ trafficBytes }) => trafficBytes ?? []);
  return known.length > 0 ? known.reduce((total, bytes) => total + bytes) : undefined;
}
