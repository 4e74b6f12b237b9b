import { dirname } from 'node:path';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { file, launch, program, until } from '../support/program.js';
import { FULL, holdingsReads, names, scene } from '../support/scene.js';
import { LIMITS } from '../support/settings.js';

describe("with only the original application's variables", () => {
  async function original(more) {
    const s = await scene();
    const agreement = s.world.addAgreement({ deposit: 0 });
    const settings = {
      ...s.sandbox.environment(),
      ...LIMITS,
      AUTO_TOPUP_CRON_SCHEDULE: '"* * * * * *"',
      MINING_ROUND_OPEN_TIME_OFFSET_SECONDS: '30',
      MAX_RETRY_TOPUP_COUNT: '8',
      ...more,
    };
    const text = Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join('');
    return { ...s, agreement, cwd: dirname(file('.env', text)) };
  }

  test('one run fills both kinds, and a second submits nothing', async () => {
    const s = await original({ APP_EXECUTION_MODE_SCRIPT: 'true' });
    expect((await program([], {}, { cwd: s.cwd })).code).toBe(0);
    expect([s.world.deposit(s.gold), s.world.deposit(s.agreement)]).toEqual([FULL, FULL]);
    expect(s.world.balance()).toBe('80250.0000000000');
    expect((await program([], {}, { cwd: s.cwd })).code).toBe(0);
    expect(s.submissions()).toHaveLength(2);
  });

  test('the service fills both kinds, and keeps its token between runs', async () => {
    const s = await original({ APP_EXECUTION_MODE_SCRIPT: 'false' });
    const service = launch([], {}, { cwd: s.cwd });
    await until(() => service.output.stderr.split('Run finished').length > 2);
    service.child.kill('SIGTERM');
    expect((await service.done).code).toBe(0);
    expect([s.world.deposit(s.gold), s.world.deposit(s.agreement)]).toEqual([FULL, FULL]);
    expect(s.submissions()).toHaveLength(2);
    expect(s.sandbox.requests('token')).toHaveLength(1);
    expect(s.sandbox.requests('discovery')).toHaveLength(1);
  });
});

test('reports what the ledger did, and logs the story', async () => {
  const s = await scene({ coins: [50_000] });
  const { report, logs } = await s.run();
  expect(report).toMatchObject({
    exitCode: 0,
    dryRun: false,
    retries: { used: 0, budget: 8 },
    wallets: [{ party: ACME, before: '50000.0000000000', after: '40250.0000000000' }],
    contracts: [
      {
        party: ACME,
        kind: 'CredentialBilling',
        name: 'gold',
        contractId: s.world.current(s.gold).id,
        result: 'topped-up',
        before: '250.0000000000',
        after: FULL,
        runwayDays: 1528.1,
        reason: null,
        updateIds: [s.participant.commits[0].updateId],
      },
    ],
  });
  expect(report).not.toHaveProperty('error');
  expect(logs.map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/^Guards: dry run off, /),
    expect.stringContaining('plain HTTP'),
    'gold: deposit 250 CC, minimum 1000 CC, maximum 10000 CC: due, to be raised to 10000 CC.',
    'gold: raised from 250 CC to 10000 CC.',
    'Run finished: 1 topped-up; 9750 CC locked; 0 of 8 retries used; exit code 0.',
  ]);
});

test('one coin funds many contracts, with no wasted submission and no read between them', async () => {
  const s = await scene({ coins: [500_000], due: names(20) });
  s.sandbox.scan.replaceRounds({ createFee: '0.03', lockHolderFee: '0.005' });
  const { code, report } = await s.run();
  expect(code).toBe(0);
  expect(names(20).map((name) => s.world.deposit(s[name]))).toEqual(Array(20).fill(FULL));
  expect(s.submissions()).toHaveLength(20);
  expect(holdingsReads(s)).toHaveLength(1);
  expect(report.wallets[0].after).toBe(s.world.balance());
});

test('keeps TOPUP_CONCURRENCY submissions in flight, and never more', async () => {
  const s = await scene({ coins: [...Array(8).fill(10_000), 1_000_000], due: names(9) });
  s.participant.commitMs = 150;
  let [flying, most] = [0, 0];
  s.sandbox.intercept('submit', (pass) => {
    most = Math.max(most, ++flying);
    return pass().finally(() => flying--);
  });
  expect((await s.run({ TOPUP_CONCURRENCY: '3' })).code).toBe(0);
  expect(most).toBe(3);
  expect(s.submissions()).toHaveLength(9);
  expect(s.participant.commits).toHaveLength(9);
});

