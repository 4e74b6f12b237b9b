import { type Cc, NO_CC, sum } from '../deposits/amount.ts';
import { type Contract, isDeposit, runwayDays } from '../deposits/deposit.ts';
import type { Limits } from '../deposits/limits.ts';
import { stepsOf } from '../deposits/plan.ts';
import type { Step } from '../deposits/steps.ts';
import type { Fault } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';
import type { RunOptions } from './context.ts';
import { inDoubt } from './doubts.ts';
import type { Entry } from './entries.ts';
import type { Problem, RunState } from './state.ts';

export const EXIT = { done: 0, unfinished: 1, usage: 2, needsPerson: 3 } as const;

export const RESULTS = {
  healthy: EXIT.done,
  'topped-up': EXIT.done,
  planned: EXIT.done,
  capped: EXIT.done,
  skipped: EXIT.done,
  underfunded: EXIT.needsPerson,
  blocked: EXIT.needsPerson,
  failed: EXIT.unfinished,
} as const;

export type Result = keyof typeof RESULTS;

/** An amount is undefined where the contract cannot be read. */
export interface ContractOutcome {
  /** The last version that the run saw. */
  readonly contract: Contract;
  readonly result: Result;
  readonly reason: string | undefined;
  readonly before: Cc | undefined;
  readonly after: Cc | undefined;
  readonly added: Cc;
  readonly limits: Limits | undefined;
  readonly runwayBefore: number | undefined;
  readonly runwayAfter: number | undefined;
  readonly updateIds: readonly string[];
}

export interface WalletOutcome {
  readonly party: string;
  readonly before: Cc;
  readonly after: Cc;
  /** Undefined when there was no price to work it out by. */
  readonly needed: Cc | undefined;
  /** Above the reserve, at the start. */
  readonly available: Cc;
}

/** A finished run. In a dry run, `after` and `added` are what they would be. */
export interface Outcome {
  readonly exitCode: number;
  readonly dryRun: boolean;
  readonly retries: { readonly used: number; readonly budget: number };
  /** Only the parties that could be read. */
  readonly wallets: readonly WalletOutcome[];
  /** Most urgent first. */
  readonly contracts: readonly ContractOutcome[];
  /** The sum of what the contracts gained. */
  readonly locked: Cc;
  readonly problems: readonly Problem[];
  /** Why the run failed as a whole. */
  readonly error: Fault | undefined;
  readonly trafficBytes: number | undefined;
  readonly startedAt: number;
  readonly endedAt: number;
}

/** Work that a later run may finish wins over work for a person. */
export function worstExit(codes: readonly number[]): number {
  return [EXIT.unfinished, EXIT.needsPerson].find((code) => codes.includes(code)) ?? EXIT.done;
}

export function exitFor(fault: Fault): number {
  return fault.needsPerson ? EXIT.needsPerson : EXIT.unfinished;
}

/** The problems, then the error of the run as a whole. */
export function allProblems({ problems, error }: Pick<Outcome, 'problems' | 'error'>): readonly Problem[] {
  return error ? [...problems, { party: undefined, fault: error }] : problems;
}

export function describeProblem({ party, fault }: Problem): string {
  return party ? `${shortParty(party)}: ${fault.message}` : fault.message;
}

