// `top-up`: finds one contract, shows what filling it would do, asks, and then makes an ordinary run for it.

import { inCc } from '../deposits/amount.ts';
import { label } from '../deposits/deposit.ts';
import { readStatement } from '../history/statement.ts';
import { asFault } from '../net/fault.ts';
import { exitFor } from '../outcome/exit-codes.ts';
import type { ContractOutcome, Outcome } from '../outcome/outcome.ts';
import { declined } from '../outcome/sentences/by-hand.ts';
import { approvalView } from '../report/approval-view.ts';
import { refusalReport } from '../report/json.ts';
import { ChosenContract, configByHand } from '../run/by-hand/by-hand.ts';
import { findContract } from '../run/by-hand/find.ts';
import { startDeadline } from '../run/deadline.ts';
import { run } from '../run/run.ts';
import type { App, Flags } from './app.ts';
import { sendReceipt } from './publish.ts';
import { askYesOrNo } from './question.ts';
import { printReport, quietLog } from './run.ts';
import { screenOf } from './terminal.ts';

const PAST_DAYS = 7;

export async function topUpCommand(app: App, name: string, flags: Flags): Promise<number> {
  const dryRun = flags.dryRun === true || app.config.dryRun;
  try {
    const outcome = await topUp(app, name, { ...flags, dryRun });
    await printReport(app, outcome, flags);
    await sendReceipt(app, outcome);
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
  const { contract, all } = await withDeadline(app, (signal) => findContract(name, { ...app, signal }));
  const options = { ...app, config: configByHand(app.config, contract) };
  const chosen = new ChosenContract(contract, all);
  const preview = await run({ ...options, byHand: { chosen }, dryRun: true, contractLog: quietLog(app) });
  app.showStatus('');
  const [approval] = preview.contracts;
  if (!approval?.added.positive || preview.error) return preview;

  await show(app, approval, flags);
  if (flags.dryRun) return preview;
  const question = `Lock ${inCc(approval.added, 'up')} more in ${label(approval.contract)}?`;
  if (!flags.yes && !(await askYesOrNo(question, app.interrupt))) throw declined();
  return run({ ...options, byHand: { chosen, approval }, dryRun: false, contractLog: app.log });
}

async function show(app: App, approval: ContractOutcome, { json, yes }: Flags): Promise<void> {
  const parties = [approval.contract.party];
  const past = await withDeadline(app, (signal) =>
    readStatement({ ...app, parties, days: PAST_DAYS, withPrices: true, signal }),
  );
  const stream = yes && !json ? process.stdout : process.stderr;
  const text = await approvalView(approval, past, screenOf(stream));
  // Where nobody reads along, stderr holds JSON lines only.
  if (yes && json) app.log.info(text);
  else stream.write(`${text}\n`);
}

async function withDeadline<T>(app: App, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { signal, release } = startDeadline(app.config.runTimeoutMs, app.interrupt);
  return work(signal).finally(release);
}
