// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { preceded } from '../support/interceptors.js';
import { FULL } from '../support/scene.js';
import { LEDGER, stage } from './stage.js';

describe(`an operator that changes the fee receiver on ${LEDGER}`, () => {
  test('before each submission gets no more of them than the retry budget allows', async () => {
    const s = await stage();
    const agreement = await s.addAgreement({ deposit: 250 });
    s.intercept(
      'submit',
      preceded(() => s.changeReceiver(agreement)),
    );
    const { code, report } = await s.run({ MAX_RETRY_TOPUP_COUNT: '2' });
    expect([code, s.requests('submit').length, report.contracts]).toMatchObject([
      1,
      3,
      [{ result: 'failed' }],
    ]);
  });

  test('of one agreement, while it empties the other, has each filled once', async () => {
    const s = await stage();
    const [first, second] = [await s.addAgreement({ deposit: 250 }), await s.addAgreement({ deposit: 400 })];
    await s.changeTerms(first, { feePerUseUsd: 100 });
    s.intercept('submit', (pass) => pass(), 1);
    s.intercept(
      'submit',
      preceded(async () => {
        await s.billUses(first, 15);
        await s.changeReceiver(second);
      }),
      1,
    );
    const { code, report } = await s.run();
    expect([code, await s.deposits(first, second), await s.balance()]).toEqual([
      0,
      ['183.9527259160', FULL],
      '80650.0000000000',
    ]);
    expect(report.contracts.map(({ before, updateIds }) => [Number(before), updateIds])).toEqual(
      (await s.commits()).map((updateId, index) => [[250, 400][index], [updateId]]),
    );
  });
});
