// A statement for programs and spreadsheets. Both forms come in pieces, since the whole would not fit in memory twice.
import { stringify } from 'csv-stringify/sync';
import type { Entry } from '../history/entries.ts';
import type { Statement } from '../history/statement.ts';
import { escapeUnprintable } from '../text/printable.ts';
import { faultsOf, jsonOf, tenths } from './json.ts';

const ENTRIES_PER_PIECE = 200;
const COLUMNS = [
  'time',
  'party',
  'kind',
  'name',
  'event',
  'automatic',
  'change',
  'deposit',
  'note',
  'updateId',
] as const;

type Row = Record<(typeof COLUMNS)[number] | 'contractId', string | boolean | null>;

function rowOf({ time, contract, event, automatic, change, deposit, note, updateId }: Entry): Row {
  const { party, kind, name, contractId } = contract;
  const amounts = { change: change?.toString() ?? null, deposit: deposit?.toString() ?? null };
  return {
    time: new Date(time).toISOString(),
    party,
    kind,
    name,
    event,
    automatic,
    ...amounts,
    note: note ?? null,
    updateId,
    contractId,
  };
}

function* pieces({ entries }: Statement): Generator<Row[]> {
  for (let from = 0; from < entries.length; from += ENTRIES_PER_PIECE)
    yield entries.slice(from, from + ENTRIES_PER_PIECE).map(rowOf);
}

/** Scripts depend on it: fields may be added, never changed. */
export function* historyJson(statement: Statement): Generator<string> {
  const { exitCode, since, wholeFrom, accounts, wallets } = statement;
  const contracts = accounts.map(({ contract: { party, kind, name, contractId }, ...account }) => ({
    ...{ party, kind, name, contractId },
    ended: account.ended,
    start: account.start ?? null,
    deposit: account.deposit ?? null,
    toppedUp: account.toppedUp,
    charged: account.charged,
    chargedPerDay: account.chargedPerDay ?? null,
    runwayDays: tenths(account.runwayDays),
  }));
  const summary = {
    exitCode,
    since: new Date(since),
    complete: exitCode === 0 && wholeFrom <= since,
    contracts,
    wallets: wallets.map(({ party, balance, runwayDays }) => ({
      party,
      balance,
      runwayDays: tenths(runwayDays),
    })),
    ...faultsOf(statement),
  };
  yield `${jsonOf(summary).slice(0, -1)},"entries":[`;
  let comma = '';
  for (const rows of pieces(statement)) {
    yield comma + jsonOf(rows).slice(1, -1);
    comma = ',';
  }
  yield ']}\n';
}

/** A spreadsheet takes text that starts with anything but a letter for a formula, a number or a date, even in quotes. */
const asText = (text: Row['name']): string => escapeUnprintable(String(text ?? '')).replace(/^\P{L}/u, "'$&");

export function* historyCsv(statement: Statement): Generator<string> {
  if (statement.error) return;
  // Without the mark Excel reads a legacy code page. Other readers may trip over it, so it comes only where needed.
  const bom = statement.accounts.some(({ contract }) => /[^ -~]/.test(contract.name));
  yield stringify([COLUMNS], { bom });
  for (const rows of pieces(statement)) {
    const safe = rows.map((row) => ({
      ...row,
      party: asText(row.party),
      name: asText(row.name),
      note: asText(row.note),
    }));
    yield stringify(safe, { columns: COLUMNS, cast: { boolean: String }, quoted_match: /;/ });
  }
}
