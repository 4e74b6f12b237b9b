import { join } from 'node:path';
import { file, folder, launch, program, until } from '../support/program.js';
import { recorder } from '../support/scene.js';

test('`sandbox` prints an env file with which every command works, and a cooldown stops its drain', async () => {
  const sandbox = launch(['sandbox'], { ISSUER: 'ignored', DRY_RUN: 'maybe' });
  await until(() => sandbox.output.stderr.includes('simulated network is running at http://127.0.0.1:'));
  const dotenv = ['--dotenv', file('sandbox.env', sandbox.output.stdout)];
  const guards = { TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '40000' };
  const [doctor, status, history] = await Promise.all([
    program([...dotenv, 'doctor']),
    program([...dotenv, 'status', '--json'], guards),
    program([...dotenv, 'history', '--json']),
  ]);
  expect([doctor.code, status.code, history.code]).toEqual([0, 3, 0]);
  expect(
    status.report.contracts.flatMap(({ reason }) => /cooldown.*fee per use/.exec(reason) ?? []),
  ).toHaveLength(1);
  expect(new Set(history.report.entries.map(({ event }) => event))).toEqual(
    new Set(['opened', 'bill', 'failed-bill', 'top-up', 'terms-changed', 'closed']),
  );

  const service = launch([...dotenv, 'daemon', '--json'], { AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *' });
  await until(() => service.output.stdout.includes('\n'));
  service.child.kill();
  expect(JSON.parse(service.output.stdout.split('\n')[0]).exitCode).toBe(0);
  expect((await program([...dotenv, 'history'])).stdout).toContain('kyc-gold: topped up by 9,733.23 CC');

  sandbox.child.kill();
  expect((await sandbox.done).code).toBe(0);
});

test('under its two limits, five runs alert only of what changes, top-up fills the held contract, and one all-clear follows', async () => {
  const [sandbox, chat] = [launch(['sandbox']), await recorder()];
  await until(() => sandbox.output.stderr.includes('simulated network is running'));
  const dotenv = file('sandbox.env', sandbox.output.stdout.replace(/^#(?=\w)/gm, ''));
  const alerts = {
    ALERT_WEBHOOK_URL: chat.url + '/hook',
    ALERT_REPEAT_HOURS: '24',
    ALERT_STATE_FILE: join(folder(), 'state'),
  };
  const command = (...args) => program([...args, '--dotenv', dotenv, '--json'], alerts);
  const codesOfRuns = async (count) =>
    count === 0 ? [] : [(await command('run')).code, ...(await codesOfRuns(count - 1))];

  expect(await codesOfRuns(5)).toEqual([3, 3, 3, 3, 3]);
  expect(Object.values((await command('top-up', 'utility', '--yes')).results)).toEqual(['topped-up']);
  expect(await codesOfRuns(2)).toEqual([0, 0]);
  expect(chat.received.map(({ body }) => JSON.parse(body).text)).toEqual([
    expect.stringMatching(/New: registrar .*revoked[^]*New: utility\S+ is underfunded/),
    expect.stringContaining('Resolved: registrar [credential-revoked]'),
    expect.stringContaining('all clear'),
  ]);
});
