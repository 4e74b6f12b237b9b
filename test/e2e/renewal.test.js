import { cantonError } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { BAD_GATEWAY, preceded } from '../support/interceptors.js';
import { file, until } from '../support/program.js';
import { FULL, recorder, scene } from '../support/scene.js';

/** A healthy billing whose lock ends in three days. */
async function ending(options, terms) {
  const s = await scene({ coins: [], due: [], ...options });
  return { ...s, quiet: s.world.addBilling({ credentialId: 'quiet', deposit: 5000, lockDays: 3, ...terms }) };
}

test.each([
  [6.99, {}, 'renewed'],
  [7.01, {}, 'healthy'],
  [19, { LOCK_RENEWAL_DAYS: '20' }, 'renewed'],
  [-1, { LOCK_RENEWAL_DAYS: '0' }, 'healthy'],
])('a lock with %d days left and %j is %s', async (lockDays, env, result) => {
  const s = await ending({}, { lockDays });
  expect([(await s.run(env)).results.quiet, s.participant.commits.length]).toEqual([
    result,
    Number(result === 'renewed'),
  ]);
});

test('refuses more than 20 days', async () => {
  const { code, stderr } = await (await ending()).run({ LOCK_RENEWAL_DAYS: '21' });
  expect([code, stderr]).toEqual([2, expect.stringContaining('from 0 to 20')]);
});

test('the earliest of several locks decides', async () => {
  const s = await ending({}, { lockDays: 30, locks: 2 });
  s.sandbox.store.find(s.quiet.payload.deposits[1]).payload.lock.expiresAt = new Date().toISOString();
  expect((await s.run()).results).toEqual({ quiet: 'renewed' });
});

test('a top-up covers the renewal, and a skipped or blocked deposit is left alone', async () => {
  const s = await ending({ coins: [50_000] }, { deposit: 250 });
  s.world.addBilling({ credentialId: 'trial', deposit: 5000, lockDays: 3 });
  s.world.addBilling({ credentialId: 'stuck', deposit: 10_000, lockDays: 3, failing: true });
  s.world.addBilling({ credentialId: 'orphan', deposit: 5000, lockDays: 3, operator: party('other') });
  const run = await s.run({
    TOPUP_RULES_FILE: file('rules.yaml', 'rules: [{match: {credentialId: trial}, skip: true}]'),
  });
  expect(run.results).toEqual({ quiet: 'topped-up', trial: 'skipped', stuck: 'blocked', orphan: 'blocked' });
  expect(run.contract('orphan').reason).toMatch(/no UserService.*lock ends on/);
  expect(s.submissions()).toHaveLength(1);
});

test.each([
  ['blocked', 1, cantonError('DAML_FAILURE', 9, 'No')],
  ['failed', 3, cantonError('NOT_SEQUENCED_TIMEOUT', 2, 'Late')],
])(
  'a renewal that does not go through is %s after %i attempts, and names the date',
  async (result, attempts, error) => {
    const s = await ending();
    s.sandbox.intercept('submit', () => error);
    const run = await s.run({ MAX_RETRY_TOPUP_COUNT: '2' });
    expect([run.results.quiet, s.submissions().length]).toEqual([result, attempts]);
    expect(run.contract('quiet').reason).toMatch(/lock ends on 20/);
  },
);

test('a renewal that is due needs the scan proxy', async () => {
  const s = await ending();
  s.sandbox.intercept('rounds', () => BAD_GATEWAY);
  const { code, results } = await s.run();
  expect([code, results]).toEqual([1, { quiet: 'failed' }]);
});

test.each([
  ['an accrued fee, which keeps the lock', (world, holder) => world.accrue(holder, 1), 'renewed', 1],
  ['a bill, which relocks', (world, holder) => world.bill(holder, 1), 'healthy', 0],
])('%s, is not taken for a lost renewal', async (_, change, result, commits) => {
  const s = await scene({ coins: [], due: [] });
  const agreement = s.world.addAgreement({ deposit: 5000, lockDays: 3 });
  s.sandbox.intercept(
    'submit',
    preceded(
      () => change(s.world, agreement),
      () => 'drop',
    ),
    1,
  );
  s.sandbox.intercept('completions', () => BAD_GATEWAY);
  expect([(await s.run()).report.contracts[0].result, s.participant.commits.length]).toEqual([
    result,
    commits,
  ]);
});

