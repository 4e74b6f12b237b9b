// ALERT_REPEAT_HOURS, its state file, and HEARTBEAT_FAIL_URL.
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { BAD_GATEWAY } from '../support/interceptors.js';
import { file, folder, until } from '../support/program.js';
import { freePort, recorder, scene } from '../support/scene.js';

/** `gold` is held by a pause. Each run gives the texts that it sent. */
async function held(more) {
  const [s, chat, path] = [await scene(), await recorder(), join(folder(), 'alerts.json')];
  const settings = {
    MAX_AMULET_PER_RUN: '0',
    ALERT_WEBHOOK_URL: `${chat.url}/secret-hook`,
    ALERT_REPEAT_HOURS: '24',
    ALERT_STATE_FILE: path,
    ...more,
  };
  const texts = () => chat.received.splice(0).map(({ body }) => JSON.parse(body).text);
  const run = async (changes) => Object.assign(await s.run({ ...settings, ...changes }), { sent: texts() });
  return { ...s, path, settings, texts, run, sent: async (changes) => (await run(changes)).sent };
}
const stateWarnings = ({ logs }) => logs.filter(({ code }) => code === 'alert-state').map(({ msg }) => msg);
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test('one trouble gives one alert although the contract is billed, a new one comes first, and one all-clear ends it', async () => {
  const s = await held();
  expect(await s.sent()).toEqual(matching(/exit code 3.*\n• New: gold is underfunded/));
  s.world.bill(s.gold, 10);
  expect(await s.sent()).toEqual([]);

  s.world.addBilling({ credentialId: 'silver', deposit: 900 });
  expect(await s.sent()).toEqual(matching(/\n• New: silver is underfunded.*\n• gold is underfunded/));
  const lifted = { MAX_AMULET_PER_RUN: '50000', ALERT_ON_TOPUP: 'true' };
  expect(await s.sent(lifted)).toEqual(matching(/all clear.*\n• gold got 9760 CC/));
  expect(await s.sent(lifted)).toEqual([]);
});

test('a lasting trouble is repeated after the period, and a receipt goes meanwhile', async () => {
  const s = await held({ MAX_AMULET_PER_RUN: '9500', ALERT_ON_TOPUP: 'true' });
  await s.run();
  s.world.addBilling({ credentialId: 'silver', deposit: 900 });
  expect(await s.sent()).toEqual(matching(/locked 9100 CC.*\n• silver got/));
  expect(await s.sent({ ALERT_REPEAT_HOURS: '0.00001' })).toEqual(matching(/\n• gold is underfunded/));
});

test('an early warning alerts only under ALERT_REPEAT_HOURS, and is not cleared by a run that cannot look', async () => {
  const s = await held({ MAX_AMULET_PER_RUN: '50000' });
  s.world.revokeCredential('gold');
  expect(await s.sent({ ALERT_REPEAT_HOURS: '0' })).toEqual([]);
  expect(await s.sent()).toEqual(matching(/exit code 0.*\n• New: gold is healthy\. Its credential/));
  s.sandbox.ledger.packages.delete('utility-credential-v0');
  expect(await s.sent()).toEqual([]);
  s.sandbox.ledger.packages.add('utility-credential-v0');
  s.world.addCredential('gold');
  expect(await s.sent()).toEqual(matching(/all clear/));
});

test('an outage is one more trouble, and does not make the old one new', async () => {
  const s = await held();
  await s.run();
  s.sandbox.intercept('end', () => BAD_GATEWAY);
  expect([await s.sent(), await s.sent()]).toEqual([matching(/exit code 1.*\n• New: .*502/), []]);
  s.sandbox.clearInterceptors();
  expect(await s.sent()).toEqual([]);
});

test.each([
  ['the scan proxy is down', (s) => s.sandbox.intercept('rounds', () => BAD_GATEWAY), 'scan-proxy-down'],
  ['no round is open', (s) => s.sandbox.scan.replaceRounds({ ageMs: -3_600_000 }), 'no-price'],
])('no all-clear goes for a deposit that cannot pay its bill while %s', async (_, losePrice, code) => {
  const s = await held();
  s.world.close(s.gold);
  s.world.addBilling({ credentialId: 'dear', deposit: 1500, feePerDayUsd: 300 });
  expect(await s.sent()).toEqual(matching(/New: dear .*cannot pay its next bill/));
  losePrice(s);
  const run = await s.run();
  expect([run.report.warnings, run.sent]).toMatchObject([[{ code }], []]);
});

