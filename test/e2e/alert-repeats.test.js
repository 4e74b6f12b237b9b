// ALERT_REPEAT_HOURS, and HEARTBEAT_FAIL_URL.
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { held, matching, stateWarnings } from '../support/chat.js';
import { BAD_GATEWAY } from '../support/interceptors.js';
import { file, until } from '../support/program.js';
import { freePort, recorder, scene } from '../support/scene.js';

test('one trouble gives one alert although the contract is billed, a new one comes first, and one all-clear ends it', async () => {
  const s = await held();
  expect(await s.sent()).toEqual(matching(/exit code 3.*\n• New: gold is underfunded/));
  s.world.bill(s.gold, 10);
  expect(await s.sent()).toEqual([]);

  s.world.addBilling({ credentialId: 'silver', deposit: 900 });
  expect(await s.sent()).toEqual(matching(/\n• New: silver is underfunded.*\n• gold is underfunded/));
  const lifted = { MAX_AMULET_PER_RUN: '50000', ALERT_ON_TOPUP: 'true' };
  expect(await s.sent(lifted)).toEqual(
    matching(/all clear.*\n• Resolved: (gold and silver|silver and gold) \[run-limit\]\n• gold got 9760 CC/),
  );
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
  expect(await s.sent()).toEqual(
    matching(/exit code 3.*\n• Resolved: the run \[HTTP_502\]\n• gold is underfunded/),
  );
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
  expect([run.report.warnings, run.sent]).toMatchObject([
    [{ code }],
    matching(new RegExp(`exit code 0.*\n• New: .*\\[${code}\\]\n• This run could not look for: dear`)),
  ]);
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

test('an all-clear whose answer is lost does not keep the trouble quiet when it returns', async () => {
  const s = await held();
  await s.run();
  s.chat.reply.status = 'drop';
  expect(await s.sent({ MAX_AMULET_PER_RUN: '50000' })).toEqual(matching(...Array(3).fill(/all clear/)));
  s.chat.reply.status = 200;
  s.world.bill(s.gold, 9900);
  expect(await s.sent()).toEqual(matching(/New: gold/));
});

test('a 200 whose body is a refusal is no delivery, for a run and for doctor', async () => {
  const s = await held();
  s.chat.reply.body = 'Webhook message delivery failed with error: too many requests';
  const [run, doctor] = [await s.run(), await s.command(['doctor', '--test-alerts'], s.settings)];
  expect(run.stderr).toMatch(/refused the message: .*message delivery failed/);
  expect([doctor.code, doctor.stdout]).toEqual([
    3,
    expect.stringMatching(/^FAIL +alerts .*too many requests/m),
  ]);
  s.texts();
  s.chat.reply.body = '1';
  expect([await s.sent(), await s.sent()]).toEqual([matching(/New: gold/), []]);
});

test('what a long message has cut goes with the next, until all is told', async () => {
  const s = await held();
  for (let count = 0; count < 30; count++)
    s.world.addBilling({ credentialId: `c${count}`, deposit: 500 + count });
  const named = [];
  for (let sent = await s.sent(); sent.length > 0 && named.length < 40; sent = await s.sent())
    named.push(...sent[0].match(/(?<=New: )\w+/g));
  expect([named.length, new Set(named).size]).toEqual([31, 31]);
});

test('a read of the history that fails once does not make a known hold new', async () => {
  const s = await held({ MAX_AMULET_PER_RUN: '50000', TOPUP_COOLDOWN_HOURS: '72' });
  await s.run();
  s.world.bill(s.gold, 9900);
  expect(await s.sent()).toEqual(matching(/New: gold.*\[cooldown\]/));
  s.sandbox.intercept('history', () => BAD_GATEWAY);
  expect(await s.sent()).toEqual([expect.not.stringContaining('Resolved')]);
  s.sandbox.clearInterceptors();
  expect([await s.sent(), await s.sent()]).toEqual([[expect.not.stringContaining('New')], []]);
});

test('an operator that changes the fee receiver makes no trouble new', async () => {
  const s = await held();
  const agreement = s.world.addAgreement({ deposit: 250 });
  await s.run();
  s.world.changeTerms(agreement, { feeReceiver: party('other') });
  expect(await s.sent()).toEqual([]);
});

test('the trouble of a kind that is turned off has not ended', async () => {
  const s = await held();
  await s.run();
  expect(await s.sent({ ENABLE_CREDENTIAL_BILLING_TOPUP: 'false' })).toEqual([]);
  expect(await s.sent()).toEqual([]);
});

describe('a message', () => {
  test('gives one amount to send for each party, which is enough', async () => {
    const s = await held({ MAX_AMULET_PER_RUN: '50000' }, { coins: [1000], due: [] });
    for (const deposit of [400, 500]) s.world.addBilling({ credentialId: `c${deposit}`, deposit });
    expect((await s.sent())[0].match(/Send \d+ CC/g)).toEqual(['Send 18100 CC']);
    s.world.addCoin(18_100);
    expect((await s.run()).code).toBe(0);
  });

  test.each([
    ['every party', 'list', { ISSUER: `${ACME},${party('beta')}` }],
    ['every contract', 'rules', {}],
  ])('tells once of an outage that %s has met', async (_, route, settings) => {
    const s = await held({ MAX_AMULET_PER_RUN: '50000', ...settings }, { due: ['gold', 'silver'] });
    s.sandbox.intercept(route, () => BAD_GATEWAY);
    expect((await s.sent())[0].match(/^• .*/gm)).toEqual(matching(/502 Bad Gateway.*\[HTTP_502\]$/));
  });

  test('names the installation, and calls the program as it is called there', async () => {
    const s = await held({ INSTALLATION_NAME: 'prod/topup', ADVICE_COMMAND: 'topup main' });
    expect(await s.sent()).toEqual(
      matching(/^canton-auto-topup \(prod\/topup\) [^]*`topup main top-up gold`/),
    );
  });

  test('repeats the env files in its advice', async () => {
    const [s, path] = [await held(), file('my settings.env', 'LOCK_RENEWAL_DAYS=7')];
    await s.command(['run', '--dotenv', path], s.settings);
    expect(s.texts()[0]).toContain(`\`canton-auto-topup --dotenv '${path}' top-up gold\``);
  });
});

test('the service remembers without a file', async () => {
  const s = await held({ ALERT_STATE_FILE: '' });
  const service = s.start(['daemon', '--json'], { ...s.settings, AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *' });
  await until(() => service.output.stdout.split('\n').length > 3);
  service.child.kill();
  expect([stateWarnings(await service.done), s.texts()]).toEqual([[], matching(/New: gold/)]);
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

test('a reason that is too long for a message loses its middle, and is told once', async () => {
  const s = await held({ ADVICE_COMMAND: 'x'.repeat(5000) });
  expect([await s.sent(), await s.sent()]).toEqual([
    matching(/^(?=[^]{1,4000}$).*\n• New: .* … .*\[run-limit\]$/),
    [],
  ]);
});
