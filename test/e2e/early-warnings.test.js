// Troubles that are told of before they stop anything.
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { BAD_GATEWAY } from '../support/interceptors.js';
import { samples } from '../support/metrics.js';
import { file } from '../support/program.js';
import { asksForCredentials, FULL, recorder, scene } from '../support/scene.js';

const codesOf = ({ report }) =>
  [...report.warnings, ...report.contracts.flatMap(({ reasons }) => reasons)].map(({ code }) => code);
const credentialReads = (s) => s.sandbox.exchanges.filter(({ request }) => asksForCredentials(request));
const skipping = (name) => ({
  TOPUP_RULES_FILE: file('r.yaml', `rules: [{ match: { name: "${name}" }, skip: true }]`),
});

async function healthy({ coins, version, ...terms } = {}) {
  const s = await scene({ coins, version, due: [] });
  return { ...s, gold: s.world.addBilling({ credentialId: 'gold', deposit: 5000, ...terms }) };
}

/** The rounds come from the scan proxy, which goes on while the participant stands still. */
function stall(s, hours) {
  s.participant.lastRecordTime = s.sandbox.store.now();
  s.pass(hours);
}

test.each([
  ['wallet-low', { coins: [8999] }, () => undefined],
  ['credential-revoked', {}, (s) => s.world.revokeCredential('gold')],
  ['stale-view', { version: '3.6.0' }, (s) => stall(s, 3.1)],
  ['stale-view', { version: '3.6.1' }, (s) => stall(s, 3.1)],
  ['next-bill-too-large', { deposit: 10_000, feePerDayUsd: 5000 }, () => undefined],
  ['clock-skew', {}, (s) => (s.sandbox.store.clockSkewMs = 6 * 60_000)],
  ['lock-ending', { lockDays: 2, targetUsd: 100 }, () => undefined],
])(
  '%s is in the log, the table, the report, the metrics and doctor, and the exit code stays 0',
  async (code, terms, stage) => {
    const [s, gateway] = [await healthy(terms), await recorder()];
    stage(s);
    const [run, status, doctor] = await Promise.all([
      s.run({ PUSHGATEWAY_URL: gateway.url }),
      s.command(['status']),
      s.command(['doctor']),
    ]);
    expect([run.code, status.code, doctor.code, codesOf(run)]).toEqual([0, 0, 0, [code]]);
    expect(run.logs).toContainEqual(expect.objectContaining({ level: 'warn', code }));
    expect(status.stdout).toContain(`[${code}]`);
    expect(doctor.stdout).toMatch(new RegExp(`^WARN .*\\[${code}\\]$`, 'm'));
    expect(gateway.received[0].body).toMatch(
      new RegExp(`_(warning|contract_reason)\\{.*code="${code}"\\} 1`),
    );
  },
);

describe('wallet-low', () => {
  test.each([
    ['11000', [], 9000],
    ['11000.01', ['wallet-low'], 8999.99],
    ['30000', ['wallet-low'], 0],
  ])('counts what the run leaves above a reserve of %s', async (reserve, codes, available) => {
    const [s, gateway] = [
      await scene({ coins: [29_750], due: reserve === '30000' ? [] : ['gold'] }),
      await recorder(),
    ];
    s.world.addAgreement({ deposit: 5000 });
    const run = await s.run({ WALLET_RESERVE_AMULET_BALANCE: reserve, PUSHGATEWAY_URL: gateway.url });
    expect(codesOf(run)).toEqual(codes);
    expect(samples(gateway.received[0].body)[`wallet_available_cc{party="${ACME}"}`]).toBeCloseTo(available);
  });

  test("goes by a billing's cap, and leaves out a skipped deposit", async () => {
    const s = await healthy({ coins: [1000], deposit: 1200, targetUsd: 300 });
    s.world.addAgreement({ deposit: 5000 });
    expect([codesOf(await s.run()), codesOf(await s.run(skipping('utility::*')))]).toEqual([
      ['wallet-low'],
      ['skipped-by-rule'],
    ]);
  });
});

