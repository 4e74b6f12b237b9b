// Builds the program when npm installs or packs it, and mends two faults of `npm install --global <git URL>`.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { env } = process;

// npm prepares its temporary clone with a second install, which inherits --global and so brings no dependencies.
if (!existsSync('node_modules/esbuild')) {
  const here = ['--global=false', '--location=project', '--prefix', '.'];
  const args = [env.npm_execpath, 'ci', '--ignore-scripts', '--include=dev', ...here];
  execFileSync(process.execPath, args, { stdio: ['ignore', 2, 2] });
}

// It also puts a link to the clone where the package is about to be unpacked, and the clone is then deleted.
// This script runs once within that second install and once after it.
const clone = realpathSync('.');
if (basename(clone).startsWith('git-clone') && env.npm_config_global_prefix && !env._PACOTE_NO_PREPARE_) {
  const lib = process.platform === 'win32' ? '' : 'lib';
  const installed = join(env.npm_config_global_prefix, lib, 'node_modules', env.npm_package_name);
  if (existsSync(installed) && realpathSync(installed) === clone) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}

await import('./build.js');
