// What a run does when the history that a limit needs is long, pruned or unreadable.
import { amend } from '../../src/sandbox/bills.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { busy, COOLDOWN, edited, failsAfterFirstPage, pageSizes } from '../support/history.js';
import { BAD_GATEWAY, never } from '../support/interceptors.js';
import { file } from '../support/program.js';
import { FULL, scene } from '../support/scene.js';

test('history is read only when a top-up is due, and a quiet one takes one request', async () => {
  const s = await scene();
  const settings = { ...COOLDOWN, MAX_AMULET_PER_DAY: '20000' };
  const routes = async () => {
    await s.run(settings);
    return s.sandbox.exchanges
      .splice(0)
      .map(({ route }) => route)
      .sort()
      .join(' ');
  };
  expect(await routes()).toBe('discovery end history list list prepare rounds rules submit token');
  s.pass(25 * 24);
  expect(await routes()).toBe('discovery end list list prepare rounds rules submit token');
  expect(await routes()).toBe('discovery end list list rounds token');
});

test('a top-up is found behind several pages; without a limit, only one page is read', async () => {
  const s = await busy(1250);
  expect((await s.run(COOLDOWN)).contract('gold').reason).toMatch(/cooldown.*by 9750 CC.*charged 9500 CC/);
  const sizes = pageSizes(s);
  // They grow until a page holds about 1 MiB, which is over 200 of these bills.
  expect([sizes.slice(0, 2), sizes.slice(2).filter((size) => size < 200 || size > 300)]).toEqual([
    [20, 100],
    [],
  ]);
  expect([(await s.run()).code, pageSizes(s).slice(sizes.length)]).toEqual([0, [100]]);
});

test('the version before the period is looked up, and a failed look-up is no "none"', async () => {
  const s = await busy(1);
  s.sandbox.store.prune(100 * 3_600_000);
  expect((await s.run(COOLDOWN)).contract('gold').reason).toMatch(/cooldown.*by 9750 CC.*pruned/);
  s.sandbox.intercept('events', () => BAD_GATEWAY);
  expect([(await s.run(COOLDOWN)).results, s.submissions()]).toEqual([{ gold: 'failed' }, []]);
});

test.each([
  ['its second page fails', failsAfterFirstPage],
  ['a page has no list', () => edited(() => ({}))],
  ['it comes oldest first', () => edited((page) => ({ ...page, updates: page.updates.toReversed() }))],
  [
    'its pages go in a circle',
    () =>
      edited((page) => ({
        ...page,
        updates: [],
        lowestPageOffsetExclusive: page.highestPageOffsetInclusive,
      })),
  ],
])('no top-up under a limit is made when %s', async (_, interceptorFor) => {
  const s = await busy(625);
  s.sandbox.intercept('history', interceptorFor(s));
  const run = await s.run(COOLDOWN);
  expect([run.code, run.results, s.submissions()]).toEqual([1, { gold: 'failed' }, []]);
  expect(run.report.problems).toMatchObject([
    { message: expect.stringMatching(/^The history of acme::\S+ cannot be read/) },
  ]);
});

describe('a top-up whose amount cannot be read', () => {
  async function withUnreadable() {
    const s = await scene();
    const { store } = s.sandbox;
    const other = s.world.addAgreement({ deposit: 500 });
    const unreadable = store.draft(
      other.template,
      { ...other.payload, currentLockedAmuletAmountCc: {} },
      other,
    );
    store.commit([other], [unreadable], {
      choice: 'CommercialAgreement_LockCoin',
      commandId: 'auto-topup-x',
      actAs: [ACME],
    });
    amend(store, unreadable, 'CommercialAgreement_Mend', other.payload);
    return s;
  }

  test('stops every top-up under the daily limit', async () => {
    const s = await withUnreadable();
    const { code, report } = await s.run({ MAX_AMULET_PER_DAY: '50000' });
    expect([code, s.submissions()]).toEqual([3, []]);
    expect(report.problems).toMatchObject([{ code: 'UNREADABLE_TOP_UP' }]);
  });

  test('stops only its own contract under the cooldown', async () => {
    const { results, report } = await (await withUnreadable()).run(COOLDOWN);
    expect(results).toEqual({ gold: 'topped-up', [OPERATOR]: 'blocked' });
    expect(report.problems).toMatchObject([{ code: 'UNREADABLE_TOP_UP' }]);
  });

  test.each([COOLDOWN, { MAX_AMULET_PER_DAY: '50000' }])('fails doctor once under %j', async (limit) => {
    const { code, report } = await (await withUnreadable()).command(['doctor', '--json'], limit);
    expect([code, report.checks.filter(({ name }) => name === 'history')]).toMatchObject([
      3,
      [{ status: 'fail', text: expect.stringContaining('cannot be read') }],
    ]);
  });

  test('stops nothing once it has left the periods of the limits', async () => {
    const s = await withUnreadable();
    s.pass(25);
    const limits = { MAX_AMULET_PER_DAY: '50000', TOPUP_COOLDOWN_HOURS: '24' };
    expect((await s.command(['doctor'], limits)).code).toBe(0);
    const run = await s.run(limits);
    expect([run.code, s.submissions().length]).toEqual([0, 2]);
  });
});

