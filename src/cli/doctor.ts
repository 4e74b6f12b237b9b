import { type Colour, layoutFor } from '../report/layout.ts';
import { type Check, Checkup } from '../run/checkup.ts';
import { startDeadline } from '../run/deadline.ts';
import { EXIT, worstExit } from '../run/outcome.ts';
import { environmentFor, type Flags, start } from './app.ts';
import { wantsColour } from './terminal.ts';

const COLOURS: Record<Check['status'], Colour> = { ok: 'green', warn: 'yellow', fail: 'red', skip: 'dim' };

export async function doctorCommand(flags: Flags): Promise<number> {
  // A person is waiting for the answer, so nothing is tried twice.
  const { app, faults, warnings } = await start(environmentFor(flags), 'configured', 0);
  const layout = await layoutFor([], wantsColour(process.stdout));
  const exitCodes: number[] = [];
  const report = (check: Check): void => {
    if (check.status === 'fail') exitCodes.push(check.exitCode);
    const status = layout.paint(COLOURS[check.status], check.status.toUpperCase().padEnd(4));
    process.stdout.write(`${status}  ${check.name.padEnd(13)}  ${check.text}\n`);
  };

  for (const text of faults) report({ name: 'settings', status: 'fail', text, exitCode: EXIT.usage });
  if (app) {
    const { parties, policy } = app.config;
    const text = `${[...policy.limits.keys()].join(' and ')}; parties: ${parties.length}; rules: ${policy.rules.length}`;
    report({ name: 'settings', status: 'ok', text });
  }
  for (const text of warnings) report({ name: 'settings', status: 'warn', text });
  if (!app) return EXIT.usage;

  const { signal, release } = startDeadline(app.config.runTimeoutMs, app.interrupt);
  await new Checkup(app.config, app.network, signal, report).run();
  release();
  process.stdout.write(`\nFailed checks: ${exitCodes.length}. Nothing was submitted.\n`);
  return worstExit(exitCodes);
}
