import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import type { Mode } from '../config/config.ts';
import { whereToRead } from '../config/settings.ts';
import { amount } from '../config/values.ts';
import type { Cc } from '../deposits/amount.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import { refusalReport } from '../report/json.ts';
import { messageOf, printable } from '../text/printable.ts';
import { type App, environmentFor, type Flags, start } from './app.ts';
import { HELP_STYLE, helpText } from './help.ts';
import { addHistoryOptions, type HistoryFlags } from './history-options.ts';
import type { InitFlags } from './init.ts';
import { logGuards, runCommand, statusCommand } from './run.ts';
import type { TopUpFlags } from './top-up.ts';

/** Starts a command that needs valid settings. */
async function withApp<F extends Flags>(
  interrupt: AbortSignal,
  mode: Mode,
  flags: F,
  command: (app: App, flags: F) => Promise<number>,
): Promise<number> {
  const gathered = environmentFor(flags);
  const { app, terminal, faults, warnings } = await start(gathered, mode, interrupt);
  if (app && command === runOrServe) logGuards(app);
  for (const warning of warnings) terminal.log.warn(warning);
  if (app) return command(app, flags);

  for (const fault of faults) terminal.refuse(fault);
  const noFile = gathered.file ? '' : ' No env file was read: there is no .env here, and no --dotenv.';
  terminal.refuse(`Nothing was contacted. Correct the settings above; ${whereToRead(faults)}${noFile}`);
  if (flags.json)
    process.stdout.write(
      refusalReport('BAD_SETTINGS', flags.dryRun === true, [...faults, whereToRead(faults)].join('\n')),
    );
  return EXIT.usage;
}

async function runOrServe(app: App, flags: Flags): Promise<number> {
  const { schedule } = app.config;
  if (!schedule) return runCommand(app, flags);
  return (await import('./service/daemon.ts')).daemonCommand(app, schedule, flags);
}

const gather = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function amountOption(text: string): Cc {
  const { data, error } = amount.safeParse(text);
  if (!data) throw new InvalidArgumentError(`It ${error.issues[0]?.message ?? 'is no amount'}.`);
  return data;
}

async function dispatch(interrupt: AbortSignal): Promise<number> {
  let exitCode: number = EXIT.done;
  const program = new Command(manifest.name)
    .description(manifest.description)
    .version(manifest.version)
    .option(
      '--dotenv <file>',
      'an env file; of several, the later wins (default: .env, if there is one)',
      gather,
    )
    .option('--dry-run', 'plan, but submit nothing')
    .option('--json', 'print the report as JSON')
    .configureHelp(HELP_STYLE)
    .showHelpAfterError('Use --help for the commands and options.')
    .addHelpText('afterAll', ({ command }) => helpText(command.name(), process.stdout.columns || 80))
    .helpCommand(true)
    .exitOverride();
  const command = (name: string, description: string, action: (flags: Flags) => Promise<number>): Command =>
    program
      .command(name)
      .description(description)
      .action(
        async (_: unknown, own: Command) => void (exitCode = await action(own.optsWithGlobals<Flags>())),
      );

  command('init', 'write first settings, with every guard on, from a connection alone', async (flags) =>
    withApp(interrupt, 'init', flags as InitFlags, (await import('./init.ts')).initCommand),
  )
    .option('--out <folder>', 'where to write them', '.')
    .hook('preAction', (init) => {
      if (init.optsWithGlobals<Flags>().json) init.error('error: init has no JSON report');
    });
  command('run', 'top up and renew what is due, then exit', (flags) =>
    withApp(interrupt, 'once', flags, runOrServe),
  );
  command('daemon', 'run at each tick of AUTO_TOPUP_CRON_SCHEDULE', (flags) =>
    withApp(interrupt, 'service', flags, runOrServe),
  );
  command('status', 'show each deposit and what a run would do', (flags) =>
    withApp(interrupt, 'once', { ...flags, dryRun: true }, statusCommand),
  );
  program
    .command('top-up')
    .description("fill one deposit now, past the limits and a rule's guards, after asking")
    .argument('<name>', "the contract's name or id, or a start that fits only one")
    .option('--yes', 'do not ask; needed without a terminal')
    .option('--at-most <CC>', 'add no more than this', amountOption)
    .action(async (name: string, _: unknown, own: Command) => {
      const flags = own.optsWithGlobals<TopUpFlags>();
      if (name.trim() === '') own.error('error: the name is empty');
      const { topUpCommand } = await import('./top-up.ts');
      exitCode = await withApp(interrupt, 'once', flags, (app) => topUpCommand(app, name, flags));
    });
  command('doctor', 'check each connection, rehearse a top-up, and say what to fix', async (flags) =>
    (await import('./doctor.ts')).doctorCommand(flags, interrupt),
  ).option('--test-alerts', 'also send a test message to ALERT_WEBHOOK_URL');
  addHistoryOptions(
    command('history', 'show what each deposit was paid and charged, and how long it lasts', async (flags) =>
      withApp(interrupt, 'history', flags as HistoryFlags, (await import('./history.ts')).historyCommand),
    ),
  );
  command('sandbox', 'keep a simulated network running, and print an env file for it', async () =>
    (await import('./sandbox.ts')).sandboxCommand(interrupt),
  );
  command('demo', 'run against a simulated ledger, with no set-up', async (flags) =>
    (await import('./demo.ts')).demoCommand(flags, interrupt),
  );
  program.allowExcessArguments().action(async (flags: Flags) => {
    // A misspelt command must not be taken for "no command", which moves coin.
    const [unknown] = program.args;
    if (unknown !== undefined) program.error(`error: unknown command '${printable(unknown)}'`);
    exitCode = await withApp(interrupt, 'configured', flags, runOrServe);
  });

  await program.parseAsync();
  return exitCode;
}

export async function main(interrupt: AbortSignal): Promise<never> {
  const streams = [process.stdout, process.stderr];
  // A reader that goes away, as `| head` does, must not cut a run short.
  for (const stream of streams) stream.on('error', () => undefined);

  const exitCode = await dispatch(interrupt).catch((error: unknown) => {
    if (error instanceof CommanderError) {
      if (error.exitCode === 0) return EXIT.done;
      if (process.argv.includes('--json'))
        process.stdout.write(refusalReport('BAD_ARGUMENTS', false, error.message));
      return EXIT.usage;
    }
    process.stderr.write(`Internal error: ${printable(messageOf(error), 300)}\n`);
    return EXIT.unfinished;
  });
  await Promise.all(streams.map((stream) => new Promise((resolve) => stream.write('', resolve))));
  process.exit(exitCode);
}