test('decides each kind of deposit', async () => {
  const { world, run } = await scene({ due: [] });
  const billing = (credentialId, terms) => world.addBilling({ credentialId, ...terms });
  const agreement = (name, terms) => world.addAgreement({ operator: party(name), ...terms });
  const lapsed = billing('lapsed', { deposit: 5000, lockDays: -1 });
  world.takeExpiredCoin();
  const unreadable = billing('unreadable', { deposit: 1 });
  delete unreadable.payload.params;
  const cases = [
    [billing('at-minimum', { deposit: 1000 }), 'healthy', '1000'],
    [billing('just-below', { deposit: '999.5' }), 'topped-up', '10000'],
    [billing('above-maximum', { deposit: 20_000 }), 'healthy', '20000'],
    [billing('failing-when-full', { deposit: 10_000, failing: true }), 'blocked', '10000'],
    [billing('near-cap', { deposit: 600, targetUsd: 100 }), 'capped', '600'],
    [billing('dear-bill', { deposit: 600, targetUsd: 100, feePerDayUsd: 95 }), 'topped-up', '654.4031516056'],
    [billing('arrears', { deposit: 600, targetUsd: 100, daysUnbilled: 94.5 }), 'topped-up', '654.4031516056'],
    [
      billing('failing-near-cap', { deposit: 600, targetUsd: 100, failing: true }),
      'topped-up',
      '654.4031516056',
    ],
    [billing('failing-above-cap', { deposit: 800, targetUsd: 100, failing: true }), 'blocked', '800'],
    [billing('no-service', { deposit: 250, operator: party('other') }), 'blocked', '250'],
    [billing('other-dso', { deposit: 250, dso: party('other-dso') }), 'blocked', '250'],
    [lapsed, 'blocked', '5000'],
    [unreadable, 'blocked', '1'],
    [agreement('new', { deposit: 0 }), 'topped-up', '10000'],
    [agreement('net-low', { deposit: 5000, accrued: 4500 }), 'topped-up', '10000'],
    [agreement('net-fine', { deposit: 5000, accrued: 4000 }), 'healthy', '5000'],
    [agreement('full-but-owing', { deposit: 10_000, accrued: 9500 }), 'healthy', '10000'],
    [agreement('owing', { deposit: 11_000, accrued: 10_500 }), 'blocked', '11000'],
    [agreement('failing', { deposit: 5000, failing: true }), 'topped-up', '10000'],
    [agreement('failing-above', { deposit: 12_000, failing: true, feePerDayUsd: 1 }), 'blocked', '12000'],
  ];
  world.addCoin(100_000);
  const first = await run();
  const nameOf = ({ payload }) => payload.credentialId ?? payload.operator;
  expect(
    cases.map(([holder]) => [nameOf(holder), first.results[nameOf(holder)], Number(world.deposit(holder))]),
  ).toEqual(cases.map(([holder, result, after]) => [nameOf(holder), result, Number(after)]));
  expect(first.code).toBe(3);
  expect(first.contract('near-cap').reason).toContain('depositTargetAmountUsd');
  expect(first.contract('lapsed').reason).toContain('Exercise CredentialBilling_CancelExpired');
  expect(first.contract('lapsed').runwayDays).toBe(0);
  expect(first.contract('no-service').reason).toContain('no UserService');
  expect(first.contract('unreadable')).toMatchObject({
    before: null,
    reason: expect.stringContaining('params'),
  });
  expect(Object.values((await run()).results)).not.toContain('topped-up');
});

test('funds only what the party pays for, and only with its own coin', async () => {
  const s = await scene({ coins: [] });
  const issued = s.world.addBilling({
    credentialId: 'issued',
    deposit: 1,
    party: party('customer'),
    issuer: ACME,
  });
  const operated = s.world.addAgreement({ deposit: 1, party: party('customer'), operator: ACME });
  s.world.addCoin(1_000_000, ACME, party('other-dso'));
  s.world.addCoin(1_000_000, party('customer'), ACME);
  const { results, report } = await s.run();
  expect(results).toEqual({ gold: 'underfunded' });
  expect(report.wallets[0].before).toBe('0.0000000000');
  expect([s.world.deposit(issued), s.world.deposit(operated)]).toEqual(['1.0000000000', '1.0000000000']);
  expect(s.submissions()).toEqual([]);
});

test('does not even query a disabled kind', async () => {
  const s = await scene();
  const agreement = s.world.addAgreement({ deposit: 0 });
  s.sandbox.ledger.packages.delete('utility-credential-app-v0');
  const { code, results } = await s.run({ ENABLE_CREDENTIAL_BILLING_TOPUP: 'false' });
  expect([code, results]).toEqual([0, { [OPERATOR]: 'topped-up' }]);
  expect(s.world.deposit(agreement)).toBe(FULL);
});

test('does not chase a rounding error when the minimum equals the maximum', async () => {
  const s = await scene({ due: [] });
  const billing = s.world.addBilling({ credentialId: 'odd', deposit: '333.3333333333' });
  s.sandbox.scan.replaceRounds({ price: '0.1528117' });
  const equal = { CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '10000' };
  await s.run(equal);
  expect(s.world.deposit(billing)).toBe('9999.9999999995');
  s.sandbox.scan.replaceRounds({ price: '3.7' });
  expect((await s.run(equal)).code).toBe(0);
  expect(s.submissions()).toHaveLength(1);
});

test('uses the newest round that has been open for the offset', async () => {
  const s = await scene();
  s.sandbox.scan.replaceRounds({ price: '0.2', ageMs: 10_000 });
  await s.run();
  expect(s.submissions()[0].commands[0].ExerciseCommand.choiceArgument.amountUsd).toBe('1755.0000000000');
  s.world.bill(s.gold, 9750);
  await s.run({ MINING_ROUND_OPEN_TIME_OFFSET_SECONDS: '5' });
  expect(s.submissions()[1].commands[0].ExerciseCommand.choiceArgument.amountUsd).toBe('1950.0000000000');
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test('the demo needs no set-up, ignores the environment, and says that it is simulated', async () => {
  const { code, stdout, stderr } = await program(['demo'], {
    DRY_RUN: 'true',
    HTTP_PROXY: 'http://127.0.0.1:1',
  });
  expect(code).toBe(0);
  expect(stdout).toContain('simulated');
  expect(stdout).toMatch(/kyc-gold +billing +266\.77 +10,000\.00 .* topped-up/);
  expect(stdout).toMatch(/agreement +1,911\.94 +15,000\.00 .* topped-up/);
  expect(stdout).toMatch(/healthy[^]*Retries: 1 of 8/);
  expect(stdout).toContain('capped');
  expect(stderr).toContain('retry 1');
});
