// What a person sees before approving a top-up: the contract's recent past, and what the top-up would do.

import { DUST, inCc, NO_CC } from '../deposits/amount.ts';
import { type Contract, label } from '../deposits/deposit.ts';
import type { Statement } from '../history/statement.ts';
import type { ContractOutcome } from '../outcome/outcome.ts';
import { describeRehearsed } from '../outcome/sentences/check.ts';
import { explain } from '../outcome/sentences/reasons.ts';
import { withWarningCodes } from '../outcome/sentences/warnings.ts';
import { layoutFor, type Screen } from '../text/layout.ts';
import { historyView } from './history-view.ts';

export async function approvalView(row: ContractOutcome, past: Statement, screen: Screen): Promise<string> {
  const { contract, before = NO_CC, after = NO_CC, added, rehearsed, reasons } = row;
  let history = '';
  for await (const piece of historyView(pastOfOne(contract, past), screen)) history += piece;

  const isFirstOfSeveral =
    rehearsed?.deposit.to.plus(DUST).below(after) &&
    !reasons.some(({ code }) => code === 'differs-from-plan');
  const paragraphs = [
    withWarningCodes(explain(reasons, label(contract)), reasons),
    `A top-up adds ${inCc(added, 'up')} to ${label(contract)}, from ${inCc(before)} to ${inCc(after)}. ` +
      'The cooldown and the limits do not apply to it, and will not count it.',
    rehearsed &&
      `The participant has rehearsed ${isFirstOfSeveral ? 'its first step' : 'it'}. ${describeRehearsed(rehearsed)}`,
  ].filter((text) => text !== undefined && text !== '') as string[];
  const layout = await layoutFor(paragraphs, screen);
  return [history, ...paragraphs.map((text) => `${layout.wrap(text).join('\n')}\n`)].join('\n');
}

function pastOfOne({ kind, lineage }: Contract, past: Statement): Statement {
  const isOwn = ({ contract }: { contract: Contract }): boolean =>
    contract.kind === kind && contract.lineage === lineage;
  return { ...past, accounts: past.accounts.filter(isOwn), entries: past.entries.filter(isOwn) };
}
