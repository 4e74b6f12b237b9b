// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { answerLost, preceded } from '../support/interceptors.js';
import { FULL, names } from '../support/scene.js';
import { LEDGER, stage } from './stage.js';

const updateIdsOf = ({ report }) => report.contracts.flatMap(({ updateIds }) => updateIds);

describe(`top-ups on ${LEDGER}`, () => {
  test('fills both kinds to the last decimal, as status predicted, and a second run submits nothing', async () => {
    const s = await stage({ coins: [50_000] });
    await s.replaceRounds({ price: '0.1528117' });
    const billing = await s.addBilling({ credentialId: 'gold', deposit: '333.3333333333' });
    const agreement = await s.addAgreement({ deposit: '0.0000000007' });
    const figures = ({ code, report }) => [
      code,
      report.wallets,
      report.contracts.map(({ name, before, after }) => [name, before, after]),
    ];

    const preview = await s.command(['status', '--json']);
    expect(await s.completions()).toEqual([]);
    const run = await s.run();
    expect(run.results).toEqual({ gold: 'topped-up', [s.operator]: 'topped-up' });
    expect(await s.deposits(billing, agreement)).toEqual(['9999.9999999995', FULL]);
    expect(await s.balance()).toBe('30333.3333333345');
    expect(figures(run)).toEqual([
      0,
      [expect.objectContaining({ after: '30333.3333333345' })],
      [
        ['gold', '333.3333333333', '9999.9999999995'],
        [s.operator, '0.0000000007', FULL],
      ],
    ]);
    expect(figures(preview)).toEqual(figures(run));

    expect((await s.run()).results).toEqual({ gold: 'healthy', [s.operator]: 'healthy' });
    expect(await s.commits()).toEqual(updateIdsOf(run));
  });

  test('fills a capped billing to its cap, and does not lower one that is above it', async () => {
    const s = await stage();
    const low = await s.addBilling({ credentialId: 'low', deposit: 250, targetUsd: 100 });
    const above = await s.addBilling({ credentialId: 'above', deposit: 800, targetUsd: 100 });
    const { code, results } = await s.run();
    expect([code, results]).toEqual([0, { low: 'topped-up', above: 'capped' }]);
    expect((await s.run()).results).toEqual({ low: 'capped', above: 'capped' });
    expect(await s.deposits(low, above)).toEqual(['654.4031516056', '800.0000000000']);
    expect(await s.completions()).toHaveLength(1);
  });

  test('lets billing resume after Failure, although the deposit is above its minimum', async () => {
    const s = await stage();
    const billing = await s.addBilling({
      credentialId: 'dear',
      deposit: 1200,
      feePerDayUsd: 100,
      daysUnbilled: 1.5,
    });
    await s.bill(billing);
    expect(await s.state(billing)).toMatchObject({ amount: '1200.0000000000', status: 'Failure' });
    expect((await s.run()).results).toEqual({ dear: 'topped-up' });
    expect(await s.state(billing)).toMatchObject({ amount: FULL, status: 'Success' });
    await s.bill(billing);
    expect(await s.state(billing)).toMatchObject({ amount: '8691.1936967888', status: 'Success' });
  });

  test('works the amount out anew after a bill, and again after the coin is spent', async () => {
    const s = await stage({ coins: [10_000, 10_000] });
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250, daysUnbilled: 0.5 });
    s.intercept(
      'submit',
      preceded(() => s.bill(billing)),
      1,
    );
    s.intercept(
      'submit',
      preceded(() => s.mergeCoins()),
      1,
    );
    const { code, report } = await s.run();
    expect([code, report.retries.used]).toEqual([0, 2]);
    expect(s.requests('submit').map(({ reply }) => reply.body.code)).toEqual([
      'CONTRACT_NOT_FOUND',
      'CONTRACT_NOT_FOUND',
      undefined,
    ]);
    expect(report.contracts).toMatchObject([
      { before: '250.0000000000', added: '9756.5440315161', after: FULL },
    ]);
    expect([await s.deposits(billing), await s.balance()]).toEqual([[FULL], '10243.4559684839']);
  });

  test("moves on from an archived round, and converts at the new one's price", async () => {
    const s = await stage();
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    s.intercept('rounds', (pass) => pass().finally(() => s.replaceRounds({ price: '0.1' })), 1);
    expect((await s.run()).code).toBe(0);
    expect((await s.completions()).map(({ code }) => code)).toEqual([
      'LOCAL_VERDICT_INACTIVE_CONTRACTS',
      'OK',
    ]);
    expect([await s.deposits(billing), await s.balance()]).toEqual([[FULL], '90250.0000000000']);
  });

  test('pays once when the answer is lost, and reports the commit', async () => {
    const s = await stage();
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    s.intercept('submit', answerLost(), 1);
    const { code, report } = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
    expect([code, s.requests('submit').length]).toEqual([0, 1]);
    expect(report.contracts).toMatchObject([
      { result: 'topped-up', after: FULL, updateIds: await s.commits() },
    ]);
    expect([await s.deposits(billing), await s.balance()]).toEqual([[FULL], '90250.0000000000']);
  });

  test('two runs at once pay each top-up once, keep the reserve, and claim only their own commits', async () => {
    const s = await stage({ coins: [20_000, 20_000, 10_000] });
    const billings = [];
    for (const [index, credentialId] of names(5).entries())
      billings.push(await s.addBilling({ credentialId, deposit: 250, feePerDayUsd: 5 - index }));
    const settings = { WALLET_RESERVE_AMULET_BALANCE: '10000', MAX_RETRY_TOPUP_COUNT: '50' };
    const runs = await Promise.all([s.run(settings), s.run(settings)]);
    expect(await s.deposits(...billings)).toEqual([FULL, FULL, FULL, FULL, '250.0000000000']);
    expect(await s.balance()).toBe('11000.0000000000');
    expect(runs.flatMap(updateIdsOf).sort()).toEqual((await s.commits()).sort());
  });

  test('tops up from 250 small coins in three steps', async () => {
    const s = await stage({ coins: Array(260).fill(39) });
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    const run = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
    expect([run.code, updateIdsOf(run).length]).toEqual([0, 3]);
    expect(await s.commits()).toEqual(updateIdsOf(run));
    expect([await s.deposits(billing), await s.balance()]).toEqual([[FULL], '390.0000000000']);
  });

  test('reads a long list by WebSocket where there is no paging', async () => {
    const s = await stage({ coins: [...Array(210).fill(1), 20_000] });
    const agreement = await s.addAgreement({ deposit: 0 });
    s.intercept('page', () => ({ status: 405, body: '' }));
    const { code, report } = await s.run();
    expect([code, report.wallets[0].before, s.requests('stream').length]).toEqual([0, '20210.0000000000', 1]);
    expect([await s.deposits(agreement), await s.balance()]).toEqual([[FULL], '10210.0000000000']);
  });

  test('a user without actAs gets exit 3 with the trace id, and nothing moves', async () => {
    const s = await stage({ right: 'CanReadAs' });
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    const { code, report, results } = await s.run();
    expect([code, results, report.error.code]).toEqual([3, { gold: 'blocked' }, 'PERMISSION_DENIED']);
    expect(report.error.message).toMatch(/Trace id [0-9a-f]{32}.*lacks actAs/);
    expect([await s.deposits(billing), await s.completions()]).toEqual([['250.0000000000'], []]);
  });
});
