// A statement for a person: each contract's sums, rate and chart, and then what was more than routine.
import { NO_CC } from '../../deposits/amount.ts';
import { type Contract, label } from '../../deposits/contracts/deposit.ts';
import type { Entry } from '../../history/entries.ts';
import type { Forecast } from '../../history/forecast.ts';
import type { RatedAccount, Wallet } from '../../history/runways.ts';
import type { Statement } from '../../history/statement.ts';
import { allFaults, describeFault } from '../../outcome/outcome.ts';
import { describeLateStart } from '../../outcome/sentences/history.ts';
import { layoutFor, type Screen } from '../../text/layout.ts';
import { listed, printable, shortParty } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import { days, exact, figure, wholeAbove } from '../figures.ts';
import { gridFor } from '../grid.ts';
import { MONTH_COLUMNS, rateColumns, sumsOf } from './columns.ts';

const WIDTH = 80;
const MONTH_WIDTH = 100;
/** With more events than this, the summary would scroll off a terminal. */
const MANY_EVENTS = 30;

export async function* historyView(statement: Statement, wide: Screen): AsyncGenerator<string> {
  const { accounts, wallets, entries, warnings, isMonth } = statement;
  const screen = { ...wide, columns: Math.min(wide.columns, isMonth ? MONTH_WIDTH : WIDTH) };
  const faults = allFaults(statement).map((each) => `Error: ${describeFault(each)}`);
  const events = entries.filter((entry) => !isRoutine(entry));
  const foreign = [
    ...accounts.map(({ contract }) => label(contract)),
    ...events.map(({ note = '' }) => note),
  ];
  const layout = await layoutFor([...foreign, ...faults], screen);
  const ownOf = ({ party }: Wallet): RatedAccount[] =>
    accounts.filter(({ contract }) => contract.party === party);
  const totalRows = new Map(isMonth ? wallets.map((wallet) => [wallet, totalRow(ownOf(wallet))]) : []);
  const rows = [...accounts, ...[...totalRows.values()].filter((row) => row !== undefined)];
  const grid = gridFor(rows, isMonth ? MONTH_COLUMNS : rateColumns(statement), layout, screen.columns);
  const alike = new Set(accounts.filter((row) => grid.looksLikeAnother(row)).map(({ contract }) => contract));
  const idOf = (contract: Contract): string => `contract ${printable(contract.contractId, 12)}`;
  const block = (text: string): string => `${layout.wrap(text).join('\n')}\n`;

  for (const fault of faults) yield layout.paint('red', block(fault));
  if (wallets.length === 0) return;
  if (faults.length > 0) yield block('What follows leaves that out.');
  yield block(`${periodLine(statement)} Amounts are in CC, net of accrued fees.`);
  if (isMonth)
    yield block('IN is top-ups and other coin received. OUT is coin that left without being charged.');
  for (const warning of warnings)
    yield layout.paint('yellow', block(`${warning.code}: ${describeLateStart(warning)}`));

  for (const wallet of wallets) {
    const own = ownOf(wallet);
    yield `\n${layout.paint('bold', block(walletLine(wallet, statement)))}`;
    if (wallet.forecast) yield block(forecastLine(wallet.forecast, statement));
    for (const note of isMonth ? [] : notesOnRates(own)) yield layout.paint('yellow', block(note));
    if (own.length > 0) yield `${grid.header}\n`;
    for (const row of own)
      yield `${grid.line(row)}\n${alike.has(row.contract) ? `    ${idOf(row.contract)}\n` : ''}`;
    const total = totalRows.get(wallet);
    if (total) yield `${'─'.repeat(layout.width(grid.line(total)))}\n${grid.line(total)}\n`;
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

/** The grid takes it for one more contract. */
function totalRow(own: readonly RatedAccount[]): RatedAccount | undefined {
  const [first] = own;
  return (
    first && {
      ...first,
      ...sumsOf(own),
      contract: { ...first.contract, name: 'Total', operator: undefined },
    }
  );
}

function totals(accounts: readonly RatedAccount[]): string {
  const { toppedUp, charged, chargedUsd } = sumsOf(accounts);
  const cost = chargedUsd ? `${exact(chargedUsd)} USD` : 'unknown in USD';
  return `${exact(toppedUp)} CC was topped up and ${exact(charged)} CC was charged (${cost}).`;
}

function forecastLine({ days: ahead, perDay, toSend, sendBy }: Forecast, { until }: Statement): string {
  const period = ahead === 1 ? 'the next day' : `the next ${ahead} days`;
  if (!toSend)
    return `The coin to send for ${period} is unknown, since a contract has no rate or no price yet.`;
  const rate = `at ${exact(perDay)} CC a day`;
  if (sendBy === undefined) return `No coin needs to be sent for ${period}, ${rate}.`;
  const when = sendBy > until ? `by ${inUtc(sendBy)}` : 'now';
  return `Send ${wholeAbove(toSend)} CC ${when} to cover ${period}, ${rate}.`;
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
