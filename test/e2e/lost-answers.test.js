import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import {
  answeredEarly,
  answerLost,
  BAD_GATEWAY,
  drop,
  heldBack,
  never,
  preceded,
  TIMELY,
} from '../support/interceptors.js';
import { until } from '../support/program.js';
import { FULL, names, scene } from '../support/scene.js';

const noCompletions = (s) => s.sandbox.intercept('completions', () => ({ status: 404, body: 'Not found' }));

const LOSSES = [
  ['a plain-text 503', () => TIMELY],
  ['a 504', () => ({ status: 504, body: '<html>Gateway Time-out</html>' })],
  ['a 502', () => BAD_GATEWAY],
  ['silence', never],
  ['half an answer', () => ({ status: 200, body: '{"transaction":{"upd' })],
  ['a masked 500', () => maskedError(500)],
  ['an error from fetching the transaction', () => cantonError('SOME_LOOKUP_FAILED', 11, 'Not found')],
];

test.each(LOSSES)('a commit answered by %s is one payment, reported as topped-up', async (_, loss) => {
  const s = await scene({ due: names(2) });
  s.sandbox.intercept('submit', (pass) => pass().then(loss), 1);
  const { code, report } = await s.run({ REQUEST_TIMEOUT_SECONDS: '1.5', MAX_RETRY_TOPUP_COUNT: '0' });
  expect(code).toBe(0);
  expect(report.contracts).toMatchObject(
    s.participant.commits.map(({ updateId }) => ({
      result: 'topped-up',
      after: FULL,
      updateIds: [updateId],
    })),
  );
  expect(s.participant.commits).toHaveLength(2);
  expect([report.wallets[0].after, s.world.balance()]).toEqual(['80500.0000000000', '80500.0000000000']);
});

test.each([
  ['it waits without submitting', TIMELY, 1],
  ['a retry finds it in flight', BAD_GATEWAY, 2],
])('a command that commits seconds later is one payment: %s', async (_, answer, submissions) => {
  const s = await scene();
  s.participant.commitMs = 2000;
  s.sandbox.intercept('submit', answeredEarly(answer), 1);
  const { code, report } = await s.run();
  expect(code).toBe(0);
  expect(report.contracts[0]).toMatchObject({
    result: 'topped-up',
    updateIds: [s.participant.commits[0].updateId],
  });
  expect(s.submissions()).toHaveLength(submissions);
  expect(new Set(s.submissions().map(({ commandId }) => commandId)).size).toBe(1);
  expect(s.world.balance()).toBe('90250.0000000000');
});

test('a command that never arrived is sent again, and its late twin cannot pay twice', async () => {
  const s = await scene();
  const late = heldBack('drop');
  s.sandbox.intercept('submit', late, 1);
  const { code, report } = await s.run({ REQUEST_TIMEOUT_SECONDS: '1' });
  expect([code, report.retries.used]).toEqual([0, 1]);
  expect((await late.deliver()).body.code).toBe('CONTRACT_NOT_FOUND');
  expect(s.world.balance()).toBe('90250.0000000000');
});

test('a late rejection is retried as soon as the ledger gives it', async () => {
  const s = await scene();
  s.participant.commitMs = 200;
  s.participant.veto = () => {
    s.participant.veto = () => undefined;
    return cantonError('MEDIATOR_SAYS_TX_TIMED_OUT', 2, 'Timed out');
  };
  s.sandbox.intercept('submit', answeredEarly(TIMELY), 1);
  const { code, stderr } = await s.run({ REQUEST_TIMEOUT_SECONDS: '600' });
  expect(code).toBe(0);
  expect(stderr).toContain('MEDIATOR_SAYS_TX_TIMED_OUT');
  expect(s.submissions()).toHaveLength(2);
});

test('without completions or transactions, the chain of versions shows the commit', async () => {
  const s = await scene();
  noCompletions(s);
  s.sandbox.intercept('events', () => BAD_GATEWAY);
  s.sandbox.intercept(
    'submit',
    answerLost(() => s.world.bill(s.gold, 5)),
    1,
  );
  const { code, report } = await s.run();
  expect(code).toBe(0);
  expect(report.contracts).toMatchObject([
    { result: 'topped-up', after: '9995.0000000000', updateIds: [s.participant.commits[0].updateId] },
  ]);
});

test.each([
  [
    'an issuer has raised the deposit',
    (s) => preceded(() => [s.world.distribute(s.gold, 5000), s.world.mergeCoins()], drop),
    0,
    'healthy',
  ],
  ['a bill has emptied it again', (s) => answerLost(() => s.world.bill(s.gold, 9900)), 1, 'failed'],
])(
  'where nothing shows what became of a submission, and %s, no amount decides',
  async (_, loss, code, result) => {
    const s = await scene({ version: '3.4.11' });
    noCompletions(s);
    s.sandbox.intercept('events', () => BAD_GATEWAY);
    s.sandbox.intercept('submit', loss(s), 1);
    const run = await s.run();
    expect([run.code, run.codes('gold'), s.submissions().length]).toEqual([code, ['may-have-been-paid'], 1]);
    expect(run.contract('gold')).toMatchObject({ result, added: '0.0000000000' });
  },
);

