// Pages that are too large, too slow or refused.
import { TIMELY } from '../support/interceptors.js';
import { BOTH_LIMITS, busy, COOLDOWN, json, pageSizes } from '../support/history.js';
import { FULL, scene } from '../support/scene.js';

/** `gold` is due. Each bill of an agreement holds the text three times. */
async function longBills(bills, textLength) {
  const s = await scene();
  const agreement = s.world.addAgreement({ deposit: 5000 });
  for (let count = 0; count < bills; count++) s.world.billUses(agreement, 1, 1000, 'x'.repeat(textLength));
  const { offset } = s.sandbox.store;
  // The text would otherwise stay in the active contract.
  s.world.close(agreement);
  return { ...s, lastBillOffset: offset };
}

test('long bills in the period are read in smaller pages', async () => {
  const s = await longBills(12, 1_000_000);
  const run = await s.run(BOTH_LIMITS);
  expect([run.code, run.codes('gold'), s.world.deposit(s.gold)]).toEqual([0, [], FULL]);
  expect(pageSizes(s).slice(0, 3)).toEqual([20, 4, 1]);
});

test('long bills from before the period cost one small page', async () => {
  const s = await longBills(40, 300_000);
  s.pass(40 * 24);
  expect([(await s.run(BOTH_LIMITS)).results, pageSizes(s)]).toEqual([{ gold: 'topped-up' }, [20]]);
});

test('one transaction past the size limit is an error that names its offset', async () => {
  const s = await longBills(1, 11_500_000);
  const run = await s.run(COOLDOWN);
  expect([run.code, run.codes('gold'), s.submissions()]).toEqual([3, ['REPLY_TOO_LARGE'], []]);
  expect(run.contract('gold').reason).toContain(`The transaction at offset ${s.lastBillOffset} is over`);
});

test('one transaction past the size limit stops nothing once it is older than the period', async () => {
  const s = await scene();
  const agreement = s.world.addAgreement({ deposit: 5000 });
  s.world.billUses(agreement, 1, 1000, 'x'.repeat(11_500_000));
  s.pass(73);
  s.world.billUses(agreement, 1, 1000);
  const run = await s.run(BOTH_LIMITS);
  expect([run.code, run.codes('gold'), s.world.deposit(s.gold)]).toEqual([0, [], FULL]);
});

test.each([100, 7, 1])("the participant's largest page is %i", async (largest) => {
  const s = await busy(largest * 3);
  s.sandbox.history.maxPageSize = largest;
  expect((await s.run(COOLDOWN)).codes('gold')).toEqual(['cooldown']);
  expect(pageSizes(s).filter((size) => size > largest).length).toBeLessThanOrEqual(2);
  const { code, report, logs } = await json(s);
  const retries = logs.filter(({ code }) => code === 'INVALID_ARGUMENT');
  expect([code, report.complete, report.entries.length, retries]).toEqual([0, true, largest * 3 + 2, []]);
});

test('without a limit, a refused page is made smaller too, and still warns of a repeat', async () => {
  const s = await busy(1);
  s.sandbox.history.maxPageSize = 50;
  expect([(await s.run()).codes('gold'), pageSizes(s)]).toEqual([['repeat'], [100, 20]]);
});

test.each([
  ['takes the participant too long', TIMELY],
  ['is refused by a gateway', { status: 413, body: 'Payload Too Large' }],
])('a page that %s is asked for again, smaller', async (_, answer) => {
  const s = await busy(150);
  s.sandbox.intercept('history', (pass, { body }) => (JSON.parse(body).maxPageSize > 20 ? answer : pass()));
  expect((await s.run(COOLDOWN)).codes('gold')).toEqual(['cooldown']);
});