export function outcomeOf(state: RunState, { config, dryRun }: RunOptions, startedAt: number): Outcome {
  const doubted = new Set(inDoubt(state).map(({ entry }) => entry));
  const plannedSteps = (entry: Entry): readonly Step[] => (dryRun ? stepsOf(entry.decision) : []);

  const contracts = state.entries.map((entry): ContractOutcome => {
    const { first, contract } = entry;
    const planned = sum(plannedSteps(entry).map((step) => step.added));
    const lapsed = entry.decision && 'lapsed' in entry.decision.verdict;
    const runway = (version: Contract, more: Cc): number | undefined =>
      isDeposit(version) && state.price
        ? runwayDays(version, lapsed ? NO_CC : version.locked.plus(more), state.price)
        : undefined;
    const [result, reason] = judge(entry, doubted.has(entry), dryRun, state);
    return {
      contract,
      result,
      reason,
      before: isDeposit(first) ? first.locked : undefined,
      after: isDeposit(contract) ? contract.locked.plus(planned) : undefined,
      added: entry.added.plus(planned),
      limits: entry.decision?.limits,
      runwayBefore: runway(first, NO_CC),
      runwayAfter: runway(contract, planned),
      updateIds: entry.updateIds,
    };
  });

  const wallets = [...state.wallets].map(([party, { before, balance, needed }]) => {
    const steps = state.entries.filter(({ contract }) => contract.party === party).flatMap(plannedSteps);
    const after = balance.minus(sum(steps.map((step) => step.cost)));
    return { party, before, after, needed, available: before.minus(config.policy.reserve).atLeast(NO_CC) };
  });

  // An outage or a signal that comes when all is done leaves no work.
  const faults = allProblems({ problems: state.problems, error: state.stop });
  const unread = (party: string | undefined): boolean =>
    party === undefined ? wallets.length === 0 : !state.wallets.has(party);
  const telling = faults.filter(
    ({ party, fault }) => fault.needsPerson || fault.code === 'INTERNAL_ERROR' || unread(party),
  );
  const exitCode = worstExit([
    ...contracts.map(({ result }) => RESULTS[result]),
    ...telling.map(({ fault }) => exitFor(fault)),
  ]);
  const refusals = config.parties.map((party) => state.refusalOf(party));
  const error = state.stop ?? (refusals.includes(undefined) ? undefined : refusals[0]);

  return {
    exitCode,
    dryRun,
    retries: { used: state.retriesUsed, budget: config.retryBudget },
    wallets,
    contracts,
    locked: sum(contracts.map(({ added }) => added)),
    problems: state.problems.filter(({ fault }) => fault !== error),
    error: exitCode === EXIT.done ? undefined : error,
    trafficBytes: state.trafficBytes,
    startedAt,
    endedAt: Date.now(),
  };
}

function judge(entry: Entry, doubted: boolean, dryRun: boolean, state: RunState): [Result, string?] {
  const { phase, decision, fault, shortfall } = entry;
  if (phase === 'done') return shortfall ? ['underfunded', shortfall] : ['topped-up'];
  const verdict = decision?.verdict;
  if (verdict && verdict.state !== 'due' && verdict.state !== 'unpriced') {
    if (entry.added.positive && verdict.state !== 'blocked') return ['topped-up'];
    return verdict.reason ? [verdict.state, verdict.reason] : [verdict.state];
  }

  const lastError = fault ? ` Last error: ${fault.message}` : '';
  if (doubted) return ['failed', `A submission may still commit; the next run will show.${lastError}`];
  if (phase === 'rejected') return ['blocked', fault?.message ?? ''];
  const funding = decision?.funding;
  if (funding?.shortfall && (dryRun || funding.steps.length === 0)) return ['underfunded', funding.shortfall];
  if (funding && dryRun) return ['planned'];

  const stop = state.refusalOf(entry.contract.party) ?? state.stop;
  if (stop)
    return [stop.needsPerson ? 'blocked' : 'failed', stop.message + (fault === stop ? '' : lastError)];
  const spent = !state.dead.has(entry.contract.contractId);
  return [
    'failed',
    (spent ? 'The retry budget is spent.' : 'The ledger has replaced it; the next run will see by what.') +
      lastError,
  ];
}

export function countResults({ contracts }: Outcome): string {
  const counts = Object.keys(RESULTS).flatMap((result) => {
    const count = contracts.filter((contract) => contract.result === result).length;
    return count > 0 ? [`${count} ${result}`] : [];
  });
  return counts.join(', ') || 'no contracts';
}
