import { spawnSync } from 'node:child_process';

/** `describe`, for tests that need something a fresh clone lacks. With NO_SKIPPED_TESTS, a lack is a failure. */
export function describeIf(present, what) {
  if (present) return describe;
  if (process.env.NO_SKIPPED_TESTS) throw new Error(`These tests need ${what}`);
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return describe.skip;
}

export function describeWith(...tools) {
  const missing = tools.filter((tool) => spawnSync(tool, ['--help']).error);
  return describeIf(missing.length === 0, `${missing.join(' and ')} on the PATH`);
}
