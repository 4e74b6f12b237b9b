import { describeGuards, guardsOf } from '../report/guards.ts';
import { jsonReport } from '../report/json.ts';
import { tableReport } from '../report/table.ts';
import { run } from '../run/run.ts';
import type { App, Flags } from './app.ts';
import { publish } from './publish.ts';
import { progressLine, screenOf } from './terminal.ts';

export function logGuards({ config, log }: App): void {
  log.info({ guards: guardsOf(config) }, `Guards: ${describeGuards(config)}.`);
}

/** `run`; and `status`, which is a dry run that leaves the details to its table. */
export async function runCommand(app: App, flags: Flags, contractLog = app.log): Promise<number> {
  const { config, showStatus } = app;
  showStatus('Reading the ledger…');
  const outcome = await run({
    ...app,
    contractLog,
    dryRun: flags.dryRun === true || config.dryRun,
    onProgress: (progress) => showStatus(progressLine(progress)),
  });
  showStatus('');
  const logged = contractLog === app.log;
  const gap = app.readable && process.stdout.isTTY && logged ? '\n' : '';
  const guards = logged ? undefined : describeGuards(config);
  if (flags.json) process.stdout.write(jsonReport(outcome, config));
  else process.stdout.write(gap + (await tableReport(outcome, guards, screenOf(process.stdout))));
  await publish(app, outcome);
  return outcome.exitCode;
}

export function statusCommand(app: App, flags: Flags & { dryRun: true }): Promise<number> {
  const contractLog = app.log.child({}, { level: app.log.isLevelEnabled('debug') ? 'debug' : 'silent' });
  return runCommand(app, flags, contractLog);
}
