import { type Cc, NO_CC, sum } from '../deposits/amount.ts';
import { isDeposit, label } from '../deposits/deposit.ts';
import type { ContractOutcome, Outcome, Result, WalletOutcome } from '../run/outcome.ts';
import { allProblems, describeProblem } from '../run/outcome.ts';
import { printable, shortParty } from '../text/printable.ts';
import { type Colour, type Layout, layoutFor, PAGE_WIDTH } from '../text/layout.ts';

const GAUGE_CELLS = 8;
const GAP = '  ';

const COLOURS: Record<Result, Colour> = {
  healthy: 'green',
  'topped-up': 'green',
  renewed: 'green',
  planned: 'cyan',
  capped: 'yellow',
  skipped: 'dim',
  underfunded: 'red',
  blocked: 'red',
  failed: 'red',
};

interface Column {
  readonly title: string;
  readonly right?: true;
  readonly cell: (row: ContractOutcome) => string;
  readonly colour?: (row: ContractOutcome) => Colour;
}

const grouped = (digits: string): string => digits.replace(/\B(?=(\d{3})+(?!\d))/g, ',');
const exact = (amount: Cc): string => grouped(amount.value.toFixed(2));

/** At most five characters, for a figure too long for its column. */
function compact(value: number): string {
  const index = Math.floor(Math.log10(value * 1.0005) / 3);
  const suffix = ['', 'k', 'M', 'G', 'T'][index];
  return suffix === undefined
    ? value.toExponential(0)
    : `${Number((value / 1000 ** index).toPrecision(3))}${suffix}`;
}

function figure(amount: Cc | undefined): string {
  if (!amount) return '?';
  return amount.approximate() < 9_999_999 ? exact(amount) : compact(amount.approximate());
}

function limit(amount: Cc): string {
  const value = amount.approximate();
  if (value >= 999_999) return compact(value);
  return grouped(String(Number(value.toFixed(value < 100 ? 2 : 0))));
}

function days(runway: number | undefined): string {
  if (runway === undefined) return '–';
  return runway < 99_999 ? grouped(runway.toFixed(runway < 100 ? 1 : 0)) : compact(runway);
}

/** Two cells up to the minimum, a bar, and the rest up to the maximum. */
function gauge(amount: Cc | undefined, { limits }: ContractOutcome): string {
  if (!amount || !limits) return '';
  const [value, min, max] = [amount.approximate(), limits.min.approximate(), limits.max.approximate()];
  const cells = (share: number, count: number): string => {
    const filled = Math.max(0, Math.min(count, share));
    return '█'.repeat(filled) + '░'.repeat(count - filled);
  };
  const upper = GAUGE_CELLS - 3;
  const over = value >= max ? upper : Math.round(((value - min) / (max - min)) * upper);
  return `${cells(value >= min ? 2 : Math.ceil(Math.min(1, (value / min) * 2)), 2)}|${cells(over, upper)}`;
}

function columnsFor({ dryRun }: Outcome): Column[] {
  // A preview is about the deposit as it is; a run's report is about what it has become.
  const shown = (row: ContractOutcome): Cc | undefined => (dryRun ? row.before : row.after);
  return [
    { title: 'KIND', cell: ({ contract }) => contract.kind.replace(/^.+(?=[A-Z])/, '').toLowerCase() },
    { title: dryRun ? 'DEPOSIT' : 'BEFORE', right: true, cell: (row) => figure(row.before) },
    { title: 'AFTER', right: true, cell: (row) => figure(row.after) },
    {
      title: 'MIN–MAX',
      right: true,
      cell: ({ limits }) => (limits ? `${limit(limits.min)}–${limit(limits.max)}` : '?'),
    },
    {
      title: 'LEVEL',
      cell: (row) => gauge(shown(row), row),
      colour: (row) => (row.limits && shown(row)?.below(row.limits.min) ? 'yellow' : 'green'),
    },
    { title: 'DAYS', right: true, cell: (row) => days(dryRun ? row.runwayBefore : row.runwayAfter) },
    { title: 'RESULT', cell: (row) => row.result, colour: (row) => COLOURS[row.result] },
  ];
}

function explanation(row: ContractOutcome, shared: ReadonlySet<string>): string {
  const id = shared.has(row.contract.name) ? `Contract ${printable(row.contract.contractId, 12)}` : undefined;
  return [id, row.reason ?? (row.result === 'planned' ? whyDue(row) : undefined)].filter(Boolean).join(' ');
}

