// `top-up`: finds one contract, shows what filling it would do, asks, and then makes an ordinary run for it.

import { readStatement } from '../history/statement.ts';
import { asFault } from '../net/fault.ts';
import { exitFor } from '../outcome/exit-codes.ts';
import type { ContractOutcome, Outcome } from '../outcome/outcome.ts';
import { declined } from '../outcome/sentences/by-hand.ts';
import { Alerter } from '../report/alerts/alerter.ts';
import { approvalView, questionFor } from '../report/approval-view.ts';
import { refusalReport } from '../report/json.ts';
import { configByHand } from '../run/by-hand/by-hand.ts';
import { findContract } from '../run/by-hand/find.ts';
import { run } from '../run/run.ts';
import { type App, type Flags, withDeadline } from './app.ts';
import { askYesOrNo } from './question.ts';
import { printReport, quietLog } from './run.ts';
import { screenOf } from './terminal.ts';

const PAST_DAYS = 7;

export async function topUpCommand(app: App, name: string, flags: Flags): Promise<number> {
  const dryRun = flags.dryRun === true || app.config.dryRun;
  try {
    const outcome = await topUp(app, name, { ...flags, dryRun });
    await printReport(app, outcome, flags);
    await new Alerter(app).sendReceipt(outcome);
    return outcome.exitCode;
  } catch (error) {
    const fault = asFault(error);
    const message = `Nothing was submitted. ${fault.message}`;
    app.showStatus('');
    // Whatever LOG_LEVEL says, a refusal must give its reason.
    app.log.child({}, { level: 'error' }).error({ code: fault.code }, message);
    if (flags.json) process.stdout.write(refusalReport(fault.code, dryRun, message, exitFor(fault)));
    return exitFor(fault);
  }
}

/** Gives the preview where there is nothing to submit. Throws only before the run that submits. */
async function topUp(app: App, name: string, flags: Flags): Promise<Outcome> {
  app.showStatus('Reading the ledger…');
  const choice = await withDeadline(app, (signal) => findContract(name, { ...app, signal }));
  const runWith = (approval: ContractOutcome | undefined): Promise<Outcome> =>
    run({
      ...app,
      config: configByHand(app.config, choice.contract, approval),
      byHand: { choice, approval },
      dryRun: !approval,
      contractLog: approval ? app.log : quietLog(app),
    });

  const preview = await runWith(undefined);
  app.showStatus('');
  const [row] = preview.contracts;
  if (!row || !(row.added.positive || row.renewed)) return { ...preview, dryRun: flags.dryRun === true };
  if (preview.error) throw preview.error;
  await show(app, row, flags);
  if (flags.dryRun) return preview;
  if (!flags.yes && !(await askYesOrNo(questionFor(row), app.interrupt))) throw declined();
  return runWith(row);
}

async function show(app: App, approval: ContractOutcome, { json, yes }: Flags): Promise<void> {
  const parties = [approval.contract.party];
  const past = await withDeadline(app, (signal) =>
    readStatement({ ...app, parties, days: PAST_DAYS, withPrices: true, signal }),
  );
  const stream = yes && !json ? process.stdout : process.stderr;
  const text = await approvalView(approval, past, app.config.adviceCommand, screenOf(stream));
  // Where nobody reads along, stderr holds JSON lines only.
  if (yes && json) app.log.info(text);
  else stream.write(`${text}\n`);
}
