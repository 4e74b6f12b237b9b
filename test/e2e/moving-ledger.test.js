import { cantonError, damlFailure } from '../../src/sandbox/replies.ts';
import { answerLost, never, preceded } from '../support/interceptors.js';
import { FULL, names, scene } from '../support/scene.js';

const rejections = (s) => s.sandbox.requests('submit').flatMap(({ reply }) => reply.body.code ?? []);

test('after the wallet merges the coins, no further submission uses a dead one', async () => {
  const s = await scene({ coins: [10_000, 10_000, 10_000], due: names(3) });
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.mergeCoins()),
    1,
  );
  const { code, report } = await s.run({ TOPUP_CONCURRENCY: '1' });
  expect([code, report.retries.used]).toEqual([0, 1]);
  expect(rejections(s)).toEqual(['CONTRACT_NOT_FOUND']);
});

test('after the operator bills, the amounts are worked out anew', async () => {
  const s = await scene({ coins: [200_000], due: names(12) });
  s.sandbox.intercept(
    'submit',
    preceded(() => names(12).forEach((name) => s.world.bill(s[name], 50))),
    1,
  );
  const { code, report } = await s.run();
  expect(code).toBe(0);
  expect(rejections(s)).toEqual(['CONTRACT_NOT_FOUND']);
  expect(report.contracts).toMatchObject(
    Array(12).fill({ before: '250.0000000000', after: FULL, added: '9800.0000000000' }),
  );
});

test('follows twins that nothing on the ledger tells apart', async () => {
  const s = await scene({ due: [] });
  const twins = [100, 900, 5000].map((deposit) => s.world.addBilling({ credentialId: 'twin', deposit }));
  s.sandbox.intercept(
    'submit',
    answerLost(() => twins.forEach((twin) => s.world.bill(twin, 1))),
    1,
  );
  const { report } = await s.run();
  expect(
    report.contracts.map(({ before, after, result }) => [Number(before), Number(after), result]),
  ).toEqual([
    [100, 9999, 'topped-up'],
    [900, 10_000, 'topped-up'],
    [5000, 4999, 'healthy'],
  ]);
});

test('a contract that ends, or a lock that lapses, during the run does not stop the others', async () => {
  const s = await scene({ due: ['ended', 'fine'] });
  s.world.addBilling({ credentialId: 'lapsed', deposit: 250, feePerDayUsd: 0.5, lockDays: -1 });
  s.sandbox.intercept(
    'submit',
    preceded(() => {
      s.sandbox.store.commit([s.ended], []);
      s.world.takeExpiredCoin();
    }),
    1,
  );
  expect((await s.run()).results).toEqual({ lapsed: 'blocked', fine: 'topped-up' });
  expect(s.submissions()).toHaveLength(2);
});

test('never again uses a coin that the ledger has called dead, even while it is still listed', async () => {
  const s = await scene({ coins: [10_000, 20_000] });
  const [{ id }] = s.world.coins();
  const dead = () =>
    cantonError('CONTRACT_NOT_FOUND', 11, 'Contract could not be found', { contractIds: [id] });
  s.sandbox.intercept('submit', (pass, { body }) => (body.includes(id) ? dead() : pass()));
  expect((await s.run()).code).toBe(0);
  expect(rejections(s)).toHaveLength(1);
});

test('leaves a round before it is due to close, without losing a submission', async () => {
  const s = await scene({ due: names(2) });
  s.sandbox.scan.replaceRounds({ ageMs: 1_200_000 - 34_000 });
  s.sandbox.store.commit(s.sandbox.store.active(['OpenMiningRound']).slice(2), []);
  s.participant.commitMs = () => (s.participant.commits.length === 0 ? 4100 : 0);
  s.sandbox.intercept(
    'submit',
    (pass) => pass().finally(() => s.sandbox.scan.replaceRounds({ ageMs: 60_000 })),
    1,
  );
  expect((await s.run({ MAX_RETRY_TOPUP_COUNT: '0' })).code).toBe(0);
  expect(rejections(s)).toEqual([]);
});

