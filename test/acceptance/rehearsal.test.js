// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { priceTimes } from '../support/interceptors.js';
import { FULL } from '../support/settings.js';
import { LEDGER, stage } from './stage.js';

const checksOf = ({ report }, wanted) => report.checks.filter(({ name }) => name === wanted);

describe(`rehearsals on ${LEDGER}`, () => {
  test('doctor rehearses a due and a healthy deposit, and nothing reaches the ledger', async () => {
    const s = await stage();
    const holders = [
      await s.addBilling({ credentialId: 'gold', deposit: 250 }),
      await s.addAgreement({ deposit: 5000 }),
    ];
    const before = await Promise.all(holders.map(s.payload));
    const doctor = await s.command(['doctor', '--json']);
    expect([doctor.code, doctor.report.exitCode]).toEqual([0, 0]);
    for (const name of ['user', 'actAs', 'synchronizer'])
      expect(checksOf(doctor, name)).toMatchObject([{ status: 'ok' }]);
    expect(checksOf(doctor, 'rehearsal')).toMatchObject([
      {
        status: 'ok',
        text: expect.stringMatching(/^gold: .* from 250 CC to 10000 CC.* the id [0-9a-f]{64}\.$/),
      },
      { status: 'ok', text: expect.stringMatching(/from 5000 CC to 5100 CC.* utility-commercials-v0, /) },
    ]);
    expect([await Promise.all(holders.map(s.payload)), await s.completions()]).toEqual([before, []]);
  });

  test('a wrong price from the scan proxy is shown by status, and nothing is submitted', async () => {
    const s = await stage({ coins: [300_000] });
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 500, targetUsd: 1_000_000 });
    s.intercept('rounds', priceTimes(20));
    const settings = { MAX_AMULET_PER_RUN: '10000' };

    const message = expect.stringMatching(/from 500 CC to 10000 CC, .* raised it to 190500 CC/);
    for (const { code, report } of [await s.command(['status', '--json'], settings), await s.run(settings)])
      expect([code, report.contracts]).toMatchObject([
        3,
        [{ result: 'blocked', reasons: [{ code: 'harm', message }] }],
      ]);
    expect([await s.deposits(billing), await s.completions()]).toEqual([['500.0000000000'], []]);
  });

  test('top-ups of both kinds, one in several steps, and a renewal go through under REQUIRE_REHEARSAL', async () => {
    const s = await stage({ coins: [...Array(120).fill(90), 9000] });
    const holders = [
      await s.addBilling({ credentialId: 'gold', deposit: 999 }),
      await s.addAgreement({ deposit: 0 }),
      await s.addBilling({ credentialId: 'quiet', deposit: 5000, lockDays: 2 }),
    ];
    const run = await s.run({ REQUIRE_REHEARSAL: 'true', TOPUP_TOLERANCE_AMULET: '0' });

    expect(
      run.report.contracts.map(({ result, reasons, updateIds }) => [result, reasons, updateIds.length]),
    ).toEqual([
      ['topped-up', [], 1],
      ['renewed', [], 1],
      ['topped-up', [], 2],
    ]);
    expect([await s.deposits(...holders), await s.balance()]).toEqual([
      [FULL, FULL, '5000.0000000000'],
      '799.0000000000',
    ]);
  });

  test("a Utility package older than the network's Amulet fails doctor, status and the run in the same words", async () => {
    const s = await stage();
    await s.addBilling({ credentialId: 'gold', deposit: 5000 });
    await s.addAgreement({ deposit: 5000 });
    await s.replaceRounds({ rewardConfig: true });
    const words = ['utility-credential-app-v0', 'utility-commercials-v0'].map((name) =>
      expect.stringContaining(`The ${name} package is older than the network's Amulet`),
    );
    const doctor = await s.command(['doctor', '--json']);
    expect([doctor.code, checksOf(doctor, 'rehearsal')]).toMatchObject([
      3,
      words.map((text) => ({ status: 'fail', text })),
    ]);

    const due = {
      CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '6000',
      COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: '6000',
    };
    for (const { code, report } of [await s.command(['status', '--json'], due), await s.run(due)]) {
      expect([code, report.retries.used]).toEqual([3, 0]);
      expect(report.contracts).toMatchObject(words.map((reason) => ({ result: 'blocked', reason })));
    }
  });
});
