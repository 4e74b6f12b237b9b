// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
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
      { status: 'ok', text: expect.stringMatching(/^gold and \S+: /) },
    ]);
    expect([await Promise.all(holders.map(s.payload)), await s.completions()]).toEqual([before, []]);
  });

  test("a Utility package older than the network's Amulet fails doctor, status and the run in the same words", async () => {
    const s = await stage();
    await s.addBilling({ credentialId: 'gold', deposit: 5000 });
    await s.addAgreement({ deposit: 5000 });
    await s.replaceRounds({ rewardConfig: true });
    const words = expect.stringMatching(/package is older than the network's Amulet.*Have a newer release/);
    const doctor = await s.command(['doctor', '--json']);
    expect([doctor.code, checksOf(doctor, 'rehearsal')]).toMatchObject([
      3,
      [{ status: 'fail', text: words }],
    ]);

    const due = {
      CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '6000',
      COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: '6000',
    };
    for (const { code, report } of [await s.command(['status', '--json'], due), await s.run(due)]) {
      expect([code, report.retries.used]).toEqual([3, 0]);
      expect(report.contracts).toMatchObject(Array(2).fill({ result: 'blocked', reason: words }));
    }
  });
});
