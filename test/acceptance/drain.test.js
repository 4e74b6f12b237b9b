// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { answerLost } from '../support/interceptors.js';
import { file } from '../support/program.js';
import { FULL } from '../support/scene.js';
import { LEDGER, stage } from './stage.js';

/** At 100 USD each, 15 uses take 9,816.05 CC. */
const CHARGE = '9816.0472740840';

/** An agreement whose operator has raised its fee a thousandfold, and empties it before each run. */
async function drained() {
  const s = await stage();
  const agreement = await s.addAgreement({ deposit: 10_000 });
  await s.changeTerms(agreement, { feePerUseUsd: 100 });
  async function billAndRun(settings) {
    await s.billUses(agreement, 15);
    return s.run({ MAX_AMULET_PER_RUN: '10000', ...settings });
  }
  return { ...s, agreement, billAndRun };
}

const FACTS =
  /last topped up on 20\d\d-.{11} UTC, by 9816\.0473 CC, and has been charged 9816\.0473 CC since\. Its terms changed on .* UTC: fee per use from 0\.1 USD to 100 USD\./;

describe(`a drain on ${LEDGER}`, () => {
  test("the cooldown stops it, and the party's other contracts are still topped up", async () => {
    const s = await drained();
    const settings = { TOPUP_COOLDOWN_HOURS: '72' };
    expect((await s.billAndRun(settings)).code).toBe(0);
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    const run = await s.billAndRun(settings);
    expect([run.code, run.results]).toEqual([3, { [s.operator]: 'underfunded', gold: 'topped-up' }]);
    expect(run.contract(s.operator).reason).toMatch(
      /cooldown of 72 hours allows no coin until 20.*`canton-auto-topup top-up \S+::\w+`/,
    );
    expect(run.contract(s.operator).reason).toMatch(FACTS);

    // This bill fails, and a Failure does not lift the cooldown.
    expect((await s.billAndRun(settings)).contract(s.operator).result).toBe('underfunded');
    expect(await s.deposits(billing)).toEqual([FULL]);
    expect(await s.balance()).toBe('80433.9527259160');
  });

  test('a ceiling on the fee refuses it before any bill, and for good', async () => {
    const s = await drained();
    const guards = `maxFeePerUseUsd: 0.1, maxFeePerDayUsd: 0, feeReceiver: "${s.operator}"`;
    const settings = { TOPUP_RULES_FILE: file('rules.yaml', `rules: [{ match: {}, ${guards} }]`) };
    const runs = [await s.run(settings), await s.billAndRun(settings)];
    expect(runs.map((run) => [run.code, run.codes(s.operator)])).toEqual(
      Array(2).fill([3, ['fee-too-high']]),
    );
    expect(await s.commits()).toEqual([]);

    await s.changeTerms(s.agreement, { feePerUseUsd: '0.1' });
    expect([(await s.run(settings)).code, await s.deposits(s.agreement)]).toEqual([0, [FULL]]);
  });

  test('the daily limit stops it, and counts the top-ups of a contract that has ended', async () => {
    const s = await drained();
    const settings = { MAX_AMULET_PER_DAY: '20000' };
    const codes = [(await s.billAndRun(settings)).code, (await s.billAndRun(settings)).code];
    const run = await s.billAndRun(settings);
    expect([...codes, run.code, await s.balance()]).toEqual([0, 0, 3, '80367.9054518320']);
    expect(run.contract(s.operator).reason).toMatch(
      /MAX_AMULET_PER_DAY leaves 367\.9055 CC of 20000 CC\. Enough is allowed again from 20/,
    );
    expect(run.contract(s.operator).reason).toMatch(FACTS);

    await s.close(s.agreement);
    await s.addBilling({ credentialId: 'gold', deposit: 250 });
    expect((await s.run(settings)).results).toEqual({ gold: 'underfunded' });
  });

  test('with neither limit, the second top-up announces it', async () => {
    const s = await drained();
    expect((await s.billAndRun()).contract(s.operator)).toMatchObject({ added: CHARGE, reason: null });
    const run = await s.billAndRun();
    expect([run.code, run.contract(s.operator).result]).toEqual([0, 'topped-up']);
    expect(run.contract(s.operator).reason).toMatch(/^This is another top-up within 72 hours\./);
    expect(run.logs).toContainEqual(
      expect.objectContaining({ level: 'warn', msg: expect.stringMatching(FACTS) }),
    );
  });

  test('history tells its story: the new fee, the bills, the top-ups, a failed bill and a top-up by hand', async () => {
    const s = await drained();
    for (let runs = 0; runs < 2; runs++) await s.billAndRun();
    for (let bills = 0; bills < 2; bills++) await s.billUses(s.agreement, 15);
    await s.topUp(s.agreement, 2000);
    const { code, report } = await s.command(['history', '--json']);
    const bill = ['bill', false, `-${CHARGE}`, '183.9527259160', null];
    const topUp = ['top-up', true, CHARGE, FULL, null];
    expect(
      report.entries.map(({ event, automatic, change, deposit, note }) => [
        event,
        automatic,
        change,
        deposit,
        note,
      ]),
    ).toEqual([
      ['opened', false, FULL, FULL, null],
      ['terms-changed', false, '0.0000000000', FULL, 'fee per use from 0.1 USD to 100 USD'],
      ...[bill, topUp, bill, topUp, bill],
      ['failed-bill', false, '0.0000000000', '183.9527259160', null],
      ['top-up', false, '1816.0472740840', '2000.0000000000', null],
    ]);
    expect(report.entries.filter(({ automatic }) => automatic).map(({ updateId }) => updateId)).toEqual(
      await s.commits(),
    );
    expect([code, report.complete, report.contracts, report.wallets]).toMatchObject([
      0,
      true,
      [{ toppedUp: '21448.1418222520', charged: '29448.1418222520', chargedPerDay: null }],
      [{ balance: await s.balance() }],
    ]);
  });

  test('history gives each of its bills in USD, at the price of its own round', async () => {
    const s = await drained();
    await s.billAndRun();
    await s.replaceRounds({ price: '0.25' });
    await s.billAndRun();
    await s.billUses(s.agreement, 1, 1000);
    const { report } = await s.command(['history', '--json']);
    const priced = report.entries.map(({ event, priceUsd, changeUsd }) => [event, priceUsd, changeUsd]);
    // The contract rounds the coin for each use, so 15 uses at 100 USD are not quite 1,500 USD.
    expect(priced).toEqual([
      ['opened', null, null],
      ['terms-changed', null, null],
      ['bill', '0.1528110000', '-1500.0000000001'],
      ['top-up', '0.1528110000', '1500.0000000001'],
      ['bill', '0.2500000000', '-1500.0000000000'],
      ['bill', '0.2500000000', '-100.0000000000'],
    ]);
    expect(report.contracts).toMatchObject([{ chargedUsd: '3100.0000000001' }]);
    expect((await s.command(['history'])).stdout).toMatch(/\(3,100\.00\sUSD\)/);
  });

  test("an operator's 40 bills with a long text block nothing, and are all in the history", async () => {
    const s = await stage();
    const agreement = await s.addAgreement({ deposit: 5000 });
    for (let bills = 0; bills < 40; bills++) await s.billUses(agreement, 1, 1000, 'x'.repeat(300_000));
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    const run = await s.run({ TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '20000' });
    expect([run.code, run.codes('gold'), await s.deposits(billing)]).toEqual([0, [], [FULL]]);
    const { code, report } = await s.command(['history', '--json']);
    const bills = report.entries.filter(({ event }) => event === 'bill');
    expect([code, report.complete, bills.length]).toEqual([0, true, 40]);
  });

  test("a billing's cooldown outlasts new terms, and a top-up by hand starts none", async () => {
    const s = await stage();
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250, daysUnbilled: 0.5 });
    const agreement = await s.addAgreement({ deposit: 100 });
    await s.topUp(agreement, 900);
    const settings = { TOPUP_COOLDOWN_HOURS: '72' };
    expect((await s.run(settings)).results).toEqual({ gold: 'topped-up', [s.operator]: 'topped-up' });
    await s.changeTerms(billing, { feePerDayUsd: 1400 });
    await s.bill(billing);
    expect((await s.run(settings)).contract('gold')).toMatchObject({
      result: 'underfunded',
      reason: expect.stringMatching(
        /cooldown.*charged 9161\.6441 CC since.*daily fee from 1 USD to 1400 USD/,
      ),
    });
  });

  test.each([
    ['its completion', []],
    ['its contract', ['completions']],
  ])(
    'a lost answer is checked by the transaction that %s names, and a bill just after it is no harm',
    async (_, gone) => {
      const s = await drained();
      await s.billUses(s.agreement, 15);
      for (const route of gone) s.intercept(route, () => ({ status: 200, body: [] }));
      s.intercept(
        'submit',
        async (pass) => answerLost()(() => pass().then(() => s.billUses(s.agreement, 15))),
        1,
      );
      const { code, report } = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
      expect([code, report.contracts]).toMatchObject([
        0,
        [{ result: 'topped-up', added: CHARGE, reason: null, updateIds: await s.commits() }],
      ]);
    },
  );
});
