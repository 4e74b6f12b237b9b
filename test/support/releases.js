// Earlier releases, from the git history.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const COMMITS = { '1.0.0': 'ab69c7d', '1.1.0': '0078a1b', '1.2.0': '0f2cd4d', '1.3.0': '654ee08' };

const cwd = fileURLToPath(new URL('../..', import.meta.url));

/** A shallow clone or a source archive lacks the commits. */
export const isInClone = (release) =>
  spawnSync('git', ['cat-file', '-e', COMMITS[release]], { cwd }).status === 0;

export function unpack(release, folder, path = '') {
  const input = execFileSync('git', ['archive', `${COMMITS[release]}:${path}`], { cwd, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-xf', '-'], { cwd: folder, input });
  return folder;
}
