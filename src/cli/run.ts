import { jsonReport } from '../report/json.ts';
import { tableReport } from '../report/table.ts';
import { run } from '../run/run.ts';
import type { App, Flags } from './app.ts';
import { publish } from './publish.ts';
import { progressLine, wantsColour } from './terminal.ts';

/** `run`; and `status`, which is a dry run that leaves the telling to its table. */
export async function runCommand(app: App, flags: Flags, story = app.log): Promise<number> {
  const { config, showStatus } = app;
  showStatus('Reading the ledger…');
  const outcome = await run({
    ...app,
    story,
    dryRun: flags.dryRun === true || config.dryRun,
    onProgress: (progress) => showStatus(progressLine(progress)),
  });
  showStatus('');
  const gap = app.readable && process.stdout.isTTY && story === app.log ? '\n' : '';
  process.stdout.write(
    flags.json ? jsonReport(outcome) : gap + (await tableReport(outcome, wantsColour(process.stdout))),
  );
  await publish(app, outcome);
  return outcome.exitCode;
}

export function statusCommand(app: App, flags: Flags): Promise<number> {
  const story = app.log.child({}, { level: app.log.isLevelEnabled('debug') ? 'debug' : 'silent' });
  return runCommand(app, { ...flags, dryRun: true }, story);
}
