import { demoScene } from '../sandbox/demo-scene.ts';
import { startSandbox } from '../sandbox/server.ts';
import { type Flags, start } from './app.ts';
import { runCommand } from './run.ts';

/** The real run against the sandbox. It takes no setting from outside, so it cannot reach a real ledger. */
export async function demoCommand(flags: Flags, interrupt: AbortSignal): Promise<number> {
  const sandbox = await startSandbox();
  const environment = { ...sandbox.environment(), ...demoScene(sandbox), LOG_FORMAT: 'pretty' };
  const { app, faults } = await start({ environment, faults: [], warnings: [] }, 'once', interrupt);
  if (!app) throw new Error(faults.join('; '));
  const out = flags.json ? process.stderr : process.stdout;
  out.write('Demo: the ledger is simulated, and no real coin moves.\n\n');
  const exitCode = await runCommand(app, flags);
  await sandbox.close();
  return exitCode;
}
