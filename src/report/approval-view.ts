// What a person sees before approving a top-up: the contract's recent past, and what the top-up would do.

import { DUST, inCc, NO_CC } from '../deposits/amount.ts';
import { type Contract, label } from '../deposits/contracts/deposit.ts';
import type { Statement } from '../history/statement.ts';
import { explain } from '../outcome/explain.ts';
import type { ContractOutcome } from '../outcome/outcome.ts';
import { describeGuardsPassed, type GuardsPassed } from '../outcome/sentences/by-hand.ts';
import { describeRehearsed } from '../outcome/sentences/check.ts';
import { layoutFor, type Screen } from '../text/layout.ts';
import { historyView } from './history/view.ts';

export async function approvalView(
  row: ContractOutcome,
  past: Statement,
  passed: GuardsPassed,
  command: string,
  screen: Screen,
): Promise<string> {
  const { contract, reasons } = row;
  let history = '';
  for await (const piece of historyView(pastOfOne(contract, past), screen)) history += piece;

  const warnings = explain(reasons, { command, subject: label(contract) });
  const paragraphs = [
    warnings,
    describePlan(row),
    describeRehearsal(row),
    describeGuardsPassed(passed),
  ].filter(Boolean);
  const layout = await layoutFor(paragraphs, screen);
  return [history, ...paragraphs.map((text) => `${layout.wrap(text).join('\n')}\n`)].join('\n');
}

export function questionFor({ contract, added, renewed }: ContractOutcome): string {
  return renewed
    ? `Renew the lock of ${label(contract)}?`
    : `Lock ${inCc(added, 'up')} more in ${label(contract)}?`;
}

function describePlan({ contract, before = NO_CC, after = NO_CC, added, renewed }: ContractOutcome): string {
  if (renewed) return `No coin is added to ${label(contract)}, but its lock ends soon, and is to be renewed.`;
  return (
    `A top-up adds ${inCc(added, 'up')} to ${label(contract)}, from ${inCc(before)} to ${inCc(after)}. ` +
    'The cooldown and the limits do not apply to it, and will not count it.'
  );
}

function describeRehearsal({ rehearsed, after = NO_CC, reasons }: ContractOutcome): string {
  if (!rehearsed) return '';
  const isAsPlanned = !reasons.some(({ code }) => code === 'differs-from-plan');
  const isFirstOfSeveral = isAsPlanned && rehearsed.deposit.to.plus(DUST).below(after);
  return `The participant has rehearsed ${isFirstOfSeveral ? 'its first step' : 'it'}. ${describeRehearsed(rehearsed)}`;
}

function pastOfOne({ contractId, kind, lineage }: Contract, past: Statement): Statement {
  // A bill since the preview has given it another id. Only then may a twin's past be shown too.
  const keptItsId = past.accounts.some(({ contract }) => contract.contractId === contractId);
  const isOwn = ({ contract }: { contract: Contract }): boolean =>
    keptItsId ? contract.contractId === contractId : contract.kind === kind && contract.lineage === lineage;
  return { ...past, accounts: past.accounts.filter(isOwn), entries: past.entries.filter(isOwn) };
}
