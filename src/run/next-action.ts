import { type Disclosure, NO_OPEN_ROUND, type OpenRound } from '../canton/scan-proxy.ts';
import { type Cc, NO_CC } from '../deposits/amount.ts';
import type { Contract } from '../deposits/contracts/deposit.ts';
import { cooldownOf } from '../deposits/limits/cooldown.ts';
import type { RecentHistory } from '../deposits/limits/recent-history.ts';
import { lockedInDay } from '../deposits/limits/spending-limits.ts';
import { type Decision, dueContracts, plan, type PlanInput } from '../deposits/plan.ts';
import { chooseRound, type Round } from '../deposits/round.ts';
import { passingStop } from '../net/fault.ts';
import type { RunContext } from './context.ts';
import { logDecision } from './log-lines.ts';
import type { Observer } from './observe/observe.ts';
import type { TrackedContract } from './record/tracked-contract.ts';

type Decisions = ReadonlyMap<TrackedContract, Decision>;

/** The submissions that are planned from one read of the ledger. */
export interface Pass {
  readonly offset: number;
  readonly round: OpenRound;
  readonly rules: Disclosure;
  /** Only those with steps, most urgent first. */
  readonly decisions: Decisions;
  /** What other runs have locked within the daily limit's period, if that is known. */
  readonly lockedBeforeRun: Cc | undefined;
  /** Others have coin set aside, and get their submission after this pass. */
  readonly othersPostponed: boolean;
}

export type Next =
  | { readonly action: 'finish' }
  | { readonly action: 'wait'; readonly reason: string }
  | { readonly action: 'rehearse'; readonly round: OpenRound; readonly history: RecentHistory }
  | ({ readonly action: 'submit' } & Pass);

/** Plans from the last read, and says what comes next. */
export async function nextAction(observer: Observer, context: RunContext): Promise<Next> {
  const { offset, rounds, scanFault } = observer;
  const { config, network, record, dryRun, signal } = context;
  const { archived, prematureRounds: premature } = record.ruledOut;
  const now = network.clock.now();
  const round = chooseRound(rounds, { now, openForMs: config.roundOpenForMs, archived, premature });

  const history = await historyFor(round, observer, context);

  // Plan once to see who gets coin, and again if some of those must let others go first.
  const forAll = planFrom(context, round, history, []);
  const postponed = toPostpone([...withSteps(forAll).keys()], context);
  const forTheFirst = postponed.length > 0 ? planFrom(context, round, history, postponed) : forAll;
  const all = withSteps(forTheFirst).size > 0 ? forTheFirst : forAll;
  for (const [{ decision: last }, decision] of all) {
    if (last?.verdict.state !== decision.verdict.state) logDecision(context.contractLog, decision);
  }
  record.recordPlan(all, round?.price);

  const decisions = withSteps(all);
  const steps = [...decisions.values()].flatMap((decision) => decision.steps);
  if (record.unknown.worthWaiting(steps, config.requestTimeoutMs)) {
    return { action: 'wait', reason: 'The ledger has not decided on a submission yet.' };
  }
  const unpriced = [...all].filter(([, { verdict }]) => verdict.state === 'unpriced');
  if (steps.length === 0 && unpriced.every(([each]) => isGivenUp(each, context))) return { action: 'finish' };
  if (scanFault) throw scanFault;
  if (!round && dryRun) throw passingStop('NO_OPEN_ROUND', NO_OPEN_ROUND);
  if (!round) return { action: 'wait', reason: NO_OPEN_ROUND };
  if (dryRun) return { action: 'rehearse', round, history };

  const rules = await network.scan.amuletRules(signal);
  const lockedBeforeRun = lockedInDay(history)?.minus(record.spending.locked).atLeast(NO_CC);
  return archived.has(rules.contractId)
    ? { action: 'wait', reason: 'The scan proxy still serves AmuletRules that are archived.' }
    : {
        action: 'submit',
        offset,
        round,
        rules,
        decisions,
        lockedBeforeRun,
        othersPostponed: postponed.length > 0,
      };
}

/** History is read only when a top-up is due. */
async function historyFor(
  round: Round | undefined,
  observer: Observer,
  context: RunContext,
): Promise<RecentHistory> {
  const { config, network, record, recent, signal } = context;
  const { offset, reader } = observer;
  const { holdings } = record.funds();
  const input = { policy: config.policy, round, now: network.clock.now(), ...phasesOf(context) };
  const due = dueContracts(holdings, input).map((contract) => cooldownOf(contract, config.policy));
  if (due.length > 0) await recent.catchUp(due, { offset, kinds: reader.kinds, holdings, signal });
  return recent.history(offset, record.spending.payments);
}

function phasesOf(context: RunContext): Pick<PlanInput, 'only' | 'begun' | 'givenUp' | 'leftOfFill'> {
  const { record, byHand } = context;
  const where = (test: (tracked: TrackedContract) => boolean): Set<Contract> =>
    new Set(record.contracts.filter(test).map(({ current }) => current));
  return {
    only: where(({ phase, absence }) => phase !== 'done' && !absence),
    begun: where((tracked) => byHand !== undefined || stoppedBetweenSteps(tracked)),
    givenUp: where((tracked) => isGivenUp(tracked, context)),
    leftOfFill: new Map(
      record.contracts.flatMap(({ current, leftOfFill }) => (leftOfFill ? [[current, leftOfFill]] : [])),
    ),
  };
}

function stoppedBetweenSteps({ phase, added }: TrackedContract): boolean {
  return phase === 'begun' || (phase === 'rejected' && added.positive);
}

function planFrom(
  context: RunContext,
  round: Round | undefined,
  history: RecentHistory,
  postponed: TrackedContract[],
): Decisions {
  const { config, network, record } = context;
  const byVersion = new Map(record.contracts.map((tracked) => [tracked.current, tracked]));
  const decisions = plan({
    ...record.funds(),
    ...phasesOf(context),
    policy: config.policy,
    round,
    history,
    now: network.clock.now(),
    postponed: new Set(postponed.map(({ current }) => current)),
  });
  const byContract = new Map<TrackedContract, Decision>();
  for (const decision of decisions) {
    const tracked = byVersion.get(decision.contract);
    if (tracked) byContract.set(tracked, decision);
  }
  return byContract;
}

/** Those behind a silent party go last of all. Then retries wait for first attempts, and the suspect for the sound. */
function toPostpone(funded: readonly TrackedContract[], { record }: RunContext): TrackedContract[] {
  const safest = (all: readonly TrackedContract[], failure: 'timeouts' | 'faults'): TrackedContract[] => {
    const riskOf = ({ current }: TrackedContract): number => record.silent.riskOf(current, failure);
    const lowestRisk = all.reduce((lowest, tracked) => Math.min(lowest, riskOf(tracked)), Infinity);
    return all.filter((tracked) => riskOf(tracked) === lowestRisk);
  };
  const answering = safest(funded, 'timeouts');
  const retries = new Set(record.retries.mustWait(answering));
  const next = new Set(
    safest(
      answering.filter((tracked) => !retries.has(tracked)),
      'faults',
    ),
  );
  return funded.filter((tracked) => !next.has(tracked));
}

function withSteps(decisions: Decisions): Decisions {
  return new Map([...decisions].filter(([, { steps }]) => steps.length > 0));
}

function isGivenUp(tracked: TrackedContract, { record }: RunContext): boolean {
  const stillListedThoughArchived = record.ruledOut.archived.has(tracked.current.contractId);
  const isOver = tracked.phase === 'rejected' || tracked.mayHaveBeenPaid === true;
  return isOver || !record.maySubmit(tracked) || stillListedThoughArchived;
}
