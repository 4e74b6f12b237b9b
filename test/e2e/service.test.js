import { spawnSync } from 'node:child_process';
import { createServer } from 'node:http';
import { never, preceded } from '../support/interceptors.js';
import { samples, valuesOf } from '../support/metrics.js';
import { BIN, file, delay, launch, until } from '../support/program.js';
import { describeIf } from '../support/requirements.js';
import { freePort, FULL, listen, names, recorder, scene } from '../support/scene.js';

const EVERY_SECOND = { AUTO_TOPUP_CRON_SCHEDULE: '"* * * * * *"' };
const serveAt = (port) => ({ HTTP_PORT: String(port), HTTP_BIND_ADDRESS: '127.0.0.1' });
const count = ({ output }, text) => output.stderr.split(text).length - 1;

async function stop(service) {
  service.child.kill('SIGTERM');
  const result = await service.done;
  expect(result.code).toBe(0);
  return result;
}

test('serves probes and metrics, and outlives a failed run', async () => {
  const [s, port] = [await scene(), await freePort()];
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  // The start-up read fails, and so does the first run.
  s.sandbox.intercept('token', () => ({ status: 401, body: { error: 'invalid_client' } }), 2);
  const service = s.start(['daemon'], { ...EVERY_SECOND, ...serveAt(port) });
  await until(() => count(service, 'exit code 0') > 0);

  const statuses = await Promise.all(
    ['/healthz', '/readyz', '/other'].map(async (path) => (await get(path)).status),
  );
  expect(statuses).toEqual([200, 200, 404]);
  expect(samples(await (await get('/metrics')).text())).toMatchObject({
    'runs_total{exit_code="3"}': 1,
    locked_cc_total: 9750,
    last_run_exit_code: 0,
  });
  expect(s.world.deposit(s.gold)).toBe(FULL);
  expect((await stop(service)).stderr).toMatch(/start-up read is incomplete.*invalid_client/);
});

