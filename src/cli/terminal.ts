import pino, { type Logger } from 'pino';
import { type Environment, SettingsReader } from '../config/settings.ts';
import type { Progress } from '../run/context.ts';
import type { Screen } from '../text/layout.ts';

const BAR_CELLS = 20;
const CLEAR_LINE = '\r\u001b[K';

/** A pipe or a file gets this width. */
const PAGE_WIDTH = 100;

export function screenOf(stream: NodeJS.WriteStream): Screen {
  const terminal = Boolean(stream.isTTY as boolean | undefined);
  // A terminal that does not know its size says 0.
  const columns = terminal ? stream.columns || 80 : PAGE_WIDTH;
  return { terminal, columns, colour: takesEscapes(stream) && !process.env.NO_COLOR };
}

function takesEscapes(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY as boolean | undefined) && process.env.TERM !== 'dumb';
}

/** Standard error: the log, and on a terminal one line of progress below it. */
export interface Terminal {
  readonly log: Logger;
  readonly readable: boolean;
  /** An empty text removes the line. */
  readonly showStatus: (text: string) => void;
  /** Says why a command does nothing, whatever LOG_LEVEL is. */
  readonly refuse: (message: string, code?: string) => void;
}

export async function openTerminal(environment: Environment): Promise<Terminal> {
  const { stderr } = process;
  const settings = new SettingsReader(environment);
  const readable = (settings.get('LOG_FORMAT') ?? (stderr.isTTY ? 'pretty' : 'json')) === 'pretty';
  const format = readable
    ? (await import('pino-pretty')).default.prettyFactory({
        colorize: screenOf(stderr).colour,
        hideObject: true,
        translateTime: 'SYS:HH:MM:ss',
      })
    : (line: string) => line;

  let status = '';
  const write = (line: string): void =>
    void stderr.write(status ? CLEAR_LINE + format(line) + status : format(line));
  const log = pino(
    {
      level: settings.get('LOG_LEVEL'),
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write },
  );
  const showStatus = (text: string): void => {
    if (!readable || !takesEscapes(stderr) || text === status) return;
    // A line that wraps could not be cleared again.
    status = text.slice(0, screenOf(stderr).columns - 1);
    stderr.write(CLEAR_LINE + status);
  };
  const refuse = (message: string, code?: string): void => {
    showStatus('');
    log.child({}, { level: 'error' }).error({ code }, message);
  };
  return { log, readable, showStatus, refuse };
}

export function progressLine({ done, total }: Progress): string {
  const filled = Math.round((done / total) * BAR_CELLS);
  return `Topping up ${'█'.repeat(filled)}${'░'.repeat(BAR_CELLS - filled)} ${done} of ${total}`;
}

/** Writes one piece at a time, so that they do not pile up in memory. It stops if the reader goes away. */
export async function print(pieces: Iterable<string> | AsyncIterable<string>): Promise<void> {
  for await (const piece of pieces) {
    const readerHasGone = await new Promise((resolve) => process.stdout.write(piece, resolve));
    if (readerHasGone) return;
  }
}
