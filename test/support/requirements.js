import { spawnSync } from 'node:child_process';

function skip(what) {
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return describe.skip;
}

/** `describe`, for tests that need something a fresh clone lacks. With NO_SKIPPED_TESTS, a lack is a failure. */
export function describeIf(present, what) {
  if (present) return describe;
  if (process.env.NO_SKIPPED_TESTS) throw new Error(`These tests need ${what}`);
  return skip(what);
}

/** For tests that need files which cannot be installed. They are skipped unless the variable names a folder. */
export const describeWithFolder = (variable) => (process.env[variable] ? describe : skip(variable));

export function describeWith(...tools) {
  const missing = tools.filter((tool) => spawnSync(tool, ['--help']).error);
  return describeIf(missing.length === 0, `${missing.join(' and ')} on the PATH`);
}
