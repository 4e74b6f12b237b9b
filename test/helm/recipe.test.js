// The shell function topup, against a stand-in for kubectl.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { BIN, file, folder } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { scene } from '../support/scene.js';
import { CHART, render, withNotes } from './chart.js';

const KUBECTL = fileURLToPath(new URL('kubectl.js', import.meta.url));
const LOAD = `. "${join(CHART, 'topup.sh')}"`;
/** Stands in for the program: it prints each argument, logs a line, and ends in 3. */
const ECHO = `printf '[%s]' "$@"; echo "a log line, terminal: $TERMINAL" >&2; exit 3`;
const listed = (args) => args.map((arg) => `[${arg}]`).join('');

/** Runs `command` where kubectl is the stand-in, and where `program` is the script of canton-auto-topup. */
async function inCluster(state, [command, ...args], program = ECHO) {
  const bin = folder();
  const scripts = { kubectl: `exec "${process.execPath}" "${KUBECTL}" "$@"`, 'canton-auto-topup': program };
  for (const [name, script] of Object.entries(scripts))
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const CLUSTER = file('cluster.json', JSON.stringify({ namespace: 'default', ...state }));
  const env = { PATH: `${bin}:${process.env.PATH}`, CLUSTER };
  const child = spawn(command, args, { env, cwd: folder(), stdio: ['ignore', 'pipe', 'pipe'] });
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr, cluster: JSON.parse(readFileSync(CLUSTER, 'utf8')) };
}

const topup = (args, shell = 'sh', load = LOAD) => [shell, '-c', `${load}\ntopup "$@"`, shell, ...args];

describeWith('helm')('topup', () => {
  const AWKWARD = ['a name', `"it's"`, '$(ISSUER) $HOME `id` \\', '*', '', 'two\nlines', 'é; -- x'];

  test.each([
    ['sh', 'cronjob'],
    ['bash', 'deployment'],
  ])('in %s passes any arguments to the %s example, after its extraArgs', async (shell, example) => {
    const extraArgs = ['--dotenv', `/vault/it's "$HOME" \\.env`];
    const { objects } = render(example, { extraArgs, jsonReport: true });
    const args = ['top-up', ...AWKWARD, '--yes'];
    const { code, stdout, stderr } = await inCluster(
      { objects },
      topup(['canton-auto-topup', ...args], shell),
    );
    expect([code, stdout]).toEqual([3, listed([...extraArgs, ...args])]);
    expect(stderr).toContain('a log line, terminal: \n');
  });

  test('as the notes print it works in their namespace, with a Job that starts no run and is deleted', async () => {
    const { notes, of } = withNotes('cronjob');
    const [printed] = /^topup\(\) \($.*?^\)$/ms.exec(notes);
    // An interactive zsh takes no comments.
    expect(printed).not.toMatch(/^ *#/m);
    const args = ['history', '--month', '2026-11', '--csv'];
    const state = { namespace: 'canton', objects: of('CronJob') };
    const { stdout, cluster } = await inCluster(
      state,
      topup(['prod-canton-auto-topup', ...args], 'bash', printed),
    );
    expect([stdout, cluster.deleted, cluster.objects]).toEqual([listed(args), true, of('CronJob')]);
    expect(cluster.job.metadata).not.toHaveProperty('ownerReferences');
    expect(cluster.job.spec.template.spec.containers).toMatchObject([
      { command: ['sleep'], args: ['infinity'] },
    ]);
  });

  test("gives the real program's CSV and nothing else, with the credential of an env file", async () => {
    const s = await scene();
    await s.run();
    const { JSON_API_URL, SP_API_URL, OAUTH_OIDC_CONF_URL, OAUTH_CLIENT_SECRET } = s.env;
    const { objects } = render('cronjob', {
      settings: { JSON_API_URL, SP_API_URL, OAUTH_OIDC_CONF_URL, LOG_LEVEL: 'debug' },
      extraArgs: ['--dotenv', file('topup.env', `OAUTH_CLIENT_SECRET=${OAUTH_CLIENT_SECRET}`)],
      jsonReport: true,
    });
    const command = topup(['canton-auto-topup', 'history', '--days', '7', '--csv']);
    const { code, stdout } = await inCluster(
      { objects },
      command,
      `exec "${process.execPath}" "${BIN}" "$@"`,
    );
    expect([code, stdout]).toEqual([0, expect.stringMatching(/^time,.*,gold,top-up,/s)]);
    expect(stdout).not.toContain('"level"');
  });

  test.each([
    ['no command is given', ['canton-auto-topup'], {}, 2, /^Usage/],
    ['the name is unknown', ['other', 'run'], {}, 1, /^cronjob\/other not found\n$/],
    ['the pod never starts', ['canton-auto-topup', 'run'], { isFull: true }, 1, /timed out/],
  ])('runs nothing and leaves no Job when %s', async (_, args, state, exitCode, message) => {
    const { objects } = render('cronjob');
    const { code, stdout, stderr, cluster } = await inCluster({ objects, ...state }, topup(args));
    expect([code, stdout, stderr, cluster.objects]).toEqual([
      exitCode,
      '',
      expect.stringMatching(message),
      objects,
    ]);
  });
});

describeWith('helm', 'script')('topup in a terminal', () => {
  test('hands the terminal on, so that top-up can ask its question', async () => {
    const command = ['script', '-qec', `${LOAD}; topup canton-auto-topup top-up gold`, '/dev/null'];
    const { stdout } = await inCluster({ objects: render('deployment').objects }, command);
    expect(stdout).toContain('terminal: true');
  });
});
