// The log lines about single contracts.
import type { Logger } from 'pino';
import type { Commit } from '../canton/top-up-command.ts';
import { inCc } from '../deposits/amount.ts';
import { type Contract, isDeposit, label } from '../deposits/deposit.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';
import { printable } from '../text/printable.ts';
import type { ContractOutcome } from './outcome.ts';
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
export function tellResult(story: Logger, { contract, result, reason }: ContractOutcome): void {
  if (reason === undefined || result === 'skipped') return;
  const level = result === 'capped' || result === 'healthy' ? 'warn' : 'error';
  story[level]({ ...about(contract), result }, `${label(contract)} is ${result}. ${reason}`);
}
