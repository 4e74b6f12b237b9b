import { readFileSync, statSync } from 'node:fs';
import { messageOf, printable } from '../text/printable.ts';

const MAX_BYTES = 4 * 1024 * 1024;

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

/** A file's text, in any Unicode form that an editor or PowerShell saves, with plain line ends. */
export function readTextFile(path: string): string {
  try {
    if (statSync(path).size > MAX_BYTES) throw new Error('it is larger than 4 MiB');
    const bytes = readFileSync(path);
    const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
    if (text.includes('\0')) throw new Error('it is not UTF-8 or UTF-16 text');
    // Joining files leaves a byte-order mark at the start of a later line.
    return text.replace(/\r+\n?/g, '\n').replace(/^\uFEFF+/gm, '');
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new Error(`cannot read ${printable(path, 300)}: ${cause}`, { cause: error });
  }
}

function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** A mounted secret, without the newline that it usually ends in. */
export function readSecretFile(path: string): string {
  const secret = readTextFile(path).trim();
  if (secret === '') throw new Error(`${printable(path, 300)} is empty`);
  return secret;
}
