// A statement for a person: each contract's sums, rate and chart, and then what was more than routine.
import { type Cc, NO_CC, sumIfKnown, type Usd } from '../deposits/amount.ts';
import { type Contract, label } from '../deposits/contracts/deposit.ts';
import { NO_USD } from '../history/accounts.ts';
import type { Entry } from '../history/entries.ts';
import type { RatedAccount, Wallet } from '../history/runways.ts';
import type { Statement } from '../history/statement.ts';
import { allFaults, describeFault } from '../outcome/outcome.ts';
import { describeLateStart } from '../outcome/sentences/history.ts';
import { layoutFor, type Screen } from '../text/layout.ts';
import { listed, printable, shortParty } from '../text/printable.ts';
import { inUtc } from '../text/time.ts';
import { days, exact, figure } from './figures.ts';
import { type Column, gridFor } from './grid.ts';

const WIDTH = 80;
const CHART_CELLS = 10;
const BARS = '▁▂▃▄▅▆▇█';
/** With more events than this, the summary would scroll off a terminal. */
const MANY_EVENTS = 30;

export async function* historyView(statement: Statement, wide: Screen): AsyncGenerator<string> {
  const { accounts, wallets, entries, warnings } = statement;
  const screen = { ...wide, columns: Math.min(wide.columns, WIDTH) };
  const faults = allFaults(statement).map((each) => `Error: ${describeFault(each)}`);
  const events = entries.filter((entry) => !isRoutine(entry));
  const foreign = [
    ...accounts.map(({ contract }) => label(contract)),
    ...events.map(({ note = '' }) => note),
  ];
  const layout = await layoutFor([...foreign, ...faults], screen);
  const grid = gridFor(accounts, columnsFor(statement), layout, screen.columns);
  const alike = new Set(accounts.filter((row) => grid.looksLikeAnother(row)).map(({ contract }) => contract));
  const idOf = (contract: Contract): string => `contract ${printable(contract.contractId, 12)}`;
  const block = (text: string): string => `${layout.wrap(text).join('\n')}\n`;

  for (const fault of faults) yield layout.paint('red', block(fault));
  if (wallets.length === 0) return;
  if (faults.length > 0) yield block('What follows leaves that out.');
  yield block(`${periodLine(statement)} Amounts are in CC, net of accrued fees.`);
  for (const warning of warnings)
    yield layout.paint('yellow', block(`${warning.code}: ${describeLateStart(warning)}`));

  for (const wallet of wallets) {
    const own = accounts.filter(({ contract }) => contract.party === wallet.party);
    yield `\n${layout.paint('bold', block(walletLine(wallet, statement)))}`;
    for (const note of notesOnRates(own)) yield layout.paint('yellow', block(note));
    if (own.length > 0) yield `${grid.header}\n`;
    for (const row of own)
      yield `${grid.line(row)}\n${alike.has(row.contract) ? `    ${idOf(row.contract)}\n` : ''}`;
    yield block(`In all, ${totals(own)}`);
  }
  if (wallets.length > 1) yield `\n${block(`For all parties, ${totals(accounts)}`)}`;

  yield '\n';
  const hidden = screen.terminal ? Math.max(0, events.length - MANY_EVENTS) : 0;
  if (hidden > 0) yield block(`… ${hidden} earlier events are not shown. Pipe the output to list them.`);
  for (const entry of events.slice(hidden)) {
    const { contract, time } = entry;
    const whose = [
      wallets.length > 1 && shortParty(contract.party),
      alike.has(contract) && idOf(contract),
    ].filter(Boolean);
    const text = `${label(contract)}${whose.length > 0 ? ` (${whose.join(', ')})` : ''}: ${describe(entry)}.`;
    const date = `${inUtc(time).slice(0, -' UTC'.length)}  `;
    yield `${date}${layout.wrap(text, ' '.repeat(date.length)).join('\n').trimStart()}\n`;
  }
  const count = (wanted: string): number =>
    entries.filter((each) => each.event === wanted && isRoutine(each)).length;
  yield block(
    `Not listed: bills (${count('bill')}) and renewals (${count('renewal')}). --csv and --json have every entry.`,
  );
}

function periodLine({ since, until, isOver }: Statement): string {
  return isOver
    ? `From ${inUtc(since)} to ${inUtc(until)}, with each deposit as it was then.`
    : `Since ${inUtc(since)}.`;
}

function totals(accounts: readonly RatedAccount[]): string {
  const inCc = (key: 'toppedUp' | 'charged'): string => exact(sumIfKnown(accounts.map((each) => each[key])));
  const inUsd = accounts.reduce<Usd | undefined>(
    (sum, { chargedUsd }) => chargedUsd && sum?.plus(chargedUsd),
    NO_USD,
  );
  const cost = inUsd ? `${exact(inUsd)} USD` : 'unknown in USD';
  return `${inCc('toppedUp')} CC was topped up and ${inCc('charged')} CC was charged (${cost}).`;
}

function notesOnRates(accounts: readonly RatedAccount[]): string[] {
  const namesOf = (test: (account: RatedAccount) => boolean): string =>
    listed(
      accounts.filter((account) => !account.ended && test(account)).map(({ contract }) => label(contract)),
    );
  const changed = namesOf(
    ({ lastStretch, feesJustChanged }) => lastStretch?.startsAt === 'new-fees' && !feesJustChanged,
  );
  const justChanged = namesOf(({ feesJustChanged }) => feesJustChanged === true);
  return [
    changed && `The fees of ${changed} changed, so PER DAY is measured since then.`,
    justChanged &&
      `The fees of ${justChanged} changed in the last day, which is too short to measure the new rate.`,
  ].filter(Boolean);
}

const isRoutine = ({ event, note }: Entry): boolean => (event === 'bill' || event === 'renewal') && !note;

function walletLine(wallet: Wallet, { reserve, isOver }: Statement): string {
  const { party, balance, chargedPerDay, runwayDays } = wallet;
  if (isOver) return `${shortParty(party)}: wallet ${exact(balance)} CC today.`;
  const what = reserve.positive ? 'the coin above its reserve' : 'it';
  const noRate = chargedPerDay
    ? 'No charges were measured.'
    : 'How long it lasts is unknown, since a contract that is charged has no rate yet.';
  const lasts =
    runwayDays === undefined
      ? noRate
      : `At ${exact(chargedPerDay)} CC a day, ${what} lasts ${days(runwayDays)} days.`;
  return `${shortParty(party)}: wallet ${exact(balance)} CC. ${lasts}`;
}

function columnsFor(statement: Statement): Column<RatedAccount>[] {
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
    { title: 'DAYS', right: true, cell: (row) => (statement.isOver ? '' : days(row.runwayDays)) },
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

function describe({ event, automatic, change, deposit, note = '' }: Entry): string {
  const now = `${figure(deposit)} CC`;
  const changed = `changed it by ${figure(change)} CC to ${now}`;
  const terms = note && `; new terms: ${note}`;
  switch (event) {
    case 'opened':
      return `opened with ${now}`;
    case 'top-up':
      return `topped up ${automatic ? '' : 'by hand '}by ${figure(change)} CC to ${now}${terms}`;
    case 'failed-bill':
      return `a bill failed, with ${now} in the deposit${terms}`;
    case 'terms-changed':
      return `new terms: ${note}`;
    case 'closed':
      return `ended, with ${figure(change && NO_CC.minus(change))} CC left`;
    case 'bill':
    case 'renewal':
      return `a ${event} ${changed}${terms}`;
    case 'other':
      return `${printable(note, 600)} ${changed}`;
  }
}
