// The log lines of a run: each decision, submission and result.
import type { Logger } from 'pino';
import type { Commit } from '../canton/commands/receipt.ts';
import { inCc } from '../deposits/amount.ts';
import { type Contract, isDeposit, label } from '../deposits/contracts/deposit.ts';
import { isRenewal } from '../deposits/funding/steps.ts';
import type { Decision } from '../deposits/plan.ts';
import type { Fault } from '../net/fault.ts';
import { EXIT, RESULTS } from '../outcome/exit-codes.ts';
import { explain, explainFault } from '../outcome/explain.ts';
import { describeResult } from '../outcome/grouping.ts';
import { allFaults, countResults, type Outcome } from '../outcome/outcome.ts';
import { codeOf } from '../outcome/reasons.ts';
import { printable } from '../text/printable.ts';
import { inUtc } from '../text/time.ts';
import type { RunOptions } from './context.ts';
import type { Attempt, Submission } from './record/submission.ts';
import type { Settlement } from './record/unknown-outcomes.ts';

function about(contract: Contract): Record<string, string> {
  const { party, kind, name, contractId } = contract;
  return { party, kind, contract: printable(name, 255), contractId: printable(contractId, 255) };
}

function fieldsOf(fault: Fault): object {
  const { code, traceId, serverText } = fault.details;
  return { code, traceId, serverText };
}

function inWords({ verdict, steps, shortfall }: Decision): string {
  if (verdict.state === 'unpriced') return 'waiting for a price';
  const state = shortfall.length > 0 && verdict.state === 'due' ? 'due, but underfunded' : verdict.state;
  const last = steps.at(-1);
  if (!last) return state;
  if (isRenewal(last)) return `${state}; its lock is to be renewed`;
  return `due, to be raised to ${inCc(last.after)}${steps.length > 1 ? ` in ${steps.length} steps` : ''}`;
}

export function logDecision(log: Logger, decision: Decision): void {
  if (!log.isLevelEnabled('info')) return;
  const { contract, limits, verdict, renewal } = decision;
  const deposit = isDeposit(contract) ? contract : undefined;
  const facts = [
    deposit ? `deposit ${inCc(deposit.locked)}` : 'unreadable',
    deposit?.accrued.positive && `accrued fees ${inCc(deposit.accrued)}`,
    deposit?.failing && 'billing in Failure',
    verdict.state === 'due' && verdict.unpaidBill && `next bill ${inCc(verdict.unpaidBill)}`,
    renewal && `locked until ${inUtc(renewal.lockEndsAt)}`,
    limits && `minimum ${inCc(limits.min)}, maximum ${inCc(limits.max)}`,
  ];
  // With a spread, V8 would keep about 1 KB more for each contract.
  const fields = Object.assign(about(contract), { deposit: deposit?.locked }, limits, {
    decision: verdict.state,
  });
  log.info(fields, `${label(contract)}: ${facts.filter(Boolean).join(', ')}: ${inWords(decision)}.`);
}

export function logCommit(log: Logger, submission: Submission, commit: Commit, late = false): void {
  const { tracked, step, command } = submission;
  const contract = tracked.current;
  const before = command.deposit.locked;
  const after = isDeposit(contract) ? contract.locked : before;
  const verb = after.above(before) ? 'raised' : 'changed';
  const renewed = isRenewal(step) && after.compare(before) === 0;
  const what = renewed ? `lock renewed at ${inCc(after)}` : `${verb} from ${inCc(before)} to ${inCc(after)}`;
  const updateId = commit.updateId && printable(commit.updateId);
  log.info(
    { ...about(contract), before, after, updateId },
    `${label(contract)}: ${what}` +
      (late ? '; the ledger shows that the unanswered submission committed.' : '.'),
  );
}

export function logFailure(log: Logger, { step, command }: Attempt, fault: Fault): void {
  const failed = `the ${isRenewal(step) ? 'renewal' : 'top-up'} failed`;
  const what = fault.action === 'unknown' ? 'the outcome is unknown' : failed;
  log.warn(
    { ...about(command.deposit), ...fieldsOf(fault), action: fault.action },
    `${label(command.deposit)}: ${what}. ${fault.message}`,
  );
}

export function logSettlements(log: Logger, settlements: readonly Settlement[]): void {
  for (const each of settlements) {
    if (each.outcome === 'committed') logCommit(log, each.submission, each.commit, true);
    if (each.outcome === 'rejected') logFailure(log, each.submission, each.fault);
    if (each.outcome !== 'untraceable') continue;
    const { deposit } = each.submission.command;
    log.warn(
      about(deposit),
      `${label(deposit)}: nothing shows whether a submission committed. It counts as spent.`,
    );
  }
}

export function logRetry(log: Logger, contract: Contract, used: number, size: number): void {
  const message = `${label(contract)}: retry ${used} of the run's ${size}.`;
  log.info({ ...about(contract), retriesUsed: used }, message);
}

export function logOutcome(outcome: Outcome, { contractLog }: RunOptions): void {
  const { contracts, warnings, exitCode, retries, dryRun, locked } = outcome;
  const wording = { command: outcome.adviceCommand };
  for (const warning of warnings)
    contractLog.warn({ party: warning.party, code: warning.code }, explain([warning], wording));
  for (const row of contracts) {
    const { contract, result } = row;
    const codes = row.reasons.map(codeOf);
    // A contract with nothing to explain has had its line already.
    if (codes.length === 0 || result === 'skipped') continue;
    const level = RESULTS[result] === EXIT.done ? 'warn' : 'error';
    if (!contractLog.isLevelEnabled(level)) continue;
    contractLog[level](
      { ...about(contract), result, code: codes[0], codes },
      describeResult([row], explain(row.reasons, wording)),
    );
  }
  for (const { party, fault } of allFaults(outcome))
    contractLog.error({ party, ...fieldsOf(fault) }, explainFault({ party, fault }));

  contractLog[exitCode === EXIT.done ? 'info' : 'error'](
    { exitCode, dryRun, locked, retriesUsed: retries.used },
    `${dryRun ? 'Dry run' : 'Run'} finished: ${countResults(outcome)}; ${inCc(locked)} ` +
      `${dryRun ? 'would be ' : ''}locked; ${retries.used} of ${retries.budget} retries used; exit code ${exitCode}.`,
  );
}
