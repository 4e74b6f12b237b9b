// A statement's entries for a spreadsheet.
import { stringify } from 'csv-stringify/sync';
import type { Statement } from '../../history/statement.ts';
import { escapeUnprintable } from '../../text/printable.ts';
import { inPieces } from '../json.ts';
import { type Fields, fieldsOf } from './json.ts';

/** Scripts depend on their places: columns may be added at the end, never moved. */
const COLUMNS = {
  time: 'plain',
  party: 'foreign',
  kind: 'plain',
  name: 'foreign',
  event: 'plain',
  automatic: 'plain',
  change: 'number',
  deposit: 'number',
  note: 'foreign',
  updateId: 'plain',
  date: 'plain',
  priceUsd: 'number',
  changeUsd: 'number',
} as const;
const HEADER = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

/** A spreadsheet takes text that starts with anything but a letter for a formula, a number or a date, even in quotes. */
const NOT_A_LETTER_FIRST = /^(?=\P{L})/u;
/** One that splits at another separator than the file's does not see the quotes, and starts a cell within the text. */
const FORMULA_AFTER_SEPARATOR = /(?<=[;,"])(?=[=+\-@])|(?<=\s)(?==)/g;

function asText(text: string): string {
  return escapeUnprintable(text.replace(NOT_A_LETTER_FIRST, "'")).replace(FORMULA_AFTER_SEPARATOR, "'");
}

/** Only foreign text can need quotes. A long history repeats it in every row, so each text is made a cell once. */
function foreignCells(delimiter: string): (text: string) => string {
  const cells = new Map([['', '']]);
  // Some spreadsheets split at a semicolon besides the comma.
  const options = { delimiter, quoted_match: ';', eof: false };
  return (text) => {
    if (!cells.has(text)) cells.set(text, stringify([[asText(text)]], options));
    return cells.get(text) ?? '';
  };
}

const isAscii = (text = ''): boolean => !/[^ -~]/.test(text);

export function* historyCsv(statement: Statement, decimalComma = false): Generator<string> {
  const { error, accounts, entries } = statement;
  if (error) return;
  const delimiter = decimalComma ? ';' : ',';
  // Without the mark Excel reads a legacy code page. Other readers may trip over it, so it comes only where needed.
  const bom =
    accounts.some(({ contract }) => !isAscii(contract.name)) || entries.some(({ note }) => !isAscii(note));
  yield stringify([HEADER], { bom, delimiter });

  const cellOf = {
    plain: (text: string) => text,
    number: (text: string) => (decimalComma ? text.replace('.', ',') : text),
    foreign: foreignCells(delimiter),
  };
  const lineOf = (fields: Fields): string =>
    `${HEADER.map((name) => cellOf[COLUMNS[name]](String(fields[name] ?? ''))).join(delimiter)}\n`;
  for (const piece of inPieces(entries)) yield piece.map(fieldsOf).map(lineOf).join('');
}
