import { once } from 'node:events';
import type { Schedule } from '../../config/schedule.ts';
import { EXIT } from '../../outcome/exit-codes.ts';
import { allFaults, countResults, describeFault } from '../../outcome/outcome.ts';
import { Alerter } from '../../report/alerts/alerter.ts';
import { memoryInProcess } from '../../report/alerts/memory.ts';
import { jsonReport } from '../../report/json.ts';
import { Metrics } from '../../report/metrics.ts';
import { run } from '../../run/run.ts';
import { messageOf, printable } from '../../text/printable.ts';
import type { App, Flags } from '../app.ts';
import { publish } from '../publish.ts';
import { logGuards } from '../run.ts';
import { print } from '../terminal.ts';
import { serveProbes } from './probes.ts';
import { startTicks } from './ticks.ts';

/** A run ends itself at its timeout. One that is this far past it never will. */
const STUCK_AFTER_MS = 60_000;

/** A run at each tick, never two at once, until a signal. */
export async function daemonCommand(app: App, schedule: Schedule, flags: Flags): Promise<number> {
  const { config, log, interrupt } = app;
  const dryRun = flags.dryRun === true || config.dryRun;
  let metrics: Metrics | undefined;
  let current: { name: string; startedAt: number; finished: Promise<void> } | undefined;
  let owed = false;
  const alerts = memoryInProcess();

  const { port, bindAddress: host } = schedule;
  if (port !== undefined) {
    metrics = new Metrics(true);
    const alive = (): boolean =>
      !current || Date.now() - current.startedAt < config.runTimeoutMs + STUCK_AFTER_MS;
    try {
      await serveProbes({ port, host }, metrics, { alive, ready: () => !interrupt.aborted });
    } catch (error) {
      const at = host ? ` at HTTP_BIND_ADDRESS ${printable(host)}` : '';
      log.error(`HTTP_PORT ${port}${at} cannot be used: ${printable(messageOf(error))}`);
      return EXIT.usage;
    }
  }

  async function runOnce(): Promise<void> {
    logGuards(app);
    const outcome = await run({ ...app, contractLog: log, dryRun });
    if (flags.json) await print(jsonReport(outcome, config));
    metrics?.record(outcome);
    await publish(app, outcome, new Alerter(app, alerts));
  }

  /** Without it a restart would leave the metrics empty, and their alerts silent, until the next tick. */
  async function readAtStart(): Promise<void> {
    const outcome = await run({ ...app, contractLog: log.child({}, { level: 'silent' }), dryRun: true });
    metrics?.record(outcome);
    const faults = allFaults(outcome).map(describeFault).join(' ');
    if (faults) log.warn(`The start-up read is incomplete, so metrics may be missing until a run. ${faults}`);
    else log.info(`The start-up read has finished, and submitted nothing: ${countResults(outcome)}.`);
  }

  function tick(): void {
    if (interrupt.aborted) return;
    if (current && !owed) log.warn(`The ${current.name} is still going. The next run starts when it ends.`);
    owed = current !== undefined;
    if (!owed) begin('last run', runOnce);
  }

  function begin(name: string, work: () => Promise<void>): void {
    const finished = work()
      .catch((error: unknown) => log.error(`Internal error: ${messageOf(error)}`))
      .then(() => {
        current = undefined;
        if (owed) tick();
        else if (!interrupt.aborted) announce();
      });
    current = { name, startedAt: Date.now(), finished };
  }

  const ticks = await startTicks(schedule, log, tick);
  const announce = (): void => log.info(`The next run is at ${ticks.next()?.toISOString() ?? 'no time'}.`);
  log.info(`The service has started, with the schedule "${schedule.cron}" in ${schedule.timezone}.`);
  if (metrics) begin('start-up read', readAtStart);
  else announce();

  if (!interrupt.aborted) await once(interrupt, 'abort');
  await ticks.stop();
  await current?.finished;
  log.info('The service has stopped.');
  return EXIT.done;
}
