import { runChecks } from '../doctor/checks.ts';
import { type Finding, ok, warn } from '../doctor/findings.ts';
import { startDeadline } from '../run/deadline.ts';
import { EXIT, worstExit } from '../run/outcome.ts';
import { type Colour, layoutFor } from '../text/layout.ts';
import { environmentFor, type Flags, start } from './app.ts';
import { wantsColour } from './terminal.ts';

const COLOURS: Record<Finding['status'], Colour> = { ok: 'green', warn: 'yellow', fail: 'red', skip: 'dim' };

export async function doctorCommand(flags: Flags): Promise<number> {
  // A person is waiting for the answer, so nothing is tried twice.
  const { app, faults, warnings } = await start(environmentFor(flags), 'configured', 0);
  const layout = await layoutFor([], wantsColour(process.stdout));
  const exitCodes: number[] = [];
  const report = (name: string, check: Finding): void => {
    if (check.exitCode) exitCodes.push(check.exitCode);
    const status = layout.paint(COLOURS[check.status], check.status.toUpperCase().padEnd(4));
    process.stdout.write(`${status}  ${name.padEnd(13)}  ${check.text}\n`);
  };

  for (const text of faults) report('settings', { status: 'fail', text, exitCode: EXIT.usage });
  if (app) {
    const { parties, policy } = app.config;
    const text = `${[...policy.limits.keys()].join(' and ')}; parties: ${parties.length}; rules: ${policy.rules.length}`;
    report('settings', ok(text));
  }
  for (const text of warnings) report('settings', warn(text));
  if (!app) return EXIT.usage;

  const { signal, release } = startDeadline(app.config.runTimeoutMs, app.interrupt);
  for await (const [name, finding] of runChecks({ ...app, signal, found: {} })) report(name, finding);
  release();
  process.stdout.write(`\nFailed checks: ${exitCodes.length}. Nothing was submitted.\n`);
  return worstExit(exitCodes);
}
