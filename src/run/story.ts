// The log lines that tell a run: each decision, submission and result.
import type { Logger } from 'pino';
import type { Commit } from '../canton/top-up-command.ts';
import { inCc } from '../deposits/amount.ts';
import { type Contract, isDeposit, label } from '../deposits/deposit.ts';
import { ruleFor } from '../deposits/limits.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';
import { printable } from '../text/printable.ts';
import type { RunOptions } from './context.ts';
import {
  allProblems,
  type ContractOutcome,
  countResults,
  describeProblem,
  EXIT,
  type Outcome,
} from './outcome.ts';
import type { Submission } from './state.ts';

function about(contract: Contract): Record<string, string> {
  const { party, kind, name, contractId } = contract;
  return { party, kind, contract: printable(name, 255), contractId: printable(contractId, 255) };
}

function inWords({ verdict, funding }: Decision): string {
  if (verdict.state === 'unpriced') return 'waiting for a price';
  if (verdict.state !== 'due') return verdict.state;
  const last = funding?.steps.at(-1);
  if (!funding || !last) return funding?.shortfall ? 'due, but underfunded' : 'due';
  const steps = funding.steps.length > 1 ? ` in ${funding.steps.length} steps` : '';
  return `due, to be raised to ${inCc(last.after)}${steps}`;
}

export function tellDecision(story: Logger, contract: Contract, decision: Decision): void {
  if (!story.isLevelEnabled('info')) return;
  const { limits, verdict } = decision;
  const deposit = isDeposit(contract) ? contract : undefined;
  const facts = [
    deposit ? `deposit ${inCc(deposit.locked)}` : 'unreadable',
    deposit?.accrued.positive && `accrued fees ${inCc(deposit.accrued)}`,
    deposit?.failing && 'billing in Failure',
    limits && `minimum ${inCc(limits.min)}, maximum ${inCc(limits.max)}`,
  ];
  story.info(
    { ...about(contract), deposit: deposit?.locked, ...limits, decision: verdict.state },
    `${label(contract)}: ${facts.filter(Boolean).join(', ')}: ${inWords(decision)}.`,
  );
}

export function tellCommit(
  story: Logger,
  { entry, command }: Submission,
  commit: Commit,
  unanswered = false,
): void {
  const { contract } = entry;
  const before = command.deposit.locked;
  const after = isDeposit(contract) ? contract.locked : before;
  const updateId = commit.updateId && printable(commit.updateId);
  story.info(
    { ...about(contract), before, after, updateId },
    `${label(contract)}: raised from ${inCc(before)} to ${inCc(after)}` +
      (unanswered ? '; the ledger shows that the unanswered submission committed.' : '.'),
  );
}

export function tellFailure(story: Logger, { command }: Submission, fault: Fault): void {
  const what = fault.action === 'unknown' ? 'the outcome is unknown' : 'the top-up failed';
  story.warn(
    { ...about(command.deposit), code: fault.code, action: fault.action, traceId: fault.details.traceId },
    `${label(command.deposit)}: ${what}. ${fault.message}`,
  );
}

export function tellRetry(story: Logger, contract: Contract, used: number, budget: number): void {
  story.info(
    { ...about(contract), retriesUsed: used },
    `${label(contract)}: retry ${used} of the run's ${budget}.`,
  );
}

/** Healthy and topped-up contracts have had their line already. */
function tellResult(story: Logger, { contract, result, reason }: ContractOutcome): void {
  if (reason === undefined || result === 'skipped') return;
  const level = result === 'capped' || result === 'healthy' ? 'warn' : 'error';
  story[level]({ ...about(contract), result }, `${label(contract)} is ${result}. ${reason}`);
}

export function tellOutcome(outcome: Outcome, { config, log, story }: RunOptions): void {
  const { contracts, problems, error, exitCode, retries, dryRun, locked } = outcome;
  if (problems.length === 0 && !error && config.policy.rules.length > 0) {
    const used = new Set(contracts.map(({ contract }) => ruleFor(contract, config.policy.rules)));
    for (const { place } of config.policy.rules.filter((rule) => !used.has(rule))) {
      log.warn(`The rule at ${place} matches nothing, or only what an earlier rule takes.`);
    }
  }
  for (const contract of contracts) tellResult(story, contract);
  for (const problem of allProblems(outcome)) {
    const { party, fault } = problem;
    const fields = { party, code: fault.code, traceId: fault.details.traceId };
    story.error(fields, describeProblem(problem));
  }

  story[exitCode === EXIT.done ? 'info' : 'error'](
    { exitCode, dryRun, locked, retriesUsed: retries.used },
    `${dryRun ? 'Dry run' : 'Run'} finished: ${countResults(outcome)}; ${inCc(locked)} ` +
      `${dryRun ? 'would be ' : ''}locked; ${retries.used} of ${retries.budget} retries used; exit code ${exitCode}.`,
  );
}
