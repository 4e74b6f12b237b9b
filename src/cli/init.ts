// `init`: from a connection to first settings. It submits nothing, writes no secret and overwrites nothing.
import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Config, switchOf } from '../config/config.ts';
import type { Gathered } from '../config/environment.ts';
import type { Environment } from '../config/settings.ts';
import { flag } from '../config/values.ts';
import { type Kind, KINDS } from '../deposits/contracts/deposit.ts';
import { envFile, FILE_NAMES, limitSections, rulesFile, valuesFile } from '../init/files.ts';
import { type Proposal, propose } from '../init/proposal.ts';
import { describeProposal } from '../init/summary.ts';
import { survey } from '../init/survey.ts';
import { asFault, Fault } from '../net/fault.ts';
import { EXIT, exitFor } from '../outcome/exit-codes.ts';
import { layoutFor } from '../text/layout.ts';
import { messageOf, printable, shellWord } from '../text/printable.ts';
import { type App, environmentFor, type Flags, withDeadline } from './app.ts';
import { screenOf } from './terminal.ts';

export interface InitFlags extends Flags {
  readonly out: string;
}

export async function initCommand(app: App, flags: InitFlags): Promise<number> {
  const folder = resolve(flags.out);
  const refuse = (message: string, exitCode: number): number => {
    app.refuse(message);
    return exitCode;
  };
  const obstacle = obstacleIn(folder);
  if (obstacle) return refuse(`Nothing was written. ${obstacle} Name another folder with --out.`, EXIT.usage);

  const gathered = environmentFor(flags);
  const kinds = kindsWanted(gathered.environment);
  app.showStatus('Reading the ledger…');
  const found = await withDeadline(app, (signal) => survey(kinds, { ...app, signal })).catch(asFault);
  if (found instanceof Fault) return refuse(`Nothing was written. ${found.message}`, exitFor(found));
  app.showStatus('');

  const proposal = propose(found, app.network.clock.now());
  try {
    if (!flags.dryRun) writeFiles(folder, proposal, gathered.environment, app.config);
  } catch (error) {
    return refuse(`Not all files could be written: ${printable(messageOf(error), 300)}`, EXIT.needsPerson);
  }
  const ending = flags.dryRun ? [['Nothing was written or submitted.']] : nextSteps(folder, gathered);
  await print([...describeProposal(proposal, found), ...clashes(proposal, gathered)], ending);
  return EXIT.done;
}

/** A kind that the user has turned off stays off. With both off, nothing has been chosen yet. */
function kindsWanted(environment: Environment): readonly Kind[] {
  const wanted = KINDS.filter((kind) => flag.safeParse(environment[switchOf(kind)]).data !== false);
  return wanted.length > 0 ? wanted : KINDS;
}

function obstacleIn(folder: string): string | undefined {
  try {
    const taken = FILE_NAMES.filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
    return taken.length > 0 ? `${printable(folder, 300)} already has ${taken.join(', ')}.` : undefined;
  } catch (error) {
    return `${printable(messageOf(error), 300)}.`;
  }
}

function writeFiles(folder: string, proposal: Proposal, environment: Environment, config: Config): void {
  const texts: Record<(typeof FILE_NAMES)[number], string> = {
    'topup.env': envFile(proposal, join(folder, 'rules.yaml')),
    'rules.yaml': rulesFile(proposal),
    'values.yaml': valuesFile(proposal, environment, config),
  };
  mkdirSync(folder, { recursive: true });
  for (const name of FILE_NAMES) writeFileSync(join(folder, name), texts[name], { flag: 'wx' });
}

/** Settings that the user has already, and that the new ones would hide or be hidden by. */
function clashes(proposal: Proposal, { environment, places = {} }: Gathered): string[][] {
  const written = limitSections(proposal).flatMap(({ settings }) => Object.entries(settings));
  const clashing = [...written, ['TOPUP_RULES_FILE', '']]
    .filter(([name = '', value]) => (environment[name] ?? value) !== value)
    .map(([name = '']) => name);
  const [inFiles, inEnvironment] = [
    clashing.filter((name) => places[name]),
    clashing.filter((name) => !places[name]),
  ];
  return [
    inFiles.length > 0 &&
      `Note: topup.env replaces your own ${inFiles.join(', ')}. Carry over what you want to keep.`,
    inEnvironment.length > 0 &&
      `Note: The environment sets ${inEnvironment.join(', ')}, and wins over topup.env.`,
  ].flatMap((text) => (text ? [[text]] : []));
}

function nextSteps(folder: string, { namedFiles = [], file }: Gathered): string[][] {
  // With a --dotenv, the program no longer reads .env by itself.
  const connection = namedFiles.length === 0 && file !== undefined ? [file] : namedFiles;
  const files = [...connection, join(folder, 'topup.env')].map(
    (path) => `--dotenv ${shellWord(resolve(path))}`,
  );
  const values = shellWord(join(folder, 'values.yaml'));
  return [
    [`Wrote ${FILE_NAMES.join(', ')} in ${printable(folder, 300)}. Nothing was submitted.`],
    [
      'Read them, and then:',
      ...['status', 'doctor'].map((command) => `  canton-auto-topup ${files.join(' ')} ${command}`),
    ],
    [
      'On Kubernetes, name the image and the Secret in values.yaml, and then:',
      `  helm upgrade --install canton-auto-topup helm/canton-auto-topup --values ${values}`,
    ],
  ];
}

/** The commands are not wrapped, so that they can be copied. */
async function print(summary: readonly string[][], ending: readonly string[][]): Promise<void> {
  const layout = await layoutFor(summary.flat(), screenOf(process.stdout));
  const wrap = (line: string): string[] => layout.wrap(line.trimStart(), line.startsWith(' ') ? '  ' : '');
  const paragraphs = [...summary.map((lines) => lines.flatMap(wrap)), ...ending];
  process.stdout.write(`${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`);
}
