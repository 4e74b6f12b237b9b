// The two tables of a statement: a month's sums, and the rates of the last days.
import { type Cc, NO_USD, sumIfKnown, type Usd } from '../../deposits/amount.ts';
import { MOVEMENTS } from '../../history/accounts.ts';
import type { RatedAccount } from '../../history/runways.ts';
import type { Statement } from '../../history/statement.ts';
import { days, exact, figure } from '../figures.ts';
import type { Column } from '../grid.ts';

const CHART_CELLS = 10;
const BARS = '▁▂▃▄▅▆▇█';

export function sumsOf(accounts: readonly RatedAccount[]): Sums {
  const inCc = (key: Exclude<keyof Sums, 'chargedUsd'>): Cc | undefined =>
    sumIfKnown(accounts.map((each) => each[key]));
  return {
    start: inCc('start'),
    toppedUp: inCc('toppedUp'),
    received: inCc('received'),
    charged: inCc('charged'),
    released: inCc('released'),
    deposit: inCc('deposit'),
    chargedUsd: accounts.reduce<Usd | undefined>(
      (sum, { chargedUsd }) => chargedUsd && sum?.plus(chargedUsd),
      NO_USD,
    ),
  };
}

type Sums = Pick<RatedAccount, 'start' | (typeof MOVEMENTS)[number] | 'deposit' | 'chargedUsd'>;

/** No amount in CC gives way, since the row would no longer add up. */
export const MONTH_COLUMNS: Column<Sums>[] = [
  { title: 'OPENING', right: true, cell: (row) => exact(row.start) },
  { title: 'IN', right: true, cell: (row) => exact(sumIfKnown([row.toppedUp, row.received])) },
  { title: 'CHARGED', right: true, cell: (row) => exact(row.charged) },
  { title: 'OUT', right: true, cell: (row) => exact(row.released) },
  { title: 'CLOSING', right: true, cell: (row) => exact(row.deposit) },
  { title: 'COST USD', right: true, givesWay: 1, cell: (row) => exact(row.chargedUsd) },
];

export function rateColumns(statement: Statement): Column<RatedAccount>[] {
  return [
    { title: 'TOPPED UP', right: true, cell: (row) => figure(row.toppedUp) },
    { title: 'CHARGED', right: true, cell: (row) => figure(row.charged) },
    {
      title: 'PER DAY',
      right: true,
      givesWay: 3,
      cell: (row) => (row.chargedPerDay ? figure(row.chargedPerDay) : '–'),
    },
    {
      title: 'DEPOSIT',
      right: true,
      givesWay: 1,
      cell: (row) => (row.ended ? 'ended' : figure(row.deposit)),
    },
    { title: 'DAYS', right: true, cell: (row) => days(row.runwayDays) },
    { title: 'OVER TIME', givesWay: 2, cell: (row) => chart(row, statement), colour: () => 'cyan' },
  ];
}

/** Each cell is the lowest that the deposit was in its part of the period, so that a drain shows even if it was refilled. */
function chart({ entries, start, from, to }: RatedAccount, { since, until: end }: Statement): string {
  const cellOf = (time: number): number =>
    Math.min(CHART_CELLS - 1, Math.floor(((time - since) / (end - since)) * CHART_CELLS));
  const lowest = Array<number>(CHART_CELLS).fill(Infinity);
  let [until, peak] = [to, 0];
  const hold = (deposit: Cc | undefined, time: number): void => {
    const level = deposit?.approximate() ?? NaN;
    if (time >= until || Number.isNaN(level)) return;
    for (let cell = cellOf(time); cell <= cellOf(until); cell++)
      lowest[cell] = Math.min(lowest[cell] ?? level, level);
    [until, peak] = [time, Math.max(peak, level)];
  };
  for (const { deposit, time } of entries) hold(deposit, time);
  hold(start, from);
  const bar = (level: number): string =>
    BARS.charAt(Math.max(0, Math.ceil((level / (peak || 1)) * BARS.length) - 1));
  return lowest.map((level) => (level === Infinity ? ' ' : bar(level))).join('');
}
