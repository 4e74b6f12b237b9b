// A statement for programs and spreadsheets. Both forms come in pieces, since the whole would not fit in memory twice.
import { stringify } from 'csv-stringify/sync';
import type { Entry } from '../history/entries.ts';
import type { Statement } from '../history/statement.ts';
import { escapeUnprintable } from '../text/printable.ts';
import { faultsOf, jsonOf, tenths } from './json.ts';

const ENTRIES_PER_PIECE = 200;
const HEADER = [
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
];
const WRITTEN_BY_OTHERS = new Set(['party', 'name', 'note']);

function* pieces({ entries }: Statement): Generator<Entry[]> {
  for (let from = 0; from < entries.length; from += ENTRIES_PER_PIECE)
    yield entries.slice(from, from + ENTRIES_PER_PIECE);
}

type Fields = Record<string, string | boolean | null>;

function fieldsOf({ time, contract, event, automatic, change, deposit, note, updateId }: Entry): Fields {
  return {
    time: new Date(time).toISOString(),
    party: contract.party,
    kind: contract.kind,
    name: contract.name,
    event,
    automatic,
    change: change?.toString() ?? null,
    deposit: deposit?.toString() ?? null,
    note: note ?? null,
    updateId,
    contractId: contract.contractId,
  };
}

/** Scripts depend on it: fields may be added, never changed. */
export function* historyJson(statement: Statement): Generator<string> {
  const { exitCode, since, completeFrom, accounts, wallets } = statement;
  const contracts = accounts.map(({ contract: { party, kind, name, contractId }, ...account }) => ({
    ...{ party, kind, name, contractId },
    ended: account.ended,
    start: account.start ?? null,
    deposit: account.deposit ?? null,
    toppedUp: account.toppedUp ?? null,
    charged: account.charged ?? null,
    chargedPerDay: account.chargedPerDay ?? null,
    runwayDays: tenths(account.runwayDays),
  }));
  const summary = {
    exitCode,
    since: new Date(since),
    complete: exitCode === 0 && completeFrom <= since,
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
  for (const entries of pieces(statement)) {
    yield comma + jsonOf(entries.map(fieldsOf)).slice(1, -1);
    comma = ',';
  }
  yield ']}\n';
}

/** A spreadsheet takes text that starts with anything but a letter for a formula, a number or a date, even in quotes. */
const asText = (text: string): string => (/^\P{L}/u.test(text) ? "'" : '') + escapeUnprintable(text);

function csvRow(entry: Entry): string[] {
  const fields = fieldsOf(entry);
  return HEADER.map((name) => {
    const text = String(fields[name] ?? '');
    return WRITTEN_BY_OTHERS.has(name) ? asText(text) : text;
  });
}

export function* historyCsv(statement: Statement): Generator<string> {
  if (statement.error) return;
  // Without the mark Excel reads a legacy code page. Other readers may trip over it, so it comes only where needed.
  const bom = statement.accounts.some(({ contract }) => /[^ -~]/.test(contract.name));
  yield stringify([HEADER], { bom });
  // Some spreadsheets split at a semicolon too.
  for (const entries of pieces(statement)) yield stringify(entries.map(csvRow), { quoted_match: ';' });
}
