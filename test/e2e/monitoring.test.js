import { spawn, spawnSync } from 'node:child_process';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { preceded } from '../support/interceptors.js';
import { samples, valuesOf } from '../support/metrics.js';
import { afterTest, until } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { freePort, recorder, scene } from '../support/scene.js';

const HOSTILE = 'a"} 1\nforged_metric 1\r{"level":"forged"}\u001b[2J\u009b2J\u202e\u2028\\ <!channel> @here';

test('pushes the figures of a run', async () => {
  const [s, gateway] = [await scene(), await recorder()];
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.mergeCoins()),
    1,
  );
  await s.run({ PUSHGATEWAY_URL: gateway.url.replace('//', '//me:pw@') });
  const [{ method, url, body, headers }] = gateway.received;
  expect([method, url, headers.authorization]).toEqual([
    'PUT',
    expect.stringMatching(/^\/metrics\/job\/canton-auto-topup\/instance\/acme-\w{8}$/),
    `Basic ${btoa('me:pw')}`,
  ]);
  const expected = {
    deposit_cc: 10_000,
    deposit_min_cc: 1000,
    deposit_max_cc: 10_000,
    deposit_runway_seconds: 1528.11 * 86_400,
    wallet_balance_cc: 90_250,
    last_run_locked_cc: 9750,
    last_run_retries: 1,
    last_run_exit_code: 0,
    last_run_traffic_bytes: 5581,
  };
  for (const [name, value] of Object.entries(expected))
    expect([name, valuesOf(body, name)]).toEqual([name, [expect.closeTo(value)]]);
  expect(samples(body)['last_run_contracts{result="topped-up"}']).toBe(1);
  expect(samples(body).last_success_timestamp_seconds).toBeCloseTo(Date.now() / 1000, -2);
  expect(samples(body).last_run_duration_seconds).toBeGreaterThan(0);
});

test('labels stay the same when ids change, twins stay apart, and unknown traffic is absent', async () => {
  const [s, gateway] = [await scene({ version: '3.4.11' }), await recorder()];
  s.world.addBilling({ credentialId: 'gold', deposit: 5000 });
  await s.run({ PUSHGATEWAY_URL: gateway.url });
  s.world.bill(s.gold, 1);
  await s.run({ PUSHGATEWAY_URL: gateway.url });
  const [first, second] = gateway.received.map(({ body }) =>
    Object.keys(samples(body))
      .filter((series) => series.startsWith('deposit_cc'))
      .sort(),
  );
  expect(first).toHaveLength(2);
  expect(second).toEqual(first);
  expect(gateway.received[0].body).not.toContain('traffic');
});

test('what is used of the daily limit is given when a top-up was due, and is absent otherwise', async () => {
  const [s, gateway] = [await scene(), await recorder()];
  const settings = { PUSHGATEWAY_URL: gateway.url, MAX_AMULET_PER_DAY: '30000' };
  await s.run(settings);
  await s.run(settings);
  s.world.bill(s.gold, 9500);
  await s.run(settings);
  const figures = gateway.received.map(({ body }) => [
    samples(body).daily_limit_cc,
    samples(body).daily_limit_used_cc,
  ]);
  expect(figures).toEqual([
    [30_000, 9750],
    [30_000, undefined],
    [30_000, 19_250],
  ]);
});

test('a dry run pushes and posts nothing', async () => {
  const [s, sink] = [await scene({ coins: [] }), await recorder()];
  const { code } = await s.run({
    DRY_RUN: 'true',
    PUSHGATEWAY_URL: sink.url,
    ALERT_WEBHOOK_URL: `${sink.url}/hook`,
  });
  expect([code, sink.received]).toEqual([3, []]);
});

