// `top-up`: finds one contract, shows what filling it would do, asks, and then makes an ordinary run for it.

import type { Cc } from '../deposits/amount.ts';
import { isDeposit } from '../deposits/contracts/deposit.ts';
import { readStatement } from '../history/statement.ts';
import { asFault, passingStop } from '../net/fault.ts';
import { EXIT, exitFor } from '../outcome/exit-codes.ts';
import type { ContractOutcome, Outcome } from '../outcome/outcome.ts';
import { declined, describeApprovingCommand, type GuardsPassed } from '../outcome/sentences/by-hand.ts';
import { Alerter } from '../report/alerts/alerter.ts';
import { approvalView, questionFor } from '../report/approval-view.ts';
import { refusalReport } from '../report/json.ts';
import { configByHand } from '../run/by-hand/by-hand.ts';
import { findContract } from '../run/by-hand/find.ts';
import { guardsPassed } from '../run/by-hand/guards-passed.ts';
import { run } from '../run/run.ts';
import { type App, type Flags, withDeadline } from './app.ts';
import { askYesOrNo, canAsk } from './question.ts';
import { printReport, quietLog } from './run.ts';
import { screenOf } from './terminal.ts';

const PAST_DAYS = 7;

export interface TopUpFlags extends Flags {
  readonly yes?: boolean;
  readonly atMost?: Cc;
}

export async function topUpCommand(app: App, name: string, flags: TopUpFlags): Promise<number> {
  const dryRun = flags.dryRun === true || app.config.dryRun;
  try {
    const outcome = await topUp(app, name, { ...flags, dryRun });
    await printReport(app, outcome, flags);
    await new Alerter(app).sendReceipt(outcome);
    return outcome.exitCode;
  } catch (error) {
    const fault = asFault(error);
    const message = `Nothing was submitted. ${fault.message}`;
    const exitCode = fault.code === 'BAD_ARGUMENTS' ? EXIT.usage : exitFor(fault);
    app.refuse(message, fault.code);
    if (flags.json) process.stdout.write(refusalReport(fault.code, dryRun, message, exitCode));
    return exitCode;
  }
}

/** Gives the preview where there is nothing to submit. Throws only before the run that submits. */
async function topUp(app: App, name: string, flags: TopUpFlags): Promise<Outcome> {
  app.showStatus('Reading the ledger…');
  const found = await withDeadline(app, (signal) => findContract(name, { ...app, signal }));
  const { choice, argument } = found;
  const runWith = (approval: ContractOutcome | undefined): Promise<Outcome> =>
    run({
      ...app,
      config: configByHand(app.config, choice.contract, approval),
      byHand: { choice, approval, atMost: flags.atMost },
      dryRun: !approval,
      contractLog: approval ? app.log : quietLog(app),
    });

  const preview = await runWith(undefined);
  app.showStatus('');
  const [row] = preview.contracts;
  if (!row || !isDeposit(row.contract) || !(row.added.positive || row.renewed)) {
    if (row?.result === 'healthy' && flags.atMost?.positive === false)
      throw passingStop('BAD_ARGUMENTS', '--at-most 0 allows only a renewal, and none is due.');
    // A person has asked for coin that a rule forbids.
    const exitCode = row?.result === 'skipped' ? EXIT.needsPerson : preview.exitCode;
    return { ...preview, exitCode, dryRun: flags.dryRun === true };
  }
  if (preview.error) throw preview.error;
  const { contract, added } = row;
  const passed = await withDeadline(app, (signal) =>
    guardsPassed(contract, added, found, { ...app, signal }),
  );
  const howToApprove = describeApprovingCommand(app.config.adviceCommand, argument, added);
  await show(app, row, passed, flags);

  if (flags.dryRun) {
    tell(app, `${howToApprove}\n`, flags);
    return preview;
  }
  if (flags.yes) return runWith(row);
  if (!canAsk()) throw passingStop('BAD_ARGUMENTS', `There is no terminal to ask on. ${howToApprove}`);
  if (!(await askYesOrNo(questionFor(row), app.interrupt))) throw declined(passed);
  return runWith(row);
}

async function show(
  app: App,
  approval: ContractOutcome,
  passed: GuardsPassed,
  flags: TopUpFlags,
): Promise<void> {
  const parties = [approval.contract.party];
  const past = await withDeadline(app, (signal) =>
    readStatement({ ...app, parties, days: PAST_DAYS, withPrices: true, signal }),
  );
  const screen = screenOf(streamFor(flags));
  tell(app, await approvalView(approval, past, passed, app.config.adviceCommand, screen), flags);
}

/** What leads up to a question goes where the question does. */
const streamFor = (flags: TopUpFlags): NodeJS.WriteStream =>
  flags.json || asks(flags) ? process.stderr : process.stdout;

const asks = ({ yes, dryRun }: TopUpFlags): boolean => !yes && !dryRun && canAsk();

function tell(app: App, text: string, flags: TopUpFlags): void {
  // Where nobody reads along, stderr holds JSON lines only.
  if (flags.json && !asks(flags)) app.log.info(text);
  else streamFor(flags).write(`${text}\n`);
}
