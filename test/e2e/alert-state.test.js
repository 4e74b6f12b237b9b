// ALERT_STATE_FILE.
import { createHash } from 'node:crypto';
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { held, matching, stateWarnings } from '../support/chat.js';
import { BIN, file, folder, program } from '../support/program.js';
import { describeIf } from '../support/requirements.js';

test('it has a version and no secret, is replaced whole, and is left alone by a preview and by top-up', async () => {
  const s = await held();
  expect(stateWarnings(await s.run())).toEqual(matching(/does not exist yet/));
  const [first, text] = [statSync(s.path), readFileSync(s.path, 'utf8')];
  expect(JSON.parse(text)).toEqual({
    version: 2,
    installation: expect.any(String),
    incidents: [],
    troubles: [
      {
        party: s.env.ISSUER,
        contract: expect.stringMatching(/^\w{8}$/),
        code: 'run-limit',
        name: 'gold',
        kinds: ['CredentialBilling'],
        toldAt: expect.any(String),
      },
    ],
  });
  expect(first.mode & 0o777).toBe(0o600);

  for (const args of [['status'], ['doctor'], ['top-up', 'gold', '--yes']]) await s.command(args, s.settings);
  expect(statSync(s.path).mtimeMs).toBe(first.mtimeMs);
  expect([stateWarnings(await s.run()), readdirSync(dirname(s.path))]).toEqual([[], ['alerts.json']]);
});

test.each([
  ['cut short', '{"version":1,"troub'],
  ['from a later release', '{"version":3,"troubles":[]}'],
])('a file that is %s costs a warning and one repeat, and is kept aside', async (_, content) => {
  const s = await held();
  writeFileSync(s.path, content);
  const run = await s.run();
  expect([run.code, run.sent.length, stateWarnings(run)]).toEqual([3, 1, matching(/is damaged/)]);
  expect([await s.sent(), readFileSync(`${s.path}.damaged`, 'utf8')]).toEqual([[], content]);
});

test.each([
  ['unset', () => '', /is not set/],
  ['in a missing folder', (path) => join(path, 'alerts.json'), /cannot be written/],
  ['a folder', (path) => (mkdirSync(path), path), /not a plain file/],
])('a file that is %s costs a warning and a repeat at each run, and no payment', async (_, stage, words) => {
  const s = await held({ MAX_AMULET_PER_RUN: '9500' });
  const changes = { ALERT_STATE_FILE: stage(s.path) };
  await s.run(changes);
  s.world.addBilling({ credentialId: 'silver', deposit: 900 });
  const run = await s.run(changes);
  expect([run.code, run.results.silver, run.sent.length, stateWarnings(run)]).toEqual([
    3,
    'topped-up',
    1,
    matching(words),
  ]);
});

test('it is never one that holds settings', async () => {
  const s = await held();
  const [rules, env] = [file('rules.yaml', 'rules: []'), file('a.env', 'LOCK_RENEWAL_DAYS=7')];
  for (const ALERT_STATE_FILE of [rules, env])
    await s.command(['run', '--dotenv', env], { ...s.settings, TOPUP_RULES_FILE: rules, ALERT_STATE_FILE });
  expect([rules, env].map((path) => readFileSync(path, 'utf8'))).toEqual([
    'rules: []',
    'LOCK_RENEWAL_DAYS=7',
  ]);
});

test('it may be a link, and may have been saved by an editor', async () => {
  const s = await held();
  await s.run();
  writeFileSync(s.path, `\uFEFF${readFileSync(s.path, 'utf8').replaceAll('\n', '\r\n')}`);
  const link = join(folder(), 'link');
  symlinkSync(s.path, link);
  expect([await s.sent({ ALERT_STATE_FILE: link }), lstatSync(link).isSymbolicLink()]).toEqual([[], true]);
});

test('it is checked by doctor', async () => {
  const s = await held();
  const statusWith = async (ALERT_STATE_FILE) =>
    (await s.command(['doctor', '--json'], { ...s.settings, ALERT_STATE_FILE })).report.checks.find(
      ({ name }) => name === 'alerts',
    ).status;
  expect(await Promise.all([s.path, '', join(s.path, 'deeper')].map(statusWith))).toEqual([
    'ok',
    'warn',
    'warn',
  ]);
});

test('a file of version 1 opens whole: what lasts stays quiet, and what has ended is resolved', async () => {
  const s = await held({}, { due: [] });
  s.world.addAgreement({ deposit: 250 });
  const hashed = `${ACME}CommercialAgreement["${OPERATOR}","${OPERATOR}"]`;
  const contract = createHash('sha256').update(hashed).digest('hex').slice(0, 8);
  const toldAt = new Date();
  const troubles = [
    { party: ACME, contract, code: 'run-limit', toldAt },
    { party: ACME, contract, code: 'last-top-up', toldAt },
    { party: ACME, contract: null, code: 'wallet-low', toldAt },
  ];
  writeFileSync(s.path, `${JSON.stringify({ version: 1, troubles })}\n`);
  const run = await s.run();
  expect([stateWarnings(run), run.sent]).toEqual([
    [],
    matching(/\)\.\n• Resolved: acme\S+ \[wallet-low\]\n• utility\S+ is underfunded.*$/),
  ]);
  expect(await s.sent()).toEqual([]);
});

test('two installations that share it get a warning and repeats, and no false all-clear', async () => {
  const s = await held({ INSTALLATION_NAME: 'first' });
  await s.run();
  const second = await s.run({
    INSTALLATION_NAME: 'second',
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '1',
  });
  expect([second.code, second.sent, stateWarnings(second)]).toEqual([
    0,
    [],
    matching(/another installation's/),
  ]);
  expect(await s.sent()).toEqual(matching(/New: gold/));
});

describeIf(spawnSync('unshare', ['-rm', 'true']).status === 0, 'unshare, and mount namespaces')(
  'mounted as one file',
  () => {
    async function mounted(options) {
      const [s, source] = [await held(), file('on-the-host.json', '')];
      writeFileSync(s.path, '');
      const script = `mount --bind -o ${options} "${source}" "${s.path}" && exec "$@"`;
      const command = ['unshare', '-rm', 'sh', '-c', script, 'sh', process.execPath, BIN];
      const within = (name) => program([name], { ...s.env, ...s.settings }, { command });
      for (const name of ['run', 'run']) await within(name);
      return [s.texts().length, (await within('doctor')).stdout.match(/^\w+ +alerts .*/m)[0]];
    }

    test('it works', async () => {
      expect(await mounted('rw')).toEqual([1, expect.stringMatching(/^OK/)]);
    });

    test('and read-only, it repeats, and doctor says why', async () => {
      expect(await mounted('ro')).toEqual([2, expect.stringMatching(/^WARN .*cannot be written.*read-only/)]);
    });
  },
);
