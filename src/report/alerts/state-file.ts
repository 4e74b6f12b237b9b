// The memory of a run that exits. A failure here costs a warning and a repeat, never more.
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  copyFileSync,
  existsSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import type { Logger } from 'pino';
import type { Config } from '../../config/config.ts';
import { readTextFile } from '../../config/text-file.ts';
import { messageOf, printable } from '../../text/printable.ts';
import { shortHash } from '../keys.ts';
import { type AlertMemory, NOTHING_REMEMBERED, type Remembered } from './memory.ts';
import { formatState, looksLikeState, parseState } from './state-format.ts';

export const NO_STATE_FILE =
  'ALERT_STATE_FILE is not set, so a run cannot remember its alerts, and repeats them.';

/** Enough for several troubles of each of 10,000 contracts. */
const MAX_MIB = 16;

export class StateFile implements AlertMemory {
  private readonly installation: string;
  /** Set once the file is known not to be some other file, which must not be overwritten. */
  private mayWrite = false;
  private hasWarned = false;

  constructor(
    private readonly path: string,
    { installationName, ledgerUrl, parties }: Config,
    private readonly log: Logger,
  ) {
    this.installation = shortHash(JSON.stringify([installationName, ledgerUrl.origin, parties.toSorted()]));
  }

  recall(): Remembered {
    try {
      const { remembered = NOTHING_REMEMBERED, defect, isNew } = this.read(true);
      if (isNew) tryWriting(this.path);
      this.mayWrite = true;
      if (defect) this.warn(defect);
      return remembered;
    } catch (error) {
      this.warn(unusable(error));
      return NOTHING_REMEMBERED;
    }
  }

  keep(remembered: Remembered): boolean {
    try {
      if (this.mayWrite) write(this.path, formatState({ ...remembered, installation: this.installation }));
      return this.mayWrite;
    } catch (error) {
      this.warn(unusable(error));
      return false;
    }
  }

  /** For `doctor`: tries the reading and writing of a run, and leaves what the file holds. Undefined if all is well. */
  diagnose(): string | undefined {
    try {
      const { defect, isNew } = this.read(false);
      tryWriting(this.path);
      return defect && !isNew ? this.describe(defect) : undefined;
    } catch (error) {
      return this.describe(unusable(error));
    }
  }

  private read(keepDamagedAside: boolean): { remembered?: Remembered; defect?: string; isNew?: true } {
    const stats = statSync(this.path, { throwIfNoEntry: false });
    if (!stats) return { defect: 'does not exist yet', isNew: true };
    if (!stats.isFile()) throw new Error('it is not a plain file');
    // A file must be there before it can be mounted.
    if (stats.size === 0) return { defect: 'is empty', isNew: true };

    const state = parseState(textOrNothing(this.path));
    if (!state) {
      if (keepDamagedAside) keepAside(this.path);
      return { defect: 'is damaged or from a later release (a run keeps a copy that ends in .damaged)' };
    }
    if ((state.installation ?? this.installation) === this.installation) return { remembered: state };
    // Each incident names its installation, and would otherwise never be told.
    const remembered = { troubles: [], incidents: state.incidents };
    return { remembered, defect: "is another installation's (the name, ISSUER or JSON_API_URL differs)" };
  }

  private describe(defect: string): string {
    return `ALERT_STATE_FILE ${printable(this.path, 300)} ${defect}, so an alert may be repeated.`;
  }

  private warn(defect: string): void {
    if (!this.hasWarned) this.log.warn({ code: 'alert-state' }, this.describe(defect));
    this.hasWarned = true;
  }
}

const unusable = (error: unknown): string => `cannot be written (${printable(messageOf(error), 300)})`;

function textOrNothing(path: string): string {
  try {
    return readTextFile(path, MAX_MIB);
  } catch {
    return '';
  }
}

/** The path may be that of some other file, by mistake. Without a copy, such a file is left as it is. */
function keepAside(path: string): void {
  try {
    copyFileSync(path, `${path}.damaged`);
  } catch (error) {
    if (!looksLikeState(textOrNothing(path))) throw error;
  }
}

/** A file that is mounted by itself cannot be replaced, and its folder may be read-only. It is then written in place. */
function write(path: string, text: string): void {
  try {
    withDraft(path, text, renameSync);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (!existsSync(path) || !['EBUSY', 'EROFS', 'EACCES', 'EPERM', 'EXDEV'].includes(code)) throw error;
    writeFileSync(path, text);
  }
}

function withDraft(path: string, text: string, use: (draft: string, target: string) => void): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = `${target}.${randomUUID()}.tmp`;
  try {
    writeFileSync(draft, text, { mode: 0o600, flag: 'wx' });
    use(draft, target);
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}

/** A new file would belong to the user of `doctor`, so one is made only where nothing less can tell. */
function tryWriting(path: string): void {
  if (!existsSync(path)) {
    withDraft(path, '', () => undefined);
    return;
  }
  try {
    closeSync(openSync(path, 'r+'));
  } catch {
    write(path, readFileSync(path, 'utf8'));
  }
}
