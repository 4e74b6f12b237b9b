// The options of `history`. They are apart from the command, which is loaded only when it runs.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Month, monthOf } from '../history/period.ts';
import type { Flags } from './app.ts';

export interface HistoryFlags extends Flags {
  readonly days: number;
  readonly ahead: number;
  readonly month?: Month;
  readonly csv?: boolean;
  readonly decimalComma?: boolean;
}

export function addHistoryOptions(history: Command): void {
  history
    .option('--days <number>', 'how far to look back, up to 3650', wholeDays, 30)
    .addOption(
      new Option('--month <YYYY-MM>', 'one calendar month, in UTC').argParser(begunMonth).conflicts('days'),
    )
    .option('--ahead <days>', 'how far to look ahead for the coin to send, up to 3650', wholeDays, 90)
    .option('--csv', 'print every entry as CSV')
    .option('--decimal-comma', 'in the CSV, write ; between fields and , in numbers')
    .hook('preAction', () => {
      const { json, csv, decimalComma, month } = history.optsWithGlobals<HistoryFlags>();
      if (json && csv) history.error('error: give --json or --csv, not both');
      const hasEnded = month !== undefined && month.until <= Date.now();
      if (hasEnded && history.getOptionValueSource('ahead') === 'cli')
        history.error('error: --ahead needs a period that ends now, and that month has ended');
      if (decimalComma && !csv) history.error('error: --decimal-comma needs --csv');
    });
}

function wholeDays(text: string): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 3650) return Number(text);
  throw new InvalidArgumentError('Write a whole number from 1 to 3650.');
}

function begunMonth(text: string): Month {
  const month = monthOf(text);
  if (!month) throw new InvalidArgumentError('Write a year and a month, as in 2026-11.');
  if (month.since > Date.now()) throw new InvalidArgumentError('That month has not begun in UTC.');
  return month;
}
