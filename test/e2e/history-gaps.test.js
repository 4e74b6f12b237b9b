// A history that starts late, and versions that the participant cannot give.
import { BEFORE_ANY_TRANSACTION } from '../../src/sandbox/history-api.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { BOTH_LIMITS, busy, COOLDOWN, DAILY, EARLIER_RUN, edited, json } from '../support/history.js';
import { BAD_GATEWAY, preceded } from '../support/interceptors.js';
import { scene } from '../support/scene.js';

const INCOMPLETE = 'history-incomplete';

const doctorOnHistory = async (s) =>
  (await s.command(['doctor', '--json'], BOTH_LIMITS)).report.checks.filter(({ name }) => name === 'history');

describe.each([
  ['pruning', /pruned/, ({ store }) => store.prune(0)],
  ['an import', /imported/, ({ history }) => history.importContracts()],
  [
    'an import into a new participant',
    /imported/,
    ({ history }) => history.importContracts(BEFORE_ANY_TRANSACTION),
  ],
  ["a party's replication", /lacks a contract's past/, ({ history }) => history.arriveWithoutTransactions()],
])('after %s', (_, cause, cutShort) => {
  test('history, doctor and the run say that the history is incomplete', async () => {
    const s = await busy(1);
    cutShort(s.sandbox);
    s.pass(1);
    s.world.bill(s.gold, 5);
    const { code, report, logs } = await json(s);
    expect([code, report.complete, report.entries, report.warnings, logs.at(-1).code]).toMatchObject([
      0,
      false,
      [{ event: 'bill' }],
      [{ code: INCOMPLETE, message: expect.stringMatching(cause) }],
      INCOMPLETE,
    ]);
    expect(await doctorOnHistory(s)).toMatchObject([
      { status: 'warn', text: expect.stringContaining(INCOMPLETE) },
    ]);
    const run = await s.run(BOTH_LIMITS);
    expect([run.code, run.results, run.codes('gold')]).toEqual([0, { gold: 'topped-up' }, [INCOMPLETE]]);
    expect(run.contract('gold').reason).toMatch(cause);
    expect(run.logs).toContainEqual(expect.objectContaining({ level: 'warn', code: INCOMPLETE }));

    s.pass(72);
    expect(await doctorOnHistory(s)).toMatchObject([{ status: 'ok' }]);
  });
});

test('an imported contract is not `opened`, and its later top-ups count', async () => {
  const s = await busy(1);
  s.sandbox.history.importContracts(BEFORE_ANY_TRANSACTION);
  expect((await json(s)).report).toMatchObject({
    complete: false,
    entries: [],
    contracts: [{ start: '500.0000000000' }],
  });
  await s.run(COOLDOWN);
  s.world.bill(s.gold, 9500);
  expect((await s.run(COOLDOWN)).codes('gold')).toEqual(['cooldown', INCOMPLETE]);
});

test('a contract that was recorded minutes after its ledger time is no import', async () => {
  const s = await scene();
  const recordedLater = (page) => {
    const { value } = page.updates[0].update.Transaction;
    value.recordTime = new Date(Date.parse(value.recordTime) + 5 * 60_000).toISOString();
    return page;
  };
  s.sandbox.intercept('history', edited(recordedLater));
  expect((await json(s)).report).toMatchObject({ complete: true, entries: [{ event: 'opened' }] });
});

test('a contract that arrived in the period makes an older history incomplete', async () => {
  const s = await scene();
  s.pass(100);
  s.sandbox.history.arriveWithoutTransactions(s.world.addAgreement({ deposit: 5000 }));
  expect((await json(s, ['--days', '2'])).report.complete).toBe(false);
});

describe('a version that arrived by reassignment', () => {
  /** `gold` is due, and so is an agreement that was brought to `to` just after it arrived. */
  async function reassigned(to, commandId) {
    const s = await scene();
    const agreement = s.world.addAgreement({ deposit: 500 });
    s.pass(100);
    s.sandbox.history.arriveWithoutTransactions(agreement);
    s.world.topUp(agreement, to, commandId);
    s.world.bill(agreement, 100);
    return s;
  }

  test('and was topped up by a person leaves that one amount unknown, and stops nothing', async () => {
    const s = await reassigned(900);
    s.pass(48);
    const { code, report } = await json(s);
    expect([code, report.entries.slice(1), report.contracts[0]]).toMatchObject([
      0,
      [
        { event: 'top-up', change: null, changeUsd: null, deposit: '900.0000000000' },
        { event: 'bill', change: '-100.0000000000' },
      ],
      { start: null, toppedUp: null, charged: '100.0000000000', runwayDays: 16 },
    ]);
    expect(s.sandbox.requests('events')).toHaveLength(1);
    expect((await s.run(BOTH_LIMITS)).results).toEqual({ gold: 'topped-up', [OPERATOR]: 'topped-up' });
  });

  test('and was topped up by this program stops only the limits that would count it', async () => {
    const s = await reassigned(900, EARLIER_RUN);
    const daily = await s.run(DAILY);
    expect([daily.code, daily.codes('gold')[0], s.submissions()]).toEqual([1, 'UNKNOWN_TOP_UP', []]);
    expect((await s.run(COOLDOWN)).results).toEqual({ gold: 'topped-up', [OPERATOR]: 'failed' });
    s.pass(24);
    expect((await s.run(DAILY)).results).toEqual({ gold: 'healthy', [OPERATOR]: 'topped-up' });
  });

  test('and was renewed by this program stops nothing', async () => {
    const s = await scene();
    const agreement = s.world.addAgreement({ deposit: 5000, lockDays: 2 });
    s.sandbox.history.arriveWithoutTransactions(agreement);
    expect((await s.run()).results[OPERATOR]).toBe('renewed');
    s.world.bill(agreement, 4500);
    expect((await s.run(BOTH_LIMITS)).results[OPERATOR]).toBe('topped-up');
  });
});

describe('pruning during the read', () => {
  test('of the pages leaves what was read, and says so', async () => {
    const s = await busy(50);
    s.sandbox.intercept('history', (pass) => pass(), 1);
    s.sandbox.intercept(
      'history',
      preceded(() => s.sandbox.store.prune(0)),
    );
    const { code, report } = await json(s);
    expect([code, report.complete, report.entries.length, report.entries[0].change]).toEqual([
      0,
      false,
      20,
      null,
    ]);
    expect(report.contracts).toMatchObject([{ toppedUp: '0.0000000000', charged: null, chargedUsd: null }]);
  });

  test('of an earlier version stops no top-up that does not count it', async () => {
    const s = await scene();
    s.pass(100);
    s.world.topUp(s.gold, 900);
    s.sandbox.store.prune(90 * 3_600_000);
    s.sandbox.intercept(
      'events',
      preceded(() => s.sandbox.store.prune(0)),
    );
    expect((await s.run(BOTH_LIMITS)).results).toEqual({ gold: 'topped-up' });
  });
});

test('a look-up that fails stops only the contract whose cooldown needs it, and all of `history`', async () => {
  const s = await scene({ due: ['counted', 'byHand'] });
  s.pass(100);
  s.sandbox.store.prune(0);
  s.world.topUp(s.counted, 900, EARLIER_RUN);
  s.world.topUp(s.byHand, 900);
  s.sandbox.intercept('events', () => BAD_GATEWAY);
  const run = await s.run(COOLDOWN);
  expect([run.code, run.results]).toEqual([1, { counted: 'failed', byHand: 'topped-up' }]);
  expect(run.contract('counted').reason).toContain('HTTP 502');
  expect((await json(s)).report).toMatchObject({ exitCode: 1, entries: [] });
});
