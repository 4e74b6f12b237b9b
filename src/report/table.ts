// A run for people: a section for each party, most urgent first, within the screen's width.
import type { Config } from '../config/config.ts';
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
  ownReasonsIn,
  type WalletOutcome,
} from '../outcome/outcome.ts';
import { type Layout, layoutFor, type Screen } from '../text/layout.ts';
import { printable, shortParty } from '../text/printable.ts';
import { columnsFor, lockMatters } from './columns.ts';
import { exact } from './figures.ts';
import { type Grid, gridFor } from './grid.ts';
import { describeGuards, describeRuleGuards } from './guards.ts';

/** With more rows than this, the urgent ones would scroll off a terminal. */
const MANY_ROWS = 20;
const INDENT = '    ';

/** In pieces, since the whole would take its memory several times. With a `config`, it shows the guards in force. */
export async function* tableReport(
  outcome: Outcome,
  config: Config | undefined,
  screen: Screen,
): AsyncGenerator<string> {
  const { contracts, wallets, adviceCommand: command } = outcome;
  const guards = config && describeGuards(config);
  const faults = allFaults(outcome).map((each) => `Error: ${explainFault(each)}`);
  const warnings = outcome.warnings.map((warning) => `Warning: ${explain([warning], { command })}`);
  function* foreignTexts(): Generator<string> {
    yield* [...faults, ...warnings, guards ?? ''];
    for (const { contract, reasons } of contracts) yield label(contract) + explain(reasons, { command });
  }
  const layout = await layoutFor(foreignTexts(), screen);

  const folds = screen.terminal && contracts.length > MANY_ROWS;
  const isFolded = (row: ContractOutcome): boolean =>
    folds && row.result === 'healthy' && row.reasons.length === 0 && !lockMatters(row, outcome);
  const shown = contracts.filter((row) => !isFolded(row));
  const grid = gridFor(shown, columnsFor(outcome), layout, screen.columns);
  const { noteOf, shared } = explanations(shown, outcome, grid);

  function* section(wallet: WalletOutcome): Generator<string> {
    const own = contracts.filter(({ contract }) => contract.party === wallet.party);
    const rows = own.filter((row) => !isFolded(row));
    const folded = own.length - rows.length;
    yield* layout.wrap(walletLine(wallet, outcome)).map((text) => layout.paint('bold', text));
    if (own.length === 0) yield 'No contracts.';
    if (rows.length > 0) yield grid.header;
    for (const row of rows) {
      const notes = [
        noteOf(row),
        describeRuleGuards(row.contract, config?.policy.rules ?? [], outcome.endedAt),
      ];
      yield [grid.line(row), ...notes.flatMap((note) => layout.wrap(note, INDENT))].join('\n');
    }
    if (folded > 0) yield* layout.wrap(`… ${folded} healthy, not shown. Pipe the output to list them.`);
  }
  const urgency = [...contracts.map(({ contract }) => contract.party), ...wallets.map(({ party }) => party)];
  const blocks: Iterable<string>[] = [
    ...(guards ? [layout.wrap(`Guards: ${guards}.`)] : []),
    ...wallets.toSorted((a, b) => urgency.indexOf(a.party) - urgency.indexOf(b.party)).map(section),
    ...shared.map((text) => layout.wrap(text)),
    ...warnings.map((warning) => layout.wrap(warning).map((text) => layout.paint('yellow', text))),
    ...faults.map((fault) => layout.wrap(fault).map((text) => layout.paint('red', text))),
    ...(wallets.length > 0 ? [totals(outcome, layout)] : []),
  ];
  for (const [index, block] of blocks.entries()) {
    if (index > 0) yield '\n';
    for (const line of block) yield `${line}\n`;
  }
}

/** A reason stands below its row. One that several rows share stands once, below the table. */
function explanations(
  rows: readonly ContractOutcome[],
  outcome: Outcome,
  grid: Grid<ContractOutcome>,
): { noteOf: (row: ContractOutcome) => string; shared: string[] } {
  const reasonsOf = ownReasonsIn(outcome);
  const factsOf = (row: ContractOutcome): unknown =>
    // What a deposit lacks belongs beside its own figures.
    row.result === 'underfunded' ? row.contract.contractId : [row.result, reasonsOf(row), whyPlanned(row)];

  const textOf = (row: ContractOutcome): string => {
    const wording = { command: outcome.adviceCommand, subject: label(row.contract) };
    return `${whyPlanned(row)} ${explain(reasonsOf(row), wording)}`.trim();
  };

  const groups = groupAlike(rows, factsOf).filter((same) => same.length > 1);
  const sharing = new Set(groups.flat());
  return {
    shared: groups.filter(([first]) => textOf(first)).map((same) => describeResult(same, textOf(same[0]))),
    noteOf(row) {
      const id = grid.looksLikeAnother(row) ? `Contract ${printable(row.contract.contractId, 12)}` : '';
      return `${id} ${sharing.has(row) ? '' : textOf(row)}`.trim();
    },
  };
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
