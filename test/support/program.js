import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const BIN = join(ROOT, 'bin/canton-auto-topup.js');

const cleanups = [];
export const afterTest = (cleanup) => cleanups.push(cleanup);
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

export function folder() {
  const path = mkdtempSync(join(tmpdir(), 'auto-topup-'));
  afterTest(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export function file(name, content) {
  const path = join(folder(), name);
  writeFileSync(path, content);
  return path;
}

export const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition, what = String(condition)) {
  const deadline = Date.now() + 30_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${what}`);
    await delay(10);
  }
}

/** Starts the built program with nothing but `env`, in an empty folder. */
export function launch(args, env = {}, { cwd = folder(), command = [process.execPath, BIN] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));

  const done = new Promise((resolve, reject) => child.on('error', reject).on('close', resolve)).then(
    (code) => {
      // These hold for every run of every test.
      const everything = output.stdout + output.stderr;
      expect(everything).not.toMatch(/^\s+at .+:\d+|Internal error|fetch failed|\(node:\d+\)/m);
      expect(everything).not.toMatch(/eyJ[\w-]+\.[\w-]+/);
      for (const secret of [
        env.OAUTH_CLIENT_SECRET,
        env.ALERT_WEBHOOK_URL,
        env.HEARTBEAT_URL,
        env.HEARTBEAT_FAIL_URL,
      ]) {
        if (secret) expect(everything).not.toContain(secret.trim());
      }
      return {
        code,
        ...output,
        get report() {
          return JSON.parse(output.stdout);
        },
        get logs() {
          return output.stderr
            .trimEnd()
            .split('\n')
            .filter(Boolean)
            .map((line) => JSON.parse(line));
        },
        /** The result of each contract, by name. */
        get results() {
          return Object.fromEntries(this.report.contracts.map(({ name, result }) => [name, result]));
        },
        /** The codes of one contract's reasons. */
        codes(name) {
          return this.contract(name).reasons.map(({ code }) => code);
        },
        contract(name) {
          return this.report.contracts.find((contract) => contract.name === name);
        },
      };
    },
  );
  afterTest(() => {
    child.kill('SIGKILL');
    return done;
  });
  return { child, output, done };
}

export const program = (args, env, options) => launch(args, env, options).done;