/** Only where the row does not show it. */
function whyDue({ contract }: ContractOutcome): string | undefined {
  if (!isDeposit(contract)) return undefined;
  if (contract.failing) return 'Its billing is in Failure until it is topped up.';
  return contract.accrued.positive
    ? `Accrued fees take ${exact(contract.accrued)} CC of the deposit.`
    : undefined;
}

function walletLine(wallet: WalletOutcome, { dryRun, wallets }: Outcome): string {
  const { party, before, after, needed, available } = wallet;
  const change = `wallet ${exact(before)} CC, ${dryRun ? 'would be' : 'now'} ${exact(after)} CC`;
  const own =
    wallets.length > 1 && needed ? `; needs ${exact(needed)} of ${exact(available)} CC available` : '';
  return `${shortParty(party)}: ${change}${own}`;
}

function totals({ wallets, contracts, dryRun, retries, locked }: Outcome): string[] {
  const known = wallets.every(({ needed }) => needed) || contracts.every(({ result }) => result !== 'failed');
  const needed = known ? `${exact(sum(wallets.map((wallet) => wallet.needed ?? NO_CC)))} CC` : 'unknown';
  const available = sum(wallets.map((wallet) => wallet.available));
  const reserved = available.below(sum(wallets.map((wallet) => wallet.before))) ? ' above the reserve' : '';
  const coin = `Needed: ${needed}. Available: ${exact(available)} CC${reserved}.`;

  return dryRun
    ? [coin]
    : [`Locked: ${exact(locked)} CC. Retries: ${retries.used} of ${retries.budget}.`, coin];
}

function rowsOf(
  outcome: Outcome,
  layout: Layout,
): { header: string; lines: (row: ContractOutcome) => string[] } {
  const { contracts } = outcome;
  const widest = (title: string, cell: (row: ContractOutcome) => string): number =>
    contracts.reduce((most, row) => Math.max(most, layout.width(cell(row))), title.length);
  const columns = columnsFor(outcome).map((each) => ({ ...each, width: widest(each.title, each.cell) }));
  const room = columns.reduce((rest, { width }) => rest - width - GAP.length, PAGE_WIDTH);
  const longestName = widest('CONTRACT', ({ contract }) => label(contract));
  const nameWidth = Math.min(room, longestName);

  // Names that are the same, or look it once cut, need the contract id to tell them apart.
  const firstLike = new Map<string, string>();
  const shared = new Set<string>();
  for (const { contract } of contracts) {
    const key = contract.party + layout.fit(label(contract), nameWidth);
    const twin = firstLike.get(key);
    if (twin === undefined) firstLike.set(key, contract.name);
    else shared.add(twin).add(contract.name);
  }

  const line = (name: string, row?: ContractOutcome): string => {
    const cells = columns.map(({ title, cell, colour, right, width }, index) => {
      const text = row ? cell(row) : title;
      const padded = right ? text.padStart(width) : text.padEnd(index === columns.length - 1 ? 0 : width);
      return row && colour ? layout.paint(colour(row), padded) : padded;
    });
    return [layout.fit(name, nameWidth), ...cells].join(GAP);
  };
  return {
    header: layout.paint('dim', line('CONTRACT')),
    lines(row) {
      const note = explanation(row, shared);
      return [line(label(row.contract), row), ...(note ? layout.wrap(note, '    ') : [])];
    },
  };
}

/** A run for people: a section for each party, most urgent first, within 100 columns. */
export async function tableReport(outcome: Outcome, colour: boolean): Promise<string> {
  const { contracts, wallets } = outcome;
  const faults = allProblems(outcome).map((problem) => `Error: ${describeProblem(problem)}`);
  const foreign = contracts.flatMap(({ contract, reason }) => [label(contract), reason ?? '']);
  const layout = await layoutFor([...foreign, ...faults], colour);
  const { header, lines } = rowsOf(outcome, layout);

  const urgency = [...contracts.map(({ contract }) => contract.party), ...wallets.map(({ party }) => party)];
  const sections = wallets
    .toSorted((a, b) => urgency.indexOf(a.party) - urgency.indexOf(b.party))
    .map((wallet) => {
      const rows = contracts.filter(({ contract }) => contract.party === wallet.party);
      const title = layout.wrap(walletLine(wallet, outcome), '').map((text) => layout.paint('bold', text));
      return [...title, ...(rows.length > 0 ? [header, ...rows.flatMap(lines)] : ['No contracts.'])];
    });
  const blocks = [
    ...sections,
    ...faults.map((fault) => layout.wrap(fault, '').map((text) => layout.paint('red', text))),
    ...(wallets.length > 0 ? [totals(outcome).flatMap((line) => layout.wrap(line, ''))] : []),
  ];
  return `${blocks.map((block) => block.join('\n')).join('\n\n')}\n`;
}
