// The columns of the table, and which of them fit.
import type { Cc } from '../deposits/amount.ts';
import { label } from '../deposits/deposit.ts';
import { DAY_MS } from '../deposits/locks.ts';
import type { ContractOutcome, Outcome, Result } from '../run/outcome.ts';
import type { Colour, Layout } from '../text/layout.ts';

/** A column gives way before names are cut shorter than this. */
const NAME_COLUMNS = 20;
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
export const exact = (amount: Cc): string => grouped(amount.value.toFixed(2));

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

/** A lock is shown when the run has renewed it, or would, or when it has less than a week left. */
export function lockMatters(
  { renewed, lockEndsAt = Infinity }: ContractOutcome,
  { endedAt }: Outcome,
): boolean {
  return renewed || lockEndsAt - endedAt < 7 * DAY_MS;
}

function lockDays(row: ContractOutcome, outcome: Outcome): string {
  if (row.lockEndsAt === undefined || !lockMatters(row, outcome)) return '';
  const left = (row.lockEndsAt - outcome.endedAt) / DAY_MS;
  return left > 0 ? `${left.toFixed(left < 1 ? 1 : 0)} d` : 'ended';
}

function columnsFor(outcome: Outcome): Column[] {
  const { dryRun } = outcome;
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
    { title: 'LOCK', right: true, cell: (row) => lockDays(row, outcome) },
    { title: 'RESULT', cell: (row) => row.result, colour: (row) => COLOURS[row.result] },
  ];
}

export interface Grid {
  readonly header: string;
  line(row: ContractOutcome): string;
  /** Its name is the same as another's, or looks it once cut. */
  looksLikeAnother(row: ContractOutcome): boolean;
}

export function gridFor(
  rows: readonly ContractOutcome[],
  outcome: Outcome,
  layout: Layout,
  screenWidth: number,
): Grid {
  const widest = (cell: Column['cell']): number =>
    rows.reduce((most, row) => Math.max(most, layout.width(cell(row))), 0);
  const longestName = Math.max(
    'CONTRACT'.length,
    widest(({ contract }) => label(contract)),
  );
  let columns = columnsFor(outcome).flatMap((column) => {
    const width = widest(column.cell);
    return width > 0 ? { ...column, width: Math.max(width, column.title.length) } : [];
  });
  const room = (): number => columns.reduce((rest, { width }) => rest - width - GAP.length, screenWidth);
  for (const leastNeeded of ['LEVEL', 'KIND', 'MIN–MAX', outcome.dryRun ? 'AFTER' : 'BEFORE', 'DAYS']) {
    if (room() < Math.min(longestName, NAME_COLUMNS))
      columns = columns.filter(({ title }) => title !== leastNeeded);
  }
  const nameWidth = Math.max('CONTRACT'.length, Math.min(room(), longestName));

  const lookOf = ({ contract }: ContractOutcome): string =>
    contract.party + layout.fit(label(contract), nameWidth);
  const looks = new Map<string, number>();
  for (const look of rows.map(lookOf)) looks.set(look, (looks.get(look) ?? 0) + 1);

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
    line: (row) => line(label(row.contract), row),
    looksLikeAnother: (row) => looks.get(lookOf(row)) !== 1,
  };
}