describe('the start-up read', () => {
  const MUCH_LATER = { AUTO_TOPUP_CRON_SCHEDULE: '0 0 29 2 *' };
  const scrape = async (port) => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();

  test.each([
    ['would succeed', ['gold'], ['planned']],
    ['would end in 3', ['gold', 'silver'], ['planned', 'underfunded']],
  ])("serves the ledger's figures where a run %s, and is no run", async (_, due, results) => {
    const [s, port, sink] = [await scene({ coins: [10_000], due }), await freePort(), await recorder()];
    const service = s.start(['daemon', '--json'], {
      ...MUCH_LATER,
      ...serveAt(port),
      PUSHGATEWAY_URL: sink.url,
      HEARTBEAT_URL: `${sink.url}/beat`,
      ALERT_WEBHOOK_URL: `${sink.url}/hook`,
      ALERT_ON_TOPUP: 'true',
      MAX_AMULET_PER_DAY: '50000',
    });
    await until(() => count(service, 'The next run is at') > 0);
    const text = await scrape(port);
    const { stdout, stderr } = await stop(service);

    expect(valuesOf(text, 'deposit_cc')).toEqual(due.map(() => 250));
    expect(valuesOf(text, 'deposit_runway_seconds')[0] / 86_400).toBeCloseTo(38.2);
    expect(valuesOf(text, 'wallet_balance_cc')).toEqual([10_000]);
    expect(text.match(/(?<=result=")\w+/g)).toEqual(results);
    expect(samples(text)).toMatchObject({ daily_limit_cc: 50_000, daily_limit_used_cc: 0 });
    expect(text).not.toMatch(/last_run|last_success/);
    expect([valuesOf(text, 'runs_total'), valuesOf(text, 'locked_cc_total')]).toEqual([[0, 0, 0], [0]]);
    expect([s.submissions(), sink.received, stdout]).toEqual([[], [], '']);
    expect(stderr).not.toMatch(/run finished/i);
  });

  test('makes a tick wait for it, and does not lose that tick', async () => {
    const [s, port] = [await scene(), await freePort()];
    const service = s.start(['daemon'], { ...EVERY_SECOND, ...serveAt(port) });
    const ticked = () => until(() => count(service, 'start-up read is still going') > 0);
    s.sandbox.intercept('end', preceded(ticked), 1);
    await until(() => count(service, 'Run finished') > 0);
    const messages = (await stop(service)).logs.map(({ msg }) => msg);
    const readEnded = messages.findIndex((msg) => msg.includes('read has finished'));
    expect(messages.slice(readEnded + 1, readEnded + 3).join('\n')).toMatch(/^Guards: .*\ngold: /);
    expect(s.world.deposit(s.gold)).toBe(FULL);
  });

  test('ends on SIGTERM, and the tick that waited for it starts no run', async () => {
    const [s, port] = [await scene(), await freePort()];
    s.sandbox.intercept('end', never, 1);
    const service = s.start(['daemon'], { ...EVERY_SECOND, ...serveAt(port) });
    await until(() => count(service, 'start-up read is still going') > 0);
    expect((await fetch(`http://127.0.0.1:${port}/readyz`)).status).toBe(200);
    const { stderr } = await stop(service);
    expect([s.submissions(), stderr]).toEqual([[], expect.not.stringContaining('Run finished')]);
  });
});

describeIf(process.platform === 'linux', 'a second loopback address')('HTTP_BIND_ADDRESS', () => {
  test('leaves the port free on other addresses', async () => {
    const [s, port] = [await scene(), await listen(createServer())];
    const settings = { ...EVERY_SECOND, ...serveAt(port) };
    const taken = await s.command(['daemon'], settings);
    expect([taken.code, taken.stderr]).toEqual([
      2,
      expect.stringMatching(/HTTP_BIND_ADDRESS 127.0.0.1.*INUSE/),
    ]);

    const service = s.start(['daemon'], { ...settings, HTTP_BIND_ADDRESS: '127.0.0.2' });
    await until(() => count(service, 'The service has started') > 0);
    expect((await fetch(`http://127.0.0.2:${port}/healthz`)).status).toBe(200);
    await stop(service);
  });
});

test('renews a token that expires between runs, before it is refused', async () => {
  const s = await scene();
  s.sandbox.identity.lifeSeconds = 1.5;
  const service = s.start(['daemon'], EVERY_SECOND);
  await until(() => count(service, 'Run finished') >= 3);
  await stop(service);
  expect(s.sandbox.requests('token').length).toBeGreaterThan(1);
  expect(s.sandbox.exchanges.filter(({ reply }) => reply?.status === 401)).toEqual([]);
});

test('ticks during a run make one more run after it, never an overlap', async () => {
  const s = await scene();
  s.participant.commitMs = 3300;
  const service = s.start(['daemon'], EVERY_SECOND);
  await until(() => count(service, 'Run finished') >= 2);
  const { stderr } = await stop(service);
  expect(
    s.sandbox.exchanges
      .map(({ route }) => route)
      .filter((route) => ['end', 'submit'].includes(route))
      .slice(0, 3),
  ).toEqual(['end', 'submit', 'end']);
  expect(s.submissions()).toHaveLength(1);
  expect(stderr).toMatch(/still going[^]*raised from/);
  expect(count(service, 'Run finished')).toBeLessThanOrEqual(3);
});

test('on SIGTERM it finishes the submission in flight, is no longer ready, and exits 0', async () => {
  const [s, port] = [await scene({ due: names(2) }), await freePort()];
  const service = s.start(['daemon', '--json'], { ...EVERY_SECOND, ...serveAt(port) });
  let ready;
  s.sandbox.intercept('submit', async (pass) => {
    service.child.kill('SIGTERM');
    await until(() => count(service, 'SIGTERM received') > 0);
    ready = (await fetch(`http://127.0.0.1:${port}/readyz`)).status;
    return pass();
  });
  const { code, results } = await service.done;
  expect([code, ready, results]).toEqual([0, 503, { c0: 'topped-up', c1: 'failed' }]);
});

const UNSHARE = [...(process.getuid?.() === 0 ? [] : ['--map-root-user']), '--pid', '--kill-child'];

describeIf(spawnSync('unshare', [...UNSHARE, 'true']).status === 0, 'a PID namespace')('as PID 1', () => {
  test('it finishes the submission in flight on SIGTERM, and exits 0', async () => {
    const s = await scene({ due: names(2) });
    // The shell tells its pid inside and outside the namespace, then becomes the program.
    const script = 'read -r outer _ </proc/self/stat; echo $$ $outer; exec "$@"';
    const command = ['unshare', ...UNSHARE, 'sh', '-c', script, 'sh', process.execPath, BIN];
    const service = launch(['daemon'], { ...s.env, ...EVERY_SECOND }, { command });
    s.sandbox.intercept('submit', async (pass) => {
      process.kill(Number(service.output.stdout.split(' ')[1]), 'SIGTERM');
      await until(() => count(service, 'SIGTERM received') > 0);
      return pass();
    });
    const { code, stdout } = await service.done;
    expect([code, stdout.split(' ')[0]]).toEqual([0, '1']);
    expect([s.world.deposit(s.c0), s.submissions().length]).toEqual([FULL, 1]);
  });

  test.each([
    ['run', 1],
    ['daemon', 0],
  ])('%s hears a SIGTERM that comes while the bundle loads', async (name, exitCode) => {
    const s = await scene();
    const hook = `export const load = (url, context, next) => {
      if (url.endsWith('/dist/main.js')) process.kill(process.pid, 'SIGTERM');
      return next(url, context);
    };`;
    const preload = `import { register } from 'node:module'; register('file://${file('hook.mjs', hook)}');`;
    const node = [process.execPath, '--import', file('preload.mjs', preload)];
    const command = ['unshare', ...UNSHARE, ...node, BIN];
    const { code, stderr } = await launch([name], { ...s.env, ...EVERY_SECOND }, { command }).done;
    expect([code, stderr, s.submissions()]).toEqual([
      exitCode,
      expect.stringContaining('SIGTERM received'),
      [],
    ]);
  });
});

test.each(['0 0 31 2 *', '0 0 1 * 1#2', '70/5 * * * *'])(
  'the schedule %s never comes, and is exit 2',
  async (cron) => {
    const s = await scene();
    const { code, stderr } = await s.command(['daemon'], { AUTO_TOPUP_CRON_SCHEDULE: cron });
    expect([code, stderr]).toEqual([2, expect.stringContaining('AUTO_TOPUP_CRON_SCHEDULE')]);
  },
);

test('a port that is taken is exit 2', async () => {
  const s = await scene();
  const { code, stderr } = await s.command(['daemon'], {
    ...EVERY_SECOND,
    HTTP_PORT: String(await listen(createServer())),
  });
  expect([code, stderr]).toEqual([2, expect.stringMatching(/HTTP_PORT.*EADDRINUSE/)]);
});

describe('at an awkward time', () => {
  async function startAt(time, cron, zone = 'Europe/Zurich') {
    const s = await scene({ due: [] });
    const service = s.start(['daemon'], {
      NODE_OPTIONS: `--import ${new URL('../support/shift-clock.js', import.meta.url)}`,
      CLOCK_STARTS_AT: time,
      AUTO_TOPUP_CRON_SCHEDULE: cron,
      AUTO_TOPUP_CRON_TIMEZONE: zone,
    });
    await until(() => count(service, 'The next run is at') > 0);
    return service;
  }

  async function runsOnce(service) {
    await until(() => count(service, 'Run finished') > 0);
    await delay(500);
    const { logs } = await stop(service);
    expect(count(service, 'Run finished')).toBe(1);
    return logs.findLast(({ msg }) => msg.startsWith('The next run')).msg;
  }

  test.each([
    ['0 0/6 * * *', '2027-01-10T17:00'],
    ['? 5/20,7\t1/12 ? FEB/3 *', '2027-02-01T00:05'],
    ['0 0 * * MON/2', '2027-01-10T23:00'],
  ])('reads %j as Kubernetes does', async (cron, next) => {
    const { stderr } = await stop(await startAt('2027-01-10T11:30:00Z', cron));
    expect(stderr).toContain(`The next run is at ${next}`);
    expect(stderr).not.toContain('match both');
  });

  test('with both day fields it waits for a day that matches both, and warns', async () => {
    const { stderr } = await stop(await startAt('2027-01-10T11:30:00Z', '0 0 1,15 * 3'));
    expect(stderr).toMatch(
      /days that match both.*CronJob runs on days that match either[^]*next run is at 2027-08-31T22:00/,
    );
  });

  test('a tick that the process sleeps through still runs', async () => {
    const service = await startAt('2027-01-10T10:59:57Z', '0 12 * * *');
    service.child.kill('SIGSTOP');
    await delay(5500);
    service.child.kill('SIGCONT');
    expect(await runsOnce(service)).toContain('2027-01-11T11:00:00');
  });

  test.each([
    ['America/St_Johns', '2027-01-10T15:29:57Z'],
    ['UTC', '2027-01-10T11:59:57Z'],
  ])('noon in %s comes just after %s', async (zone, time) => {
    expect(await runsOnce(await startAt(time, '0 12 * * *', zone))).toContain('2027-01-11');
  });

  test('a minute that the schedule does not name starts no run', async () => {
    const service = await startAt('2027-01-10T11:00:57Z', '0 12 * * *');
    await delay(4000);
    expect((await stop(service)).stderr).not.toContain('Run finished');
  });

  test('a tick in the hour that daylight saving skips runs at the change', async () => {
    expect(await runsOnce(await startAt('2027-03-28T00:59:57Z', '30 2 * * *'))).toContain(
      '2027-03-29T00:30:00',
    );
  });

  test.each(['2027-10-30T23:59:57Z', '2027-10-31T00:59:57Z'])(
    'an hourly tick runs in both passes of the hour that daylight saving repeats: %s',
    async (time) => {
      expect(await runsOnce(await startAt(time, '0 * * * *'))).toContain('2027-10-31T0');
    },
  );
});