test('a bill and a merge are not mistaken for the lost commit', async () => {
  const s = await scene();
  noCompletions(s);
  s.sandbox.intercept(
    'submit',
    preceded(() => {
      s.world.bill(s.gold, 5);
      s.world.mergeCoins();
    }, drop),
    1,
  );
  expect((await s.run()).contract('gold')).toMatchObject({ result: 'topped-up', added: '9755.0000000000' });
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test('finds its completion behind hundreds of others', async () => {
  const s = await scene({ coins: Array(230).fill(9750), due: names(230) });
  s.sandbox.intercept('submit', (pass) => pass(), 229);
  s.sandbox.intercept('submit', answerLost(), 1);
  const { code, report } = await s.run({ TOPUP_CONCURRENCY: '16' });
  expect(code).toBe(0);
  expect(report.contracts.flatMap(({ updateIds }) => updateIds)).toHaveLength(230);
});

test.each([
  ['a timeout, with one coin', TIMELY, [200_000], 0],
  ['a 502, with a second coin', BAD_GATEWAY, [100_000, 100_000], 0],
  ['a 502, with one coin', BAD_GATEWAY, [200_000], 1],
])('a slow commit after %s does not make the others contend for it', async (_, answer, coins, collisions) => {
  const s = await scene({ coins, due: names(10) });
  s.participant.commitMs = () => (s.submissions().length === 1 ? 2000 : 0);
  s.sandbox.intercept('submit', answeredEarly(answer), 1);
  expect((await s.run({ REQUEST_TIMEOUT_SECONDS: '1', TOPUP_CONCURRENCY: '1' })).code).toBe(0);
  const codes = s.sandbox.requests('submit').map(({ reply }) => reply.body.code);
  expect(codes.filter((code) => code === 'LOCAL_VERDICT_LOCKED_CONTRACTS')).toHaveLength(collisions);
});

test.each([
  ['a 401', (pass) => pass().then(() => maskedError(401)), 'topped-up'],
  ["a proxy's replay", (pass) => pass().then(pass), 'healthy'],
])(
  "a commit that hides behind %s, with no completion yet, counts against the run's limit",
  async (_, hide, result) => {
    const s = await scene({ due: names(2) });
    s.sandbox.intercept('completions', () => ({ status: 200, body: [] }));
    s.sandbox.intercept('submit', hide, 1);
    expect((await s.run({ MAX_AMULET_PER_RUN: '10000' })).results).toEqual({ c0: result, c1: 'underfunded' });
    expect(s.participant.commits).toHaveLength(1);
  },
);

test('a commit that hides behind a 403 is reported', async () => {
  const s = await scene();
  s.sandbox.intercept('submit', (pass) => pass().then(() => maskedError(403)));
  const { code, results } = await s.run();
  expect([code, results]).toEqual([3, { gold: 'topped-up' }]);
});

test("a twin's successor is not mistaken for the lost commit", async () => {
  const s = await scene({ due: [] });
  const twins = [250, 5000].map((deposit) => s.world.addAgreement({ deposit }));
  s.sandbox.intercept(
    'submit',
    preceded(() => {
      twins.forEach((twin) => s.world.bill(twin, 5));
      s.world.mergeCoins();
    }, drop),
    1,
  );
  const { report } = await s.run();
  expect(report.contracts.map(({ result, added }) => [result, Number(added)])).toEqual([
    ['topped-up', 9755],
    ['healthy', 0],
  ]);
});

test('a late rejection names the dead input too', async () => {
  const s = await scene();
  s.sandbox.scan.freeze();
  s.sandbox.scan.replaceRules();
  s.sandbox.intercept('submit', answeredEarly(TIMELY));
  expect((await s.run({ RUN_TIMEOUT_SECONDS: '2' })).code).toBe(1);
  expect(s.submissions()).toHaveLength(1);
});

test.each([1, 2, 3])('a run killed during submission %i is finished by the next', async (count) => {
  const s = await scene({ due: names(3) });
  s.participant.commitMs = () => (s.submissions().length === count ? 700 : 0);
  const first = s.start(['run']);
  await until(() => s.submissions().length === count);
  first.child.kill('SIGKILL');
  expect((await s.run({ MAX_RETRY_TOPUP_COUNT: '0' })).code).toBe(0);
  expect(s.participant.commits).toHaveLength(3);
  expect(s.world.balance()).toBe('70750.0000000000');
});

describe('SIGTERM', () => {
  async function terminate({ child, output }) {
    child.kill('SIGTERM');
    await until(() => output.stderr.includes('SIGTERM received'));
  }

  test('lets the submission in flight finish, starts no other, and writes the report', async () => {
    const s = await scene({ due: names(3) });
    const run = s.start(['run', '--json']);
    s.sandbox.intercept(
      'submit',
      preceded(() => terminate(run)),
    );
    const { code, results, report } = await run.done;
    expect([code, report.error.code]).toEqual([1, 'INTERRUPTED']);
    expect(results).toEqual({ c0: 'topped-up', c1: 'failed', c2: 'failed' });
    expect(s.submissions()).toHaveLength(1);
  });

  test('still finds a commit whose answer is lost in the last seconds', async () => {
    const s = await scene();
    const run = s.start(['run', '--json']);
    s.sandbox.intercept(
      'submit',
      preceded(() => terminate(run), answerLost()),
    );
    const { code, results } = await run.done;
    expect([code, results]).toEqual([0, { gold: 'topped-up' }]);
  });

  test('gives up on a silent ledger after a few seconds, and says that the outcome is open', async () => {
    const s = await scene();
    const run = s.start(['run', '--json']);
    s.sandbox.intercept(
      'submit',
      preceded(() => terminate(run), never),
    );
    const result = await run.done;
    expect(result.code).toBe(1);
    expect(result.contract('gold')).toMatchObject({
      result: 'failed',
      reason: expect.stringContaining('may still commit'),
    });
  }, 15_000);
});
