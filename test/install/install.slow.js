// Installs the package outside the checkout. npm works from the cache that `npm ci` has filled.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, program, ROOT } from '../support/program.js';
import { FULL, scene } from '../support/scene.js';

const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(?!config_(cache|registry|userconfig)$)/.test(name),
);
const env = { ...Object.fromEntries(inherited), npm_config_offline: 'true', npm_config_audit: 'false' };
const exec = (command, args, cwd) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

/** The working tree as a fresh clone has it: no node_modules and no dist. */
function source() {
  const copy = folder();
  const files = exec('git', ['ls-files', '--cached', '--others', '--exclude-standard'], ROOT)
    .trim()
    .split('\n');
  for (const name of files.filter((each) => existsSync(join(ROOT, each))))
    cpSync(join(ROOT, name), join(copy, name));
  return copy;
}

function tarball() {
  const copy = source();
  exec('npm', ['ci', '--ignore-scripts'], copy);
  return join(copy, exec('npm', ['pack', '--silent'], copy).trim());
}

function gitUrl() {
  const copy = source();
  exec('git', ['init'], copy);
  exec('git', ['add', '.'], copy);
  exec('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'test'], copy);
  return `git+file://${copy}`;
}

test.each([
  ['npm pack', tarball, ['--global'], 'bin', 'lib/node_modules'],
  ['a git URL', gitUrl, ['--global'], 'bin', 'lib/node_modules'],
  ['a git URL into a project', gitUrl, [], 'node_modules/.bin', 'node_modules'],
])(
  'installed from %s, the demo and a real run work',
  async (_, from, flags, bin, modules) => {
    const prefix = folder();
    exec('npm', ['install', ...flags, '--prefix', prefix, from()], prefix);
    const options = { command: [join(prefix, bin, 'canton-auto-topup')] };
    expect(readdirSync(join(prefix, modules, 'canton-auto-topup')).sort()).toEqual([
      '.env.example',
      'CHANGELOG.md',
      'CONTRIBUTING.md',
      'LICENSE',
      'README.md',
      'SECURITY.md',
      'bin',
      'dist',
      'docs',
      'package.json',
    ]);
    expect(readdirSync(join(prefix, modules, 'canton-auto-topup/dist'))).toContain(
      'canton-auto-topup.cdx.json',
    );

    const demo = await program(['demo'], {}, options);
    expect([demo.code, demo.stdout]).toEqual([0, expect.stringContaining('topped-up')]);
    const s = await scene();
    expect([(await program(['run'], s.env, options)).code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
  },
  300_000,
);

test('two builds, in different folders and at different times, give the same bytes', () => {
  const [first, second] = [tarball(), tarball()].map((path) =>
    createHash('sha256').update(readFileSync(path)).digest('hex'),
  );
  expect(second).toBe(first);
}, 300_000);