test('the trouble of a second contract that only its id tells from the first is new', async () => {
  const s = await held();
  const [, second] = [250, 5000].map((deposit) => s.world.addAgreement({ deposit }));
  await s.run();
  s.world.bill(second, 4500);
  expect(await s.sent()).toEqual(matching(/New: utility/));
});

test('many troubles do not crowd out the receipt', async () => {
  const s = await held({ MAX_AMULET_PER_RUN: '9750', ALERT_ON_TOPUP: 'true' });
  for (let count = 0; count < 40; count++)
    s.world.addBilling({ credentialId: `c${count}`, deposit: 500 + count });
  expect(await s.sent()).toEqual(matching(/more; see the log\.\n• gold got 9750 CC/));
});

test('an alert or an all-clear that was not delivered goes again', async () => {
  const s = await held();
  const down = { ALERT_WEBHOOK_URL: `http://127.0.0.1:${await freePort()}/hook` };
  await s.run(down);
  expect(await s.sent()).toEqual(matching(/New: gold/));
  await s.run({ ...down, MAX_AMULET_PER_RUN: '50000' });
  expect(await s.sent()).toEqual(matching(/all clear/));
});

test('the service remembers without a file', async () => {
  const s = await held({ ALERT_STATE_FILE: '' });
  const service = s.start(['daemon', '--json'], { ...s.settings, AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *' });
  await until(() => service.output.stdout.split('\n').length > 3);
  service.child.kill();
  expect([stateWarnings(await service.done), s.texts()]).toEqual([[], matching(/New: gold/)]);
});

describe('the state file', () => {
  test('has a version and no secret, is replaced whole, and is left alone by a preview and by top-up', async () => {
    const s = await held();
    expect(stateWarnings(await s.run())).toEqual(matching(/does not exist yet/));
    const [first, text] = [statSync(s.path), readFileSync(s.path, 'utf8')];
    expect(JSON.parse(text)).toEqual({
      version: 1,
      troubles: [
        {
          party: s.env.ISSUER,
          contract: expect.stringMatching(/^\w{8}$/),
          code: 'run-limit',
          toldAt: expect.any(String),
        },
      ],
    });
    expect(first.mode & 0o777).toBe(0o600);

    for (const args of [['status'], ['doctor'], ['top-up', 'gold', '--yes']])
      await s.command(args, s.settings);
    expect(statSync(s.path).mtimeMs).toBe(first.mtimeMs);
    expect([stateWarnings(await s.run()), readdirSync(dirname(s.path))]).toEqual([[], ['alerts.json']]);
  });

  test.each([
    ['cut short', '{"version":1,"troub'],
    ['empty', ''],
    ['from a later release', '{"version":2,"troubles":[]}'],
  ])('that is %s costs a warning and one repeat, and is kept aside', async (_, content) => {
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
  ])('that is %s costs a warning and a repeat at each run, and no payment', async (_, stage, words) => {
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

  test('is never one that holds settings', async () => {
    const s = await held();
    const [rules, env] = [file('rules.yaml', 'rules: []'), file('a.env', 'LOCK_RENEWAL_DAYS=7')];
    for (const ALERT_STATE_FILE of [rules, env])
      await s.command(['run', '--dotenv', env], { ...s.settings, TOPUP_RULES_FILE: rules, ALERT_STATE_FILE });
    expect([rules, env].map((path) => readFileSync(path, 'utf8'))).toEqual([
      'rules: []',
      'LOCK_RENEWAL_DAYS=7',
    ]);
  });

  test('may be a link, and may have been saved by an editor', async () => {
    const s = await held();
    await s.run();
    writeFileSync(s.path, `\uFEFF${readFileSync(s.path, 'utf8').replaceAll('\n', '\r\n')}`);
    const link = join(folder(), 'link');
    symlinkSync(s.path, link);
    expect([await s.sent({ ALERT_STATE_FILE: link }), lstatSync(link).isSymbolicLink()]).toEqual([[], true]);
  });

  test('is checked by doctor', async () => {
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
});

test('each real run calls one of the two heartbeats, and a preview neither', async () => {
  const [s, monitor] = [await scene(), await recorder()];
  const urls = { HEARTBEAT_URL: `${monitor.url}/well`, HEARTBEAT_FAIL_URL: `${monitor.url}/fail` };
  for (const more of [
    { DRY_RUN: 'true', MAX_AMULET_PER_RUN: '0' },
    { MAX_AMULET_PER_RUN: '0' },
    { OAUTH_CLIENT_ID: 'wrong' },
    {},
  ])
    await s.run({ ...urls, ...more });
  expect(monitor.received.map(({ method, url }) => method + url)).toEqual([
    'GET/fail',
    'GET/fail',
    'GET/well',
  ]);
});
