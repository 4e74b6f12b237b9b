import type { Logger } from 'pino';
import type { Outcome } from '../outcome/outcome.ts';
import { Alerter } from '../report/alerts/alerter.ts';
import { describeGuards, guardsOf } from '../report/guards.ts';
import { jsonReport } from '../report/json.ts';
import { tableReport } from '../report/table.ts';
import { run } from '../run/run.ts';
import type { App, Flags } from './app.ts';
import { publish } from './publish.ts';
import { print, progressLine, screenOf } from './terminal.ts';

export function logGuards({ config, log }: App): void {
  log.info({ guards: guardsOf(config) }, `Guards: ${describeGuards(config)}.`);
}

/** `run`; and `status`, which is a dry run that leaves the details to its table. */
export async function runCommand(app: App, flags: Flags, contractLog = app.log): Promise<number> {
  const { config, showStatus } = app;
  showStatus('Reading the ledger…');
  const alerter = new Alerter(app);
  const outcome = await run({
    ...app,
    onIncident: alerter.onIncident,
    contractLog,
    dryRun: flags.dryRun === true || config.dryRun,
    onProgress: (progress) => showStatus(progressLine(progress)),
  });
  showStatus('');
  await printReport(app, outcome, flags, contractLog === app.log);
  await publish(app, outcome, alerter);
  return outcome.exitCode;
}

export function statusCommand(app: App, flags: Flags & { dryRun: true }): Promise<number> {
  return runCommand(app, flags, quietLog(app));
}

/** For a preview, whose table says what the log would. */
export function quietLog({ log }: App): Logger {
  return log.child({}, { level: log.isLevelEnabled('debug') ? 'debug' : 'silent' });
}

/** `followsLog`: the run has logged its guards and each contract. */
export async function printReport(
  app: App,
  outcome: Outcome,
  { json }: Flags,
  followsLog = true,
): Promise<void> {
  const { stdout } = process;
  if (!json && app.readable && stdout.isTTY && followsLog) stdout.write('\n');
  const guardsToShow = followsLog ? undefined : app.config;
  await print(json ? jsonReport(outcome, app.config) : tableReport(outcome, guardsToShow, screenOf(stdout)));
}
