import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** The question goes to stderr, so that stdout can still be redirected. */
export const canAsk = (): boolean => process.stdin.isTTY && process.stderr.isTTY;

/** Only `y` or `yes` is a yes. Any other line, the end of input and a signal are a no. */
export async function askYesOrNo(question: string, signal: AbortSignal): Promise<boolean> {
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