test('an underfunded deposit that was renewed still gets the coin that a blocked one leaves', async () => {
  const s = await ending({ coins: [10_000], due: ['urgent'] }, { deposit: 900 });
  s.rejectAlways(s.urgent, () =>
    until(() => s.participant.commits.length > 0).then(() => cantonError('DAML_FAILURE', 9, 'No')),
  );
  expect((await s.run()).results).toEqual({ urgent: 'blocked', quiet: 'topped-up' });
  expect(s.world.deposit(s.quiet)).toBe(FULL);
});

test('where the network charges fees, a renewal pays them from above the reserve, or says what it lacks', async () => {
  const s = await ending({ coins: [100] });
  s.sandbox.scan.replaceRounds({ createFee: '0.03', lockHolderFee: '0.005' });
  expect((await s.run({ WALLET_RESERVE_AMULET_BALANCE: '100' })).contract('quiet')).toMatchObject({
    result: 'underfunded',
    reason: expect.stringMatching(/Send 0.4581 CC.*lock ends on .*cannot be renewed without coin/),
  });
  expect((await s.run()).results).toEqual({ quiet: 'renewed' });
  expect([s.world.deposit(s.quiet), s.world.balance()]).toEqual(['5000.0000000000', '99.5419177938']);
});

test('the metrics give the end of each lock', async () => {
  const [s, gateway] = [await ending(), await recorder()];
  const { report } = await s.run({ PUSHGATEWAY_URL: gateway.url });
  const [, seconds] = /_deposit_lock_expiry_timestamp_seconds\{.*name="quiet".*\} (.+)/.exec(
    gateway.received[0].body,
  );
  expect(Math.round(seconds * 1000)).toBe(Date.parse(report.contracts[0].lockExpiresAt));
});

test.each([
  [{}, /^WARN +locks .*quiet, on 20.*1 is due for renewal/m],
  [{ LOCK_RENEWAL_DAYS: '2' }, /^OK +locks .*less than 2 days apart/m],
  [{ LOCK_RENEWAL_DAYS: '0' }, /^WARN +locks .*will lapse/m],
  [
    { APP_EXECUTION_MODE_SCRIPT: 'false', AUTO_TOPUP_CRON_SCHEDULE: '0 3 1-20 * *' },
    /^WARN +settings .*leaves 12 days between runs/m,
  ],
])('doctor with %j speaks of the locks', async (env, line) => {
  const { code, stdout } = await (await ending()).command(['doctor'], env);
  expect([code, stdout]).toEqual([0, expect.stringMatching(line)]);
});

test('a billing that a renewal has taken out of Failure is not called healthy without a word', async () => {
  const s = await scene({ coins: [], due: [] });
  s.world.addBilling({
    credentialId: 'gold',
    deposit: 1500,
    failing: true,
    feePerDayUsd: 10,
    daysUnbilled: 27,
    lockDays: 3,
  });
  expect((await s.run()).results).toEqual({ gold: 'underfunded' });
  expect((await s.run()).contract('gold').reason).toMatch(/cannot pay its next bill of 18\d\d/);
});

test('a lock whose end cannot be read gets a warning in the report', async () => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 5000 });
  s.sandbox.store.active(['LockedAmulet'])[0].payload.lock.expiresAt = 'soon';
  expect((await s.run()).report.contracts).toMatchObject([
    { result: 'healthy', lockExpiresAt: null, reason: expect.stringContaining('cannot be read') },
  ]);
});

test('an unanswered renewal is not taken for done when a fee accrues and the wallet takes the ended lock', async () => {
  const s = await scene({ due: [] });
  const agreement = s.world.addAgreement({ deposit: 5000, lockDays: -1 });
  s.sandbox.intercept('submit', () => {
    s.world.accrue(agreement, 1);
    s.world.takeExpiredCoin();
    return 'drop';
  });
  const { report } = await s.run();
  expect(report.contracts).toMatchObject([{ result: 'blocked', reasons: [{ code: 'coin-gone' }] }]);
});