test.each([
  ['refuses', async () => (await recorder(500)).url, 'HTTP 500'],
  ['is down', async () => `http://127.0.0.1:${await freePort()}`, 'ECONNREFUSED'],
])('a receiver that %s is a warning, and changes no exit code', async (_, receiver, cause) => {
  const [s, url] = [await scene({ coins: [10_000] }), await receiver()];
  const settings = { PUSHGATEWAY_URL: url, ALERT_WEBHOOK_URL: `${url}/T0/hush`, LOG_LEVEL: 'debug' };
  expect((await s.run(settings)).code).toBe(0);
  s.world.bill(s.gold, 9999);
  const { code, logs, stderr } = await s.run(settings);
  expect(code).toBe(3);
  expect(logs.filter(({ level, msg }) => level === 'warn' && msg.includes(cause))).toHaveLength(2);
  expect(stderr).not.toContain('hush');
});

test('a hostile credentialId stays text in the table, the logs, the report, the metrics and the alert', async () => {
  const [s, sink] = [await scene({ coins: [], due: [HOSTILE] }), await recorder()];
  const json = await s.run({ PUSHGATEWAY_URL: sink.url, ALERT_WEBHOOK_URL: `${sink.url}/hook` });
  const table = await s.command(['run'], { LOG_FORMAT: 'pretty' });
  const doctor = await s.command(['doctor']);
  const metrics = sink.received.find(({ url }) => url !== '/hook').body;
  const alert = JSON.parse(sink.received.find(({ url }) => url === '/hook').body).text;

  expect(json.report.contracts[0].name).toBe(HOSTILE);
  for (const output of [
    json.stdout,
    json.stderr,
    table.stdout,
    table.stderr,
    doctor.stdout,
    metrics,
    alert,
  ]) {
    // The table cuts a long name in the middle.
    expect(output).toMatch(/forged_metric|u000aforge.*…/);
    expect(output).not.toMatch(/^forged|^\{"level":"forged/m);
    expect(output.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e\u2028]/u);
  }
  expect(alert).not.toMatch(/<|@here/);
});

test.each([
  ['refuses', async () => (await recorder(401)).url, 3, /HTTP 401\. Check PUSHGATEWAY_URL/],
  ['is down', async () => `http://127.0.0.1:${await freePort()}`, 1, /ECONNREFUSED\. Check PUSHGATEWAY_URL/],
])('doctor fails when the Pushgateway %s', async (_, urlOf, exitCode, text) => {
  const { code, report } = await (
    await scene()
  ).command(['doctor', '--json'], { PUSHGATEWAY_URL: await urlOf() });
  expect([code, report.checks.at(-1)]).toEqual([
    exitCode,
    { name: 'Pushgateway', status: 'fail', text: expect.stringMatching(text) },
  ]);
});

describeWith('prometheus-pushgateway', 'promtool')('with a real Pushgateway', () => {
  async function pushgateway() {
    const url = `http://127.0.0.1:${await freePort()}`;
    const child = spawn(
      'prometheus-pushgateway',
      [`--web.listen-address=${new URL(url).host}`, '--persistence.file='],
      { stdio: 'ignore' },
    );
    afterTest(() => child.kill());
    await until(() =>
      fetch(`${url}/-/ready`).then(
        ({ ok }) => ok,
        () => false,
      ),
    );
    return { settings: { PUSHGATEWAY_URL: url }, scrape: async () => (await fetch(`${url}/metrics`)).text() };
  }

  test('a run that fails at sign-in is pushed, and does not erase the last success', async () => {
    const [s, { settings, scrape }] = [await scene({ due: ['gold', HOSTILE] }), await pushgateway()];
    await s.run(settings);
    const before = await scrape();
    await s.run({ ...settings, OAUTH_CLIENT_SECRET: 'wrong-secret' });
    const after = await scrape();
    expect([before, after].map((text) => valuesOf(text, 'last_run_exit_code'))).toEqual([[0], [3]]);
    expect(valuesOf(after, 'last_success_timestamp_seconds')).toEqual(
      valuesOf(before, 'last_run_timestamp_seconds'),
    );
    expect(valuesOf(after, 'deposit_cc')).toEqual([10_000, 10_000]);
  });

  test('doctor finds it, or a wrong path to it, and pushes nothing', async () => {
    const [s, { settings, scrape }] = [await scene(), await pushgateway()];
    const urls = ['', '/metrics/job/a/namespace/b', '/wrong'].map((path) => settings.PUSHGATEWAY_URL + path);
    const runs = await Promise.all(urls.map((PUSHGATEWAY_URL) => s.command(['doctor'], { PUSHGATEWAY_URL })));
    expect(runs.map(({ code, stdout }) => [code, /^(\w+) +Pushgateway/m.exec(stdout)[1]])).toEqual([
      [0, 'OK'],
      [0, 'OK'],
      [3, 'FAIL'],
    ]);
    expect(await scrape()).not.toMatch(/canton_auto_topup|push_time_seconds/);
  });

  test('its reason for refusing a push is in the log', async () => {
    const [s, { settings }] = [await scene(), await pushgateway()];
    const body = '# TYPE canton_auto_topup_retry_budget counter\ncanton_auto_topup_retry_budget 1\n';
    await fetch(`${settings.PUSHGATEWAY_URL}/metrics/job/other`, { method: 'PUT', body });
    const { code, stderr } = await s.run(settings);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/HTTP 400: pushed metrics are invalid .*canton_auto_topup_retry_budget/),
    ]);
  });

  test('a failed run erases the figures that it does not know, but not the last success', async () => {
    const [s, { scrape, ...gateway }] = [await scene(), await pushgateway()];
    const settings = { PUSHGATEWAY_URL: `${gateway.settings.PUSHGATEWAY_URL}/metrics/job/one` };
    await s.run(settings);
    const before = await scrape();
    s.sandbox.store.commit([s.world.current(s.gold)], []);
    const { code, stderr } = await s.run({ ...settings, ISSUER: `${ACME},${party('other')}` });
    expect([code, stderr]).toEqual([3, expect.not.stringContaining('PUSHGATEWAY_URL')]);
    const after = await scrape();
    expect(before).toMatch(/topup_deposit_cc[^]*topup_last_run_traffic_bytes/);
    expect(after).not.toMatch(/topup_(deposit_|contract_result|last_run_traffic)/);
    expect(valuesOf(after, 'last_success_timestamp_seconds')).toEqual(
      valuesOf(before, 'last_run_timestamp_seconds'),
    );
  });

  test('a deposit whose coin is gone loses its amount, and has no runway left', async () => {
    const [s, { settings, scrape }] = [await scene({ due: [] }), await pushgateway()];
    s.world.addBilling({ credentialId: 'old', deposit: 5000, feePerDayUsd: '1', lockDays: -1 });
    await s.run({ ...settings, LOCK_RENEWAL_DAYS: '0' });
    expect(valuesOf(await scrape(), 'deposit_cc')).toEqual([5000]);
    s.world.takeExpiredCoin();
    await s.run(settings);
    const text = await scrape();
    expect([valuesOf(text, 'deposit_cc'), valuesOf(text, 'deposit_runway_seconds')]).toEqual([[], [0]]);
  });

  test('installations do not overwrite each other, and an ended contract disappears', async () => {
    const [s, { settings, scrape }] = [await scene(), await pushgateway()];
    s.sandbox.ledger.actAs.add(party('other'));
    await s.run(settings);
    await s.run({ ...settings, ISSUER: party('other') });
    s.sandbox.store.commit([s.world.current(s.gold)], []);
    await s.run(settings);
    expect([valuesOf(await scrape(), 'wallet_balance_cc'), valuesOf(await scrape(), 'deposit_cc')]).toEqual([
      [90_250, 0],
      [],
    ]);
  });

  test('promtool finds no fault in what the service serves', async () => {
    const [s, port] = [await scene({ due: [HOSTILE] }), await freePort()];
    const service = s.start(['daemon'], {
      AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *',
      HTTP_PORT: String(port),
      HTTP_BIND_ADDRESS: '127.0.0.1',
    });
    await until(() => service.output.stderr.includes('Run finished'));
    const input = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    expect(valuesOf(input, 'deposit_cc')).toEqual([10_000]);
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input, encoding: 'utf8' });
    expect([status, stderr]).toEqual([0, '']);
  });
});
