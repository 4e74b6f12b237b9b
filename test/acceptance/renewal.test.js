// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { answerLost } from '../support/interceptors.js';
import { FULL } from '../support/scene.js';
import { LEDGER, stage } from './stage.js';

const daysLeft = ({ lockExpiresAt }) => Math.round((lockExpiresAt - Date.now()) / 86_400_000);
const resultsOf = ({ report }) => report.contracts.map(({ result }) => result);

describe(`locks on ${LEDGER}`, () => {
  test('renews an ending and an ended lock of each kind from an empty wallet, and a second run submits nothing', async () => {
    const s = await stage({ coins: [] });
    const amounts = ['3333.3333333333', '4000.0000000001', '5000.0000000007', '20000.0000000000'];
    const holders = [
      await s.addBilling({ credentialId: 'ending', deposit: amounts[0], lockDays: 3 }),
      await s.addBilling({ credentialId: 'ended', deposit: amounts[1], lockDays: -1 }),
      await s.addAgreement({ deposit: amounts[2], lockDays: 3 }),
      await s.addAgreement({ deposit: amounts[3], lockDays: -1 }),
    ];
    const guards = { WALLET_RESERVE_AMULET_BALANCE: '500', MAX_AMULET_PER_RUN: '0' };
    expect(resultsOf(await s.command(['status', '--json'], guards))).toEqual(Array(4).fill('planned'));

    const run = await s.run(guards);
    expect([run.code, resultsOf(run)]).toEqual([0, Array(4).fill('renewed')]);
    const states = await Promise.all(holders.map(s.state));
    expect(states.map(({ amount }) => amount)).toEqual(amounts);
    expect(states.map(daysLeft)).toEqual([31, 31, 30, 30]);
    expect(run.report.contracts.map(({ lockExpiresAt }) => Date.parse(lockExpiresAt))).toEqual(
      states.map(({ lockExpiresAt }) => lockExpiresAt),
    );

    expect(resultsOf(await s.run(guards))).toEqual(Array(4).fill('healthy'));
    expect([(await s.completions()).length, await s.balance()]).toEqual([4, '0.0000000000']);
  });

  test('renews an underfunded and a capped billing, and leaves alone those that a renewal would lower', async () => {
    const s = await stage({ coins: [] });
    const add = (credentialId, deposit, lockDays, targetUsd = 100) =>
      s.addBilling({ credentialId, deposit, lockDays, targetUsd });
    const amounts = ['250.0000000000', '654.4031516056', '654.4031516061', '1800.0000000000'];
    const holders = [
      await add('low', amounts[0], 3, 5000),
      await add('at-cap', amounts[1], 3),
      await add('above-cap', amounts[2], 3),
      await add('ended', amounts[3], -1),
    ];
    const run = await s.run();
    expect(run.results).toEqual({
      low: 'underfunded',
      'at-cap': 'capped',
      'above-cap': 'capped',
      ended: 'blocked',
    });
    expect(run.contract('above-cap').reason).toMatch(/lock ends on 20\d\d-.* would lower/);
    const states = await Promise.all(holders.map(s.state));
    expect([states.map(({ amount }) => amount), states.map(daysLeft)]).toEqual([amounts, [31, 31, 3, -1]]);
  });

  test('an accrued fee does not relock an agreement, and a renewal keeps the fee', async () => {
    const s = await stage({ coins: [] });
    const agreement = await s.addAgreement({ deposit: 5000, lockDays: 2 });
    await s.accrue(agreement);
    expect(daysLeft(await s.state(agreement))).toBe(2);
    expect(resultsOf(await s.run())).toEqual(['renewed']);
    expect([daysLeft(await s.state(agreement)), (await s.payload(agreement)).accruedFeesCc]).toEqual([
      30,
      '0.6544031516',
    ]);
  });

  test('renews once when the answer is lost, and reports the commit', async () => {
    const s = await stage({ coins: [] });
    await s.addAgreement({ deposit: 5000, lockDays: 2 });
    s.intercept('submit', answerLost(), 1);
    const { code, report } = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
    expect([code, s.requests('submit').length]).toEqual([0, 1]);
    expect(report.contracts).toMatchObject([{ result: 'renewed', updateIds: await s.commits() }]);
    expect(daysLeft({ lockExpiresAt: Date.parse(report.contracts[0].lockExpiresAt) })).toBe(30);
  });

  test('two runs at once renew once', async () => {
    const s = await stage({ coins: [] });
    await s.addBilling({ credentialId: 'gold', deposit: 5000, lockDays: 2 });
    const runs = await Promise.all([s.run(), s.run()]);
    expect(runs.flatMap(resultsOf).sort()).toEqual(['healthy', 'renewed']);
    expect(await s.commits()).toHaveLength(1);
  });

  test("once an agreement's coin is gone, names the date of the flush, and fills it after the flush", async () => {
    const s = await stage();
    const early = await s.addAgreement({ deposit: 5000, lockDays: -1, daysUnbilled: 10 });
    const late = await s.addAgreement({ deposit: 6000, lockDays: -1, daysUnbilled: 31 });
    await s.takeExpiredCoin();
    const { code, report } = await s.run();
    const allowedIn = ({ reason }) =>
      daysLeft({ lockExpiresAt: Date.parse(/allowed from (.{16} UTC)/.exec(reason)[1]) });
    expect([code, report.contracts.map((row) => [row.before, row.result, allowedIn(row)]).sort()]).toEqual([
      3,
      [
        ['5000.0000000000', 'blocked', 20],
        ['6000.0000000000', 'blocked', -1],
      ],
    ]);
    expect(await s.completions()).toEqual([]);

    await expect(s.flush(early)).rejects.toThrow('DAML_FAILURE');
    await s.flush(late);
    await s.run();
    expect(await s.deposits(late)).toEqual([FULL]);
  });

  test('warns against flushing a billing, and after a flush tops it up with a true warning', async () => {
    const s = await stage();
    const billing = await s.addBilling({
      credentialId: 'gold',
      deposit: 5000,
      lockDays: -1,
      daysUnbilled: 31,
    });
    await s.takeExpiredCoin();
    expect((await s.run()).contract('gold')).toMatchObject({
      result: 'blocked',
      lockExpiresAt: null,
      reason: expect.stringMatching(
        /Exercise CredentialBilling_CancelExpired.*new offer.*Do not use CredentialBilling_Flush/,
      ),
    });
    await s.flush(billing);
    const run = await s.run();
    expect([run.code, run.results, await s.deposits(billing)]).toEqual([0, { gold: 'topped-up' }, [FULL]]);
    expect(run.contract('gold').reason).toMatch(/totals do not add up.*0\.4\.1/);
    await expect(s.bill(billing)).rejects.toThrow('DAML_FAILURE');
  });
});
