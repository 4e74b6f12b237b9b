// The columns of a run's table.
import type { Cc } from '../deposits/amount.ts';
import { KIND_WORDS } from '../deposits/contracts/deposit.ts';
import { DAY_MS } from '../deposits/contracts/locks.ts';
import type { Result } from '../outcome/exit-codes.ts';
import type { ContractOutcome, Outcome } from '../outcome/outcome.ts';
import type { Colour } from '../text/layout.ts';
import { days, figure, limit } from './figures.ts';
import type { Column } from './grid.ts';

const GAUGE_CELLS = 8;

const COLOURS: Record<Result, Colour> = {
  healthy: 'green',
  'topped-up': 'green',
  renewed: 'green',
  planned: 'cyan',
  capped: 'yellow',
  skipped: 'dim',
  paused: 'yellow',
  refused: 'red',
  underfunded: 'red',
  blocked: 'red',
  failed: 'red',
};

/** Two cells up to the minimum, a bar, and the rest up to the maximum. */
function gauge(amount: Cc | undefined, { limits, lapsed }: ContractOutcome): string {
  if (!amount || !limits || lapsed) return '';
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

export function columnsFor(outcome: Outcome): Column<ContractOutcome>[] {
  const { dryRun } = outcome;
  // A preview is about the deposit as it is; a run's report is about what it has become.
  const shown = (row: ContractOutcome): Cc | undefined => (dryRun ? row.before : row.after);
  const amount = (row: ContractOutcome, key: 'before' | 'after'): string =>
    row.lapsed ? 'gone' : figure(row[key]);
  return [
    {
      title: 'KIND',
      givesWay: 2,
      cell: ({ contract }) => KIND_WORDS[contract.kind],
    },
    {
      title: dryRun ? 'DEPOSIT' : 'BEFORE',
      right: true,
      givesWay: dryRun ? undefined : 4,
      cell: (row) => amount(row, 'before'),
    },
    { title: 'AFTER', right: true, givesWay: dryRun ? 4 : undefined, cell: (row) => amount(row, 'after') },
    {
      title: 'MIN–MAX',
      right: true,
      givesWay: 3,
      cell: ({ limits }) => (limits ? `${limit(limits.min)}–${limit(limits.max)}` : '?'),
    },
    {
      title: 'LEVEL',
      givesWay: 1,
      cell: (row) => gauge(shown(row), row),
      colour: (row) => (row.limits && shown(row)?.below(row.limits.min) ? 'yellow' : 'green'),
    },
    {
      title: 'DAYS',
      right: true,
      givesWay: 5,
      cell: (row) => days(dryRun ? row.runwayBefore : row.runwayAfter),
    },
    { title: 'LOCK', right: true, cell: (row) => lockDays(row, outcome) },
    { title: 'RESULT', cell: (row) => row.result, colour: (row) => COLOURS[row.result] },
  ];
}
