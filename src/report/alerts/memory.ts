// Where the troubles are kept that people have been told of. A failure here costs a warning and a repeat, never more.
import { randomUUID } from 'node:crypto';
import { copyFileSync, existsSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import type { Logger } from 'pino';
import * as z from 'zod/mini';
import { readTextFile } from '../../config/text-file.ts';
import { messageOf, printable } from '../../text/printable.ts';
import type { Told } from './decide.ts';

export interface AlertMemory {
  recall(): readonly Told[];
  keep(told: readonly Told[]): void;
}

/** For the service. */
export function memoryInProcess(): AlertMemory {
  let kept: readonly Told[] = [];
  return { recall: () => kept, keep: (told) => void (kept = told) };
}

const VERSION = 1;
const timeSchema = z.pipe(z.pipe(z.string(), z.transform(Date.parse)), z.number());
const fileSchema = z.object({
  version: z.literal(VERSION),
  troubles: z.array(
    z.object({
      party: z.nullable(z.string()),
      contract: z.nullable(z.string()),
      code: z.string(),
      toldAt: timeSchema,
    }),
  ),
});

export const NO_STATE_FILE =
  'ALERT_STATE_FILE is not set, so a run cannot remember its alerts, and repeats them.';

/** For a run that exits. */
export function memoryInFile(path: string | undefined, log: Logger): AlertMemory {
  const warn = (text: string): void => log.warn({ code: 'alert-state' }, text);
  if (path === undefined) return { recall: () => (warn(NO_STATE_FILE), []), keep: () => undefined };

  const warnOfFile = (why: string): void =>
    warn(`ALERT_STATE_FILE ${printable(path, 300)} ${why}, so an alert may be repeated.`);
  let isUsable = true;
  function attempt<T>(work: () => T): T | undefined {
    try {
      return isUsable ? work() : undefined;
    } catch (error) {
      isUsable = false;
      warnOfFile(`cannot be written (${printable(messageOf(error), 300)})`);
      return undefined;
    }
  }
  function recall(file: string): readonly Told[] {
    const told = readState(file, warnOfFile);
    // A file that cannot be replaced may be out of date, and must not keep a trouble quiet.
    writeState(file, told);
    return told;
  }
  return {
    recall: () => attempt(() => recall(path)) ?? [],
    keep: (told) => attempt(() => writeState(path, told)),
  };
}

function readState(path: string, warn: (why: string) => void): readonly Told[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) {
    warn('does not exist yet');
    return [];
  }
  if (!stats.isFile()) throw new Error('it is not a plain file');
  try {
    return fileSchema.parse(JSON.parse(readTextFile(path))).troubles;
  } catch {
    // The path may be that of some other file, by mistake.
    copyFileSync(path, `${path}.damaged`);
    warn('is damaged or from a later release, and is set aside with the ending .damaged');
    return [];
  }
}

function writeState(path: string, told: readonly Told[]): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${randomUUID()}.tmp`;
  const troubles = told.map((each) => ({ ...each, toldAt: new Date(each.toldAt) }));
  try {
    writeFileSync(draft, `${JSON.stringify({ version: VERSION, troubles })}\n`, { mode: 0o600, flag: 'wx' });
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}
