import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';

const QUIET_MS = 100;
const CTRL_C = '\u0003';

/** The question goes to stderr, so that stdout can still be redirected. */
export const canAsk = (): boolean => process.stdin.isTTY && process.stderr.isTTY;

/** Only `y` or `yes`, typed after the question, is a yes. Any other line, the end of input and a signal are a no. */
export async function askYesOrNo(question: string, signal: AbortSignal): Promise<boolean> {
  if (await discardTypedAhead(signal)) return false;
  process.stderr.write(`${question} [y/N] `);
  // The terminal edits the line itself, so Ctrl-C stays a signal.
  const lines = createInterface({ input: process.stdin, terminal: false });
  const [answer] = (await Promise.race([once(lines, 'line', { signal }), once(lines, 'close')]).catch(
    () => [],
  )) as (string | undefined)[];
  lines.close();
  if (answer === undefined) process.stderr.write('\n');
  return /^y(es)?$/i.test(answer?.trim() ?? '');
}

/** Raw mode also hands over a line that has no Enter yet. True if the person has interrupted. */
async function discardTypedAhead(signal: AbortSignal): Promise<boolean> {
  const { stdin } = process;
  let typed = '';
  const take = (keys: Buffer): void => void (typed += keys.toString());
  stdin.setRawMode(true).on('data', take);
  let seen;
  do {
    seen = typed.length;
    await setTimeout(QUIET_MS);
  } while (typed.length > seen && !signal.aborted);
  stdin.off('data', take).pause().setRawMode(false);
  return typed.includes(CTRL_C) || stdin.readableEnded;
}