test('a page from before the period of the limits may fail, since only the warning needs it', async () => {
  const s = await busy(625);
  s.pass(48);
  s.sandbox.intercept('history', failsAfterFirstPage(s));
  expect((await s.run({ MAX_AMULET_PER_DAY: '50000' })).results).toEqual({ gold: 'topped-up' });
});

test('a contract keeps its cooldown when a successor is made before its plain Archive', async () => {
  const s = await busy(1);
  amend(s.sandbox.store, s.world.current(s.gold), 'Archive', {});
  s.sandbox.intercept(
    'history',
    edited((page) => {
      const { events } = page.updates[0].update.Transaction.value;
      const [{ CreatedEvent }, { ExercisedEvent }] = events.reverse();
      CreatedEvent.nodeId = 1;
      Object.assign(ExercisedEvent, { nodeId: 2, lastDescendantNodeId: 2 });
      return page;
    }),
  );
  expect([(await s.run(COOLDOWN)).results, s.submissions()]).toEqual([{ gold: 'underfunded' }, []]);
});

test('before Canton 3.5 a limit is exit 3, and without one nothing changes', async () => {
  const s = await scene({ version: '3.4.11' });
  const run = await s.run(COOLDOWN);
  expect([run.code, run.results, run.report.problems[0].code]).toEqual([
    3,
    { gold: 'blocked' },
    'NO_HISTORY',
  ]);
  expect(run.contract('gold').reason).toContain('Canton 3.5');
  expect([(await s.run()).code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
});

test('renewals, and top-ups under no limit, go ahead although the history never answers', async () => {
  const s = await scene({ due: ['free'] });
  const ending = s.world.addAgreement({ deposit: 250, lockDays: 2 });
  s.sandbox.intercept('history', never);
  const rules = file('rules.yaml', 'rules: [{ match: { kind: CommercialAgreement }, cooldownHours: 24 }]');
  const run = await s.run({ TOPUP_RULES_FILE: rules, RUN_TIMEOUT_SECONDS: '6' });
  expect([run.code, run.report.problems[0].code, s.world.deposit(s.free)]).toEqual([
    1,
    'HISTORY_TIMEOUT',
    FULL,
  ]);
  expect(run.contract(ending.payload.operator)).toMatchObject({
    result: 'failed',
    after: '250.0000000000',
    updateIds: [expect.any(String)],
  });
});

test('with no limit, a history that fails is asked for once', async () => {
  const s = await scene();
  s.sandbox.intercept('history', () => BAD_GATEWAY);
  expect([(await s.run()).code, s.sandbox.requests('history').length]).toEqual([0, 1]);
});

test('a party that cannot be read stops the others under the daily limit, but not under the cooldown', async () => {
  const s = await scene();
  const ISSUER = `${ACME},${party('stranger')}`;
  const run = await s.run({ ISSUER, MAX_AMULET_PER_DAY: '50000' });
  expect([run.code, run.contract('gold').reason, s.submissions()]).toEqual([
    3,
    expect.stringMatching(/history of stranger::/),
    [],
  ]);
  expect((await s.run({ ISSUER, ...COOLDOWN })).results).toEqual({ gold: 'topped-up' });
});
