// This program's reader of env files, and those of earlier releases, built from the git history.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { buildSync } from 'esbuild';
import { gatherEnvironment } from '../../src/config/environment.ts';
import { ROOT } from '../support/program.js';
import { isInClone, unpack } from '../support/releases.js';

export const OPTIONS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 200),
};

jest.setTimeout(60_000 + OPTIONS.numRuns * 20);

const scratch = mkdtempSync(join(tmpdir(), 'auto-topup-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function saved(content, index = 0) {
  const path = join(scratch, `${index}.env`);
  writeFileSync(path, content);
  return path;
}

/** Reads files with these contents, named 0.env, 1.env and so on. */
export const read = (contents, real = {}) => gatherEnvironment(real, contents.map(saved));

/** Undefined in a shallow clone or a source archive. */
export function readerOf(release) {
  if (!isInClone(release)) {
    process.stderr.write(`The reader of ${release} is not run: its commit is not in this clone.\n`);
    return undefined;
  }
  const folder = join(scratch, release);
  mkdirSync(folder);
  unpack(release, folder);
  const outfile = join(folder, 'reader.cjs');
  buildSync({
    entryPoints: [join(folder, 'src/config/environment.ts')],
    nodePaths: [join(ROOT, 'node_modules')],
    bundle: true,
    platform: 'node',
    outfile,
  });
  const old = createRequire(import.meta.url)(outfile);
  // From 1.2.0 on, it takes several files.
  return (content) => old.gatherEnvironment({}, release < '1.2.0' ? saved(content) : [saved(content)]);
}
