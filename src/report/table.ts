// A run for people: a section for each party, most urgent first, within the screen's width.
import { NO_CC, sum } from '../deposits/amount.ts';
import { isDeposit, label } from '../deposits/contracts/deposit.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import { explain, explainFault } from '../outcome/explain.ts';
import { describeResult, groupAlike } from '../outcome/grouping.ts';
import {
  allFaults,
  type ContractOutcome,
  countResults,
  type Outcome,
  type WalletOutcome,
} from '../outcome/outcome.ts';
import type { Reason } from '../outcome/reasons.ts';
import { type Layout, layoutFor, type Screen } from '../text/layout.ts';
import { printable, shortParty } from '../text/printable.ts';
import { columnsFor, lockMatters } from './columns.ts';
import { exact } from './figures.ts';
import { type Grid, gridFor } from './grid.ts';

/** With more rows than this, the urgent ones would scroll off a terminal. */
const MANY_ROWS = 20;
const INDENT = '    ';

export async function tableReport(
  outcome: Outcome,
  guards: string | undefined,
  screen: Screen,
): Promise<string> {
  const { contracts, wallets, adviceCommand: command } = outcome;
  const faults = allFaults(outcome).map((each) => `Error: ${explainFault(each)}`);
  const warnings = outcome.warnings.map((warning) => `Warning: ${explain([warning], { command })}`);
  const foreign = contracts.flatMap(({ contract, reasons }) => [
    label(contract),
    explain(reasons, { command }),
  ]);
  const layout = await layoutFor([...foreign, ...faults, ...warnings, guards ?? ''], screen);

  const folds = screen.terminal && contracts.length > MANY_ROWS;
  const isFolded = (row: ContractOutcome): boolean =>
    folds && row.result === 'healthy' && row.reasons.length === 0 && !lockMatters(row, outcome);
  const shown = contracts.filter((row) => !isFolded(row));
  const grid = gridFor(shown, columnsFor(outcome), layout, screen.columns);
  const { notes, shared } = explanations(shown, outcome, grid);

  const urgency = [...contracts.map(({ contract }) => contract.party), ...wallets.map(({ party }) => party)];
  const sections = wallets
    .toSorted((a, b) => urgency.indexOf(a.party) - urgency.indexOf(b.party))
    .map((wallet) => {
      const own = contracts.filter(({ contract }) => contract.party === wallet.party);
      const rows = own.filter((row) => !isFolded(row));
      const folded = own.length - rows.length;
      return [
        ...layout.wrap(walletLine(wallet, outcome)).map((text) => layout.paint('bold', text)),
        ...(own.length === 0 ? ['No contracts.'] : []),
        ...(rows.length > 0 ? [grid.header] : []),
        ...rows.flatMap((row) => [grid.line(row), ...layout.wrap(notes.get(row) ?? '', INDENT)]),
        ...(folded > 0 ? layout.wrap(`… ${folded} healthy, not shown. Pipe the output to list them.`) : []),
      ];
    });
  const blocks = [
    ...(guards ? [layout.wrap(`Guards: ${guards}.`)] : []),
    ...sections,
    ...shared.map((text) => layout.wrap(text)),
    ...warnings.map((warning) => layout.wrap(warning).map((text) => layout.paint('yellow', text))),
    ...faults.map((fault) => layout.wrap(fault).map((text) => layout.paint('red', text))),
    ...(wallets.length > 0 ? [totals(outcome, layout)] : []),
  ];
  return `${blocks.map((block) => block.join('\n')).join('\n\n')}\n`;
}

/** A reason stands below its row. One that several rows share stands once, below the table. */
function explanations(
  rows: readonly ContractOutcome[],
  outcome: Outcome,
  grid: Grid<ContractOutcome>,
): { notes: Map<ContractOutcome, string>; shared: string[] } {
  // An error of the run has a line of its own.
  const errors = new Set(allFaults(outcome).map(({ fault }) => fault.withoutTraceId()));
  const reasonsOf = (row: ContractOutcome): Reason[] =>
    row.reasons.filter((reason) => reason.code !== 'fault' || !errors.has(reason.fault.withoutTraceId()));
  const factsOf = (row: ContractOutcome): unknown =>
    // What a deposit lacks belongs beside its own figures.
    row.result === 'underfunded' ? row.contract.contractId : [row.result, reasonsOf(row), whyPlanned(row)];

  const notes = new Map<ContractOutcome, string>();
  const shared: string[] = [];
  for (const same of groupAlike(rows, factsOf)) {
    const [first] = same;
    const reasons = reasonsOf(first);
    const wording = { command: outcome.adviceCommand, subject: label(first.contract) };
    const text = `${whyPlanned(first)} ${explain(reasons, wording)}`.trim();
    if (same.length === 1) notes.set(first, text);
    else if (text) shared.push(describeResult(same, text));
  }
  for (const row of rows.filter((each) => grid.looksLikeAnother(each))) {
    notes.set(row, `Contract ${printable(row.contract.contractId, 12)} ${notes.get(row) ?? ''}`.trim());
  }
  return { notes, shared };
}

/** Only where the row does not show it. */
function whyPlanned({ contract, result, renewed, unpaidBill }: ContractOutcome): string {
  if (result !== 'planned') return '';
  if (renewed) return 'Its lock would be renewed.';
  if (!isDeposit(contract)) return '';
  if (unpaidBill) return `It cannot pay its next bill of ${exact(unpaidBill)} CC.`;
  if (contract.failing) return 'Its billing is in Failure until it is topped up.';
  return contract.accrued.positive ? `Accrued fees take ${exact(contract.accrued)} CC of the deposit.` : '';
}

function walletLine(wallet: WalletOutcome, { dryRun, wallets }: Outcome): string {
  const { party, before, after, needed, available } = wallet;
  const change = `wallet ${exact(before)} CC, ${dryRun ? 'would be' : 'now'} ${exact(after)} CC`;
  const own =
    wallets.length > 1 && needed ? `; needs ${exact(needed)} of ${exact(available)} CC available` : '';
  return `${shortParty(party)}: ${change}${own}`;
}

function totals(outcome: Outcome, layout: Layout): string[] {
  const { wallets, dryRun, retries, locked, trafficBytes } = outcome;
  const known = wallets.every(({ needed }) => needed) || outcome.exitCode === EXIT.done;
  const needed = known ? `${exact(sum(wallets.map((wallet) => wallet.needed ?? NO_CC)))} CC` : 'unknown';
  const available = sum(wallets.map((wallet) => wallet.available));
  const reserved = available.below(sum(wallets.map((wallet) => wallet.before))) ? ' above the reserve' : '';
  const traffic = trafficBytes ? `Traffic: ${dryRun ? 'about ' : ''}${trafficBytes} bytes.` : '';
  return [
    dryRun
      ? traffic
      : `Locked: ${exact(locked)} CC. Retries: ${retries.used} of ${retries.budget}. ${traffic}`,
    `Needed: ${needed}. Available: ${exact(available)} CC${reserved}.`,
    `Results: ${countResults(outcome)}.`,
  ].flatMap((line) => layout.wrap(line.trim()));
}
