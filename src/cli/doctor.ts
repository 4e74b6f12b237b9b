import { whereToRead } from '../config/settings.ts';
import { runChecks } from '../doctor/checks.ts';
import { type CheckResult, ok, warn } from '../doctor/results.ts';
import { checkSchedule } from '../doctor/schedule.ts';
import { EXIT, worstExit } from '../outcome/exit-codes.ts';
import { describeGuards } from '../report/guards.ts';
import { jsonOf } from '../report/json.ts';
import { startDeadline } from '../run/deadline.ts';
import { Lookout } from '../run/observe/lookout.ts';
import { type Colour, layoutFor } from '../text/layout.ts';
import { printable } from '../text/printable.ts';
import { environmentFor, type Flags, start } from './app.ts';
import { checkPushgateway, checkStateFile, testAlerts } from './monitoring-checks.ts';
import { screenOf } from './terminal.ts';

const COLOURS: Record<CheckResult['status'], Colour> = {
  ok: 'green',
  warn: 'yellow',
  fail: 'red',
  skip: 'dim',
};

export async function doctorCommand(flags: Flags, interrupt: AbortSignal): Promise<number> {
  const checks: (CheckResult & { name: string })[] = [];
  for await (const [name, result] of examine(flags, interrupt)) {
    checks.push({ name, ...result });
    if (!flags.json) await print(name, result);
  }
  const failures = checks.flatMap(({ exitCode }) => exitCode ?? []);
  const exitCode = failures.includes(EXIT.usage) ? EXIT.usage : worstExit(failures);
  const report = { exitCode, checks: checks.map(({ name, status, text }) => ({ name, status, text })) };
  const manual = exitCode === EXIT.usage ? `\n${whereToRead(checks.map(({ text }) => text))}` : '';
  const summary = `${manual}\nFailed checks: ${failures.length}. Nothing was submitted.`;
  process.stdout.write(`${flags.json ? jsonOf(report) : summary}\n`);
  return exitCode;
}

async function* examine(flags: Flags, interrupt: AbortSignal): AsyncGenerator<[name: string, CheckResult]> {
  const gathered = environmentFor(flags);
  // A person is waiting for the answer, so nothing is tried twice.
  const { app, faults, warnings } = await start(gathered, 'configured', interrupt, 0);
  if (gathered.file === undefined) {
    const text = `There is no .env in ${printable(process.cwd(), 300)}, so only the environment counts.`;
    yield ['env file', app ? ok(text) : warn(`${text} Name a file with --dotenv.`)];
  }
  for (const text of faults) yield ['settings', { status: 'fail', text, exitCode: EXIT.usage }];
  if (app) {
    const { parties, policy, dryRun } = app.config;
    const kinds = [...policy.limits.keys()].join(' and ');
    const from = gathered.file === undefined ? '' : `; env file: ${printable(gathered.file, 300)}`;
    yield ['settings', ok(`${kinds}; parties: ${parties.length}; rules: ${policy.rules.length}${from}`)];
    yield ['guards', ok(describeGuards(app.config))];
    if (dryRun) yield ['settings', warn('DRY_RUN is on, so no run will top up or renew anything.')];
  }
  for (const text of warnings) yield ['settings', warn(text)];
  if (!app) return;
  for (const result of await checkSchedule(app.config, gathered.environment, process.env))
    yield ['schedule', result];

  const { signal, release } = startDeadline(app.config.runTimeoutMs, app.interrupt);
  yield* runChecks({ ...app, signal, lookout: new Lookout({ ...app, signal }), found: {} });
  const { pushgatewayUrl } = app.config;
  if (pushgatewayUrl && !signal.aborted) yield ['Pushgateway', await checkPushgateway(pushgatewayUrl, app)];
  release();
  for (const result of checkStateFile(app)) yield ['alerts', result];
  if (flags.testAlerts) for (const result of await testAlerts(app)) yield ['alerts', result];
}

/** Outside a terminal each check stays on one line, for grep. */
async function print(name: string, { status, text }: CheckResult): Promise<void> {
  const screen = screenOf(process.stdout);
  const layout = await layoutFor([text], screen);
  const title = `${layout.paint(COLOURS[status], status.toUpperCase().padEnd(4))}  ${name.padEnd(13)}  `;
  const indent = ' '.repeat(4 + 2 + 13 + 2);
  const body = screen.terminal ? layout.wrap(text, indent).join('\n').trimStart() : text;
  process.stdout.write(`${title}${body}\n`);
}
