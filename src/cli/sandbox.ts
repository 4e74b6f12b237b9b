import { once } from 'node:events';
import { EXIT } from '../outcome/exit-codes.ts';
import { demoScene, keepGoing } from '../sandbox/demo-scene.ts';
import { startSandbox } from '../sandbox/server.ts';

const LIMITS = `# Take the # off the next two lines, and a drained agreement is held until you approve it with top-up.
#TOPUP_COOLDOWN_HOURS=72
#MAX_AMULET_PER_DAY=50000
`;

/** Serves the simulated network until a signal. Only the env file goes to stdout, so that it can be redirected. */
export async function sandboxCommand(interrupt: AbortSignal): Promise<number> {
  const sandbox = await startSandbox();
  const settings = {
    ...sandbox.environment(),
    ...demoScene(sandbox),
    AUTO_TOPUP_CRON_SCHEDULE: '"* * * * *"',
  };
  const stop = keepGoing(sandbox);
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  process.stdout.write(
    `# For the simulated network. It works until the sandbox command ends.\n${lines.join('')}${LIMITS}`,
  );
  process.stderr.write(
    `A simulated network is running at ${sandbox.origin}, and no real coin moves. Save the settings on stdout ` +
      'to a file, and give that to other commands with --dotenv. One top-up will fail once, to show a retry, and ' +
      'a revoked credential is then issued again. ' +
      'Stop it with Ctrl-C or kill; the next start is a new network.\n',
  );
  if (!interrupt.aborted) await once(interrupt, 'abort');
  stop();
  await sandbox.close();
  return EXIT.done;
}
