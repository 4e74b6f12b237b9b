import { once } from 'node:events';
import type { Schedule } from '../config/config.ts';
import { jsonReport } from '../report/json.ts';
import type { Metrics } from '../report/metrics.ts';
import { EXIT } from '../run/outcome.ts';
import { run } from '../run/run.ts';
import { messageOf } from '../text/printable.ts';
import type { App, Flags } from './app.ts';
import { serveProbes } from './probes.ts';
import { publish } from './publish.ts';
import { startTicks } from './ticks.ts';

/** A run ends itself at its timeout. One that is this far past it never will. */
const STUCK_AFTER_MS = 60_000;

/** A run at each tick, never two at once, until a signal. */
export async function daemonCommand(app: App, schedule: Schedule, flags: Flags): Promise<number> {
  const { config, log, interrupt } = app;
  const dryRun = flags.dryRun === true || config.dryRun;
  let metrics: Metrics | undefined;
  let current: { startedAt: number; finished: Promise<void> } | undefined;
  let owed = false;

  if (schedule.port !== undefined) {
    metrics = new (await import('../report/metrics.ts')).Metrics(true);
    const alive = (): boolean =>
      !current || Date.now() - current.startedAt < config.runTimeoutMs + STUCK_AFTER_MS;
    try {
      await serveProbes(schedule.port, metrics, { alive, ready: () => !interrupt.aborted });
    } catch (error) {
      log.error(`HTTP_PORT ${schedule.port} cannot be used: ${messageOf(error)}`);
      return EXIT.usage;
    }
  }

  async function runOnce(): Promise<void> {
    const outcome = await run({ ...app, contractLog: log, dryRun });
    if (flags.json) process.stdout.write(jsonReport(outcome));
    await publish(app, outcome, metrics);
  }

  function tick(): void {
    if (interrupt.aborted) return;
    if (current) {
      if (!owed) log.warn('The last run is still going. The next starts when it ends.');
      owed = true;
      return;
    }
    owed = false;
    const finished = runOnce()
      .catch((error: unknown) => log.error(`Internal error: ${messageOf(error)}`))
      .then(() => {
        current = undefined;
        if (owed) tick();
        else if (!interrupt.aborted) announce();
      });
    current = { startedAt: Date.now(), finished };
  }

  const ticks = await startTicks(schedule, log, tick);
  const announce = (): void => log.info(`The next run is at ${ticks.next()?.toISOString() ?? 'no time'}.`);
  log.info(`The service has started, with the schedule "${schedule.cron}" in ${schedule.timezone}.`);
  announce();

  if (!interrupt.aborted) await once(interrupt, 'abort');
  await ticks.stop();
  await current?.finished;
  log.info('The service has stopped.');
  return EXIT.done;
}
