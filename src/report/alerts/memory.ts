// The troubles that people have been told of, between runs. A failure here costs a warning and a repeat, never more.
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
export class MemoryInFile implements AlertMemory {
  /** Set once the file is known to be usable. */
  private target: string | undefined;

  constructor(
    private readonly path: string | undefined,
    private readonly log: Logger,
  ) {}

  recall(): readonly Told[] {
    if (this.path === undefined) {
      this.log.warn({ code: 'alert-state' }, NO_STATE_FILE);
      return [];
    }
    try {
      const { told = [], defect } = readState(this.path);
      // A file that cannot be replaced may be out of date, and must not keep a trouble quiet.
      writeState(this.path, told);
      this.target = this.path;
      if (defect) this.warn(defect);
      return told;
    } catch (error) {
      this.warn(unwritable(error));
      return [];
    }
  }

  keep(told: readonly Told[]): void {
    try {
      if (this.target) writeState(this.target, told);
    } catch (error) {
      this.warn(unwritable(error));
    }
  }

  private warn(defect: string): void {
    const text = `ALERT_STATE_FILE ${printable(this.path ?? '', 300)} ${defect}, so an alert may be repeated.`;
    this.log.warn({ code: 'alert-state' }, text);
  }
}

const unwritable = (error: unknown): string => `cannot be written (${printable(messageOf(error), 300)})`;

function readState(path: string): { told?: readonly Told[]; defect?: string } {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return { defect: 'does not exist yet' };
  if (!stats.isFile()) throw new Error('it is not a plain file');
  try {
    return { told: fileSchema.parse(JSON.parse(readTextFile(path))).troubles };
  } catch {
    // The path may be that of some other file, by mistake.
    copyFileSync(path, `${path}.damaged`);
    return { defect: 'is damaged or from a later release (a copy ends in .damaged)' };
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
