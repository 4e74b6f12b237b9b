import { closeSync, openSync, readSync } from 'node:fs';
import { messageOf, printable } from '../text/printable.ts';

const CAUSES: Partial<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'this user may not read it',
};

/** A file's text, in any Unicode form that an editor or PowerShell saves, with plain line ends. */
export function readTextFile(path: string, maxMiB = 4): string {
  try {
    const bytes = readBytes(path, maxMiB);
    const encoding = encodingOf(bytes);
    if (encoding !== 'utf-8') refuseAppendedUtf8(bytes);
    const text = new TextDecoder(encoding).decode(bytes);
    if (text.includes('\0')) throw new Error('it is not UTF-8 or UTF-16 text');
    // Joining files leaves a byte-order mark at the start of a later line.
    return text.replace(/\r+\n?/g, '\n').replace(/^\uFEFF+/gm, '');
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new Error(`cannot read ${printable(path, 300)}: ${cause}`, { cause: error });
  }
}

/** A pipe has no size to ask for, so the limit is kept while reading. */
function readBytes(path: string, maxMiB: number): Buffer {
  const maxBytes = maxMiB * 2 ** 20;
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(maxBytes + 1);
    for (let size = 0; size <= maxBytes;) {
      const count = readSync(descriptor, buffer.subarray(size));
      if (count === 0) return buffer.subarray(0, size);
      size += count;
    }
    throw new Error(`it is larger than ${maxMiB} MiB`);
  } finally {
    closeSync(descriptor);
  }
}

/** A setting that another shell added to a UTF-16 file would be decoded as Chinese characters. */
function refuseAppendedUtf8(bytes: Buffer): void {
  const raw = bytes.toString('latin1');
  const start = raw.search(/[a-z]{2}_[a-z_]{3,50} ?=|ISSUER=/i);
  if (start < 0) return;
  const line = raw.slice(0, start).split('\n').length;
  throw new Error(`it is UTF-16, but line ${line} is UTF-8; save it in one encoding`);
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
