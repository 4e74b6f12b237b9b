import { readStatement } from '../history/statement.ts';
import { allProblems, describeProblem } from '../outcome/outcome.ts';
import { historyCsv, historyJson } from '../report/history-export.ts';
import { historyView } from '../report/history-view.ts';
import { startDeadline } from '../run/deadline.ts';
import { inUtc } from '../text/time.ts';
import type { App, Flags } from './app.ts';
import { screenOf } from './terminal.ts';

export interface HistoryFlags extends Flags {
  readonly days: number;
  readonly csv?: boolean;
}

export async function historyCommand(app: App, { days, json, csv }: HistoryFlags): Promise<number> {
  const { config, log, showStatus } = app;
  const { signal, release } = startDeadline(config.runTimeoutMs, app.interrupt);
  showStatus('Reading the ledger…');
  const onProgress = (transactions: number, reached: number): void => {
    if (transactions > 0) showStatus(`Read ${transactions} transactions, back to ${inUtc(reached)}…`);
  };
  const statement = await readStatement({ ...app, days, signal, onProgress });
  release();
  showStatus('');

  // The view says these things itself, and a CSV file has no place for them.
  if (json ?? csv) {
    for (const problem of allProblems(statement)) log.error(describeProblem(problem));
    if (statement.completeFrom > statement.since)
      log.warn(`The history is pruned, so anything before ${inUtc(statement.completeFrom)} may be missing.`);
  }
  const { stdout } = process;
  const text = json
    ? historyJson(statement)
    : csv
      ? historyCsv(statement)
      : historyView(statement, screenOf(stdout));
  for await (const piece of text) {
    const readerHasGone = await new Promise((resolve) => stdout.write(piece, resolve));
    if (readerHasGone) break;
  }
  return statement.exitCode;
}