describe('credential-revoked', () => {
  test("does not stop the top-up, and is not hidden by another issuer's or holder's credential", async () => {
    const s = await scene({ due: ['gold', 'silver'] });
    s.world.revokeCredential('gold');
    s.world.addCredential('gold', ACME, party('other'));
    s.world.addCredential('gold', party('customer'), ACME);
    const run = await s.run();
    expect([run.codes('gold'), run.codes('silver'), s.world.deposit(s.gold)]).toEqual([
      ['credential-revoked'],
      [],
      FULL,
    ]);
  });

  test('takes one request, and none for a party without a billing that is paid for', async () => {
    const s = await scene();
    s.world.addAgreement({ deposit: 250 });
    await s.run(skipping('gold'));
    await s.run({ ENABLE_CREDENTIAL_BILLING_TOPUP: 'false' });
    expect(credentialReads(s)).toEqual([]);
    s.sandbox.intercept('submit', () => BAD_GATEWAY, 1);
    expect([(await s.run()).report.retries.used, credentialReads(s).length]).toEqual([1, 1]);
  });

  test('no top-up waits for the credentials', async () => {
    const s = await scene();
    s.world.revokeCredential('gold');
    const committed = new Promise((resolve) =>
      s.sandbox.intercept('submit', (pass) => pass().finally(resolve)),
    );
    s.sandbox.intercept('list', (pass, request) =>
      asksForCredentials(request) ? committed.then(pass) : pass(),
    );
    expect((await s.run()).contract('gold')).toMatchObject({
      result: 'topped-up',
      reasons: [{ code: 'credential-revoked' }],
    });
  });

  test.each([
    [
      'a refused read',
      (s) =>
        s.sandbox.intercept('list', (pass, request) => (asksForCredentials(request) ? BAD_GATEWAY : pass())),
    ],
    ['a missing package', (s) => s.sandbox.ledger.packages.delete('utility-credential-v0')],
    ['an unreadable credential', (s) => delete s.world.addCredential('new').payload.id],
  ])('after %s, that is only logged', async (_, stage) => {
    const s = await scene();
    s.world.revokeCredential('gold');
    stage(s);
    const run = await s.run();
    expect([run.code, codesOf(run), run.report.problems]).toEqual([0, [], []]);
    expect(run.stderr).toMatch(/credentials of acme.* cannot be read/);
  });

  test.each(['3.4.4', '3.5.10'])(
    'a credential is found behind 600 that the party has issued, on %s',
    async (version) => {
      const s = await scene({ version, due: [] });
      for (let count = 0; count < 600; count++)
        s.world.addCredential(`issued-${count}`, party('customer'), ACME);
      for (const credentialId of ['gold', 'gone']) s.world.addBilling({ credentialId, deposit: 5000 });
      s.world.revokeCredential('gone');
      const run = await s.run();
      expect([run.codes('gold'), run.codes('gone')]).toEqual([[], ['credential-revoked']]);
    },
  );
});

describe('stale-view does not come', () => {
  test.each([
    ['within three hours', '3.6.0', 2.9],
    ['from a participant that does not tell the time', '3.5.10', 5],
  ])('%s', async (_, version, hours) => {
    const s = await healthy({ version });
    stall(s, hours);
    expect(codesOf(await s.run())).toEqual([]);
  });

  test('when the participant refuses the question, which stops nothing', async () => {
    const s = await scene({ version: '3.7.0' });
    stall(s, 5);
    s.sandbox.intercept('end', (pass, { url }) =>
      url.search ? { status: 400, body: 'Invalid value for: query' } : pass(),
    );
    const run = await s.run();
    expect([run.code, run.results.gold, codesOf(run)]).toEqual([0, 'topped-up', []]);
    expect(run.stderr).toContain('a stall goes unnoticed');
  });

  test('for a synchronizer without deposits, or for the one before an upgrade', async () => {
    const s = await healthy({ version: '3.6.0' });
    s.sandbox.intercept('end', async (pass) => {
      const reply = await pass();
      const times = reply.body.synchronizerTimes;
      for (const synchronizerId of [party('private'), `${times[0].synchronizerId}::34-0`])
        times.unshift({ synchronizerId, recordTime: '2025-01-01T00:00:00Z' });
      return reply;
    });
    expect(codesOf(await s.run())).toEqual([]);
  });
});

describe('a deposit above its minimum', () => {
  // At 0.152811 USD, 300 USD a day are 1,963.2 CC.
  test.each([
    ['billing', { deposit: 1960 }, 'topped-up'],
    ['billing', { deposit: 1970 }, 'healthy'],
    ['billing', { deposit: 5000, daysUnbilled: 2.5 }, 'topped-up'],
    ['billing', { deposit: 3000, daysUnbilled: 0.97 }, 'topped-up'],
    ['billing', { deposit: 3000, daysUnbilled: 0.9 }, 'healthy'],
    ['agreement', { deposit: 1960 }, 'topped-up'],
    ['agreement', { deposit: 2500, accrued: 600 }, 'topped-up'],
    ['agreement', { deposit: 2500, accrued: 500 }, 'healthy'],
  ])('is due only if it cannot pay its next bill: the %s %j is %s', async (kind, terms, result) => {
    const s = await scene({ due: [] });
    s.world[kind === 'billing' ? 'addBilling' : 'addAgreement']({
      credentialId: 'gold',
      feePerDayUsd: 300,
      ...terms,
    });
    expect((await s.run()).report.contracts).toMatchObject([{ result, reasons: [] }]);
  });

  test('is shown with that bill, and a partial top-up must reach it', async () => {
    const s = await healthy({ coins: [400], deposit: 1500, feePerDayUsd: 300 });
    expect((await s.run({ ALLOW_PARTIAL_TOPUP: 'true' })).contract('gold')).toMatchObject({
      result: 'underfunded',
      updateIds: [],
    });
    s.world.addCoin(50_000);
    expect((await s.command(['status'])).stdout).toContain('It cannot pay its next bill of 1,963.21 CC.');
  });

  test('gets a warning where even its maximum could not pay the bill', async () => {
    const s = await scene({ due: [] });
    s.world.addAgreement({ deposit: 5000, feePerDayUsd: 2000 });
    for (const result of ['topped-up', 'healthy'])
      expect((await s.run()).contract(OPERATOR)).toMatchObject({
        result,
        reasons: [{ code: 'next-bill-too-large' }],
      });
  });
});