describe('a local clock that is fast', () => {
  async function skewed() {
    const s = await scene();
    s.sandbox.store.clockSkewMs = -120_000;
    s.sandbox.scan.replaceRounds({ ageMs: -60_000 });
    return s;
  }

  test("goes by the participant's clock", async () => {
    const s = await skewed();
    expect((await s.run()).code).toBe(0);
    expect(rejections(s)).toEqual([]);
  });

  test('falls back to an older round when a proxy hides that clock', async () => {
    const s = await skewed();
    s.sandbox.intercept('end', async (pass) => ({
      ...(await pass()),
      headers: { date: new Date().toUTCString() },
    }));
    expect((await s.run()).code).toBe(0);
    const rehearsed = s.sandbox.requests('prepare').map(({ reply }) => reply.body.code);
    expect([rehearsed, rejections(s)]).toEqual([['DAML_FAILURE', undefined], []]);
    expect(s.world.deposit(s.gold)).toBe(FULL);
  });
});

describe.each([
  ['AmuletRules', 'rules', (scan) => scan.replaceRules()],
  ['rounds', 'rounds', (scan) => scan.replaceRounds()],
])('a proxy that serves archived %s', (_, route, replace) => {
  async function stale() {
    const s = await scene({ due: names(3) });
    s.sandbox.scan.freeze();
    replace(s.sandbox.scan);
    return s;
  }

  test('is waited for, without spending the budget on the dead ones', async () => {
    const s = await stale();
    s.sandbox.intercept(route, (pass) => pass(), 15);
    s.sandbox.intercept(
      route,
      preceded(() => s.sandbox.scan.refresh()),
    );
    const { code, report } = await s.run();
    expect([code, report.retries.used]).toEqual([0, 1]);
    expect(rejections(s)).toHaveLength(1);
  });

  test("is waited for until the run's time is up", async () => {
    const s = await stale();
    s.sandbox.intercept(route, (pass) => pass(), 5);
    s.sandbox.intercept(route, never);
    const { code, report } = await s.run({ RUN_TIMEOUT_SECONDS: '3' });
    expect([code, report.retries.used]).toEqual([1, 0]);
    expect(report.error).toEqual({ code: 'RUN_TIMEOUT', message: expect.stringContaining('The scan proxy') });
    expect(s.submissions()).toHaveLength(1);
  });
});

describe('a scan proxy that is down', () => {
  const down = (s) =>
    s.sandbox.intercept('rounds', () => ({ status: 500, body: { error: 'No scan connection' } }));

  test('is only a warning when nothing is due', async () => {
    const s = await scene({ due: [] });
    s.world.addBilling({ credentialId: 'fine', deposit: 5000 });
    down(s);
    const { code, report, logs } = await s.run();
    expect(code).toBe(0);
    expect(report.contracts).toMatchObject([{ result: 'healthy', runwayDays: null }]);
    expect(logs).toContainEqual(expect.objectContaining({ level: 'warn', code: 'scan-proxy-down' }));
  });

  test('leaves a due deposit to a later run', async () => {
    const s = await scene();
    down(s);
    const { code, results, report } = await s.run();
    expect([code, results]).toEqual([1, { gold: 'failed' }]);
    expect(report.error.message).toContain('No scan connection');
  });
});

test('a round that was not open is not tried again at once', async () => {
  const s = await scene();
  s.sandbox.intercept('submit', () => damlFailure('Too early', 'stdlib.daml.com/deadline-not-exceeded'));
  expect((await s.run({ RUN_TIMEOUT_SECONDS: '2' })).code).toBe(1);
  const rounds = s.submissions().map(({ disclosedContracts }) => disclosedContracts[1].contractId);
  expect([rounds.length, new Set(rounds).size]).toEqual([2, 2]);
});
