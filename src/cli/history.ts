import { readStatement, type Statement } from '../history/statement.ts';
import { allFaults, describeFault } from '../outcome/outcome.ts';
import { describeLateStart } from '../outcome/sentences/history.ts';
import { historyCsv } from '../report/history/csv.ts';
import { historyJson } from '../report/history/json.ts';
import { historyView } from '../report/history/view.ts';
import { inUtc } from '../text/time.ts';
import { type App, withDeadline } from './app.ts';
import type { HistoryFlags } from './history-options.ts';
import { print, screenOf } from './terminal.ts';

export async function historyCommand(app: App, flags: HistoryFlags): Promise<number> {
  const { days, month, ahead, json, csv } = flags;
  const { log, showStatus } = app;
  showStatus('Reading the ledger…');
  const onProgress = (transactions: number, reached: number): void => {
    if (transactions > 0) showStatus(`Read ${transactions} transactions, back to ${inUtc(reached)}…`);
  };
  const period = month ? { month } : { days };
  const statement = await withDeadline(app, (signal) =>
    readStatement({ ...app, ...period, ahead, withPrices: true, signal, onProgress }),
  );
  showStatus('');

  // The view says these things itself, and a CSV file has no place for them.
  if (json ?? csv) {
    for (const each of allFaults(statement)) log.error({ code: each.fault.code }, describeFault(each));
    for (const warning of statement.warnings) log.warn({ code: warning.code }, describeLateStart(warning));
  }
  await print(textOf(statement, flags));
  return statement.exitCode;
}

function textOf(statement: Statement, flags: HistoryFlags): Iterable<string> | AsyncIterable<string> {
  if (flags.json) return historyJson(statement);
  if (flags.csv) return historyCsv(statement, flags.decimalComma);
  return historyView(statement, screenOf(process.stdout));
}
