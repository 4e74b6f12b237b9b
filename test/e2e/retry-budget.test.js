import { cantonError, damlFailure, maskedError } from '../../src/sandbox/replies.ts';
import { BAD_GATEWAY, preceded } from '../support/interceptors.js';
import { asksForCredentials, FULL, names, scene } from '../support/scene.js';

const timeout = () =>
  cantonError('MEDIATOR_SAYS_TX_TIMED_OUT', 2, 'Rejected transaction as the mediator timed out');
const targetOf = ({ commands }) => commands[0].ExerciseCommand.choiceArgument.credentialBillingCid;

test.each([
  ['one coin', [100_000], timeout],
  ['a coin each', [10_000, 10_000, 10_000], timeout],
  ['contention', [100_000], () => cantonError('LOCAL_VERDICT_LOCKED_CONTRACTS', 2, 'Locked')],
  ['backpressure', [100_000], () => cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Overloaded')],
  ['a masked 500', [100_000], () => maskedError(500)],
])(
  'three contracts that always fail get exactly 11 attempts, first ones first: %s',
  async (_, coins, error) => {
    const s = await scene({ coins, due: names(3) });
    s.sandbox.intercept('submit', error);
    const { code, report, logs } = await s.run();
    expect(code).toBe(1);
    expect(s.submissions()).toHaveLength(11);
    expect(new Set(s.submissions().slice(0, 3).map(targetOf)).size).toBe(3);
    expect(report.retries).toEqual({ used: 8, budget: 8 });
    const traceIds = s.sandbox.requests('submit').map(({ reply }) => reply.body.traceId);
    expect(logs.flatMap(({ traceId }) => traceId ?? []).sort()).toEqual(traceIds.sort());
    for (const { result, reason } of report.contracts) {
      expect(result).toBe('failed');
      expect(traceIds).toContain(/Trace id (\w+)/.exec(reason)[1]);
    }
  },
);

test('with no budget, each contract still gets its first attempt', async () => {
  const s = await scene({ due: ['bad', 'good'] });
  s.rejectAlways(s.bad, timeout);
  const { code, results } = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
  expect([code, results]).toEqual([1, { bad: 'failed', good: 'topped-up' }]);
  expect(s.submissions()).toHaveLength(2);
});

test('reads again before each retry, and waits longer each time', async () => {
  const s = await scene();
  const times = [];
  s.sandbox.intercept(
    'submit',
    preceded(() => times.push(Date.now()), timeout),
    4,
  );
  const { code, report } = await s.run({ TOPUP_RETRY_MIN_DELAY_MS: '40', TOPUP_RETRY_MAX_DELAY_MS: '5000' });
  expect([code, report.retries.used]).toEqual([0, 4]);
  const order = s.sandbox.exchanges
    .filter(({ request }) => !asksForCredentials(request))
    .map(({ route }) => route)
    .filter((route) => ['list', 'submit'].includes(route));
  expect(order).toEqual(Array(5).fill(['list', 'submit']).flat());
  [40, 80, 160].forEach((least, index) =>
    expect(times[index + 1] - times[index]).toBeGreaterThanOrEqual(least),
  );
});

test('an urgent contract keeps its coin while others make their first attempts', async () => {
  const s = await scene({ coins: [19_500], due: ['urgent', 'second', 'third'] });
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.mergeCoins()),
    1,
  );
  expect((await s.run()).results).toEqual({ urgent: 'topped-up', second: 'topped-up', third: 'underfunded' });
});

test('a contract that is always rejected is blocked once, and its coin goes to the others', async () => {
  const s = await scene({ coins: [19_500], due: ['unvetted', 'a', 'b'] });
  s.rejectAlways(s.unvetted, () =>
    cantonError('PACKAGE_SELECTION_FAILED', 9, 'No package with valid vetting exists'),
  );
  const result = await s.run();
  expect([result.code, result.results]).toEqual([3, { unvetted: 'blocked', a: 'topped-up', b: 'topped-up' }]);
  expect(result.contract('unvetted').reason).toMatch(/vetted.*Trace id/);
  expect(s.submissions()).toHaveLength(3);
  expect(result.report.retries.used).toBe(0);
});

test('exit 1 wins over exit 3', async () => {
  const s = await scene({ due: names(2) });
  s.sandbox.intercept('submit', () => damlFailure('No'), 1);
  s.sandbox.intercept('submit', timeout);
  const { code, results } = await s.run();
  expect([code, results]).toEqual([1, { c0: 'blocked', c1: 'failed' }]);
});

test.each([
  ['backpressure', () => cantonError('SEQUENCER_BACKPRESSURE', 2, 'Overloaded')],
  ['no synchronizer, as a 400', () => cantonError('NOT_CONNECTED_TO_ANY_SYNCHRONIZER', 9, 'Not connected')],
  ["a proxy's HTML 502", () => BAD_GATEWAY],
  ['a sidecar that is not ready', () => ({ status: 503, body: 'no healthy upstream' })],
  ['a rate limit', () => ({ status: 429, body: 'slow down' })],
  ['a code of the future', () => cantonError('SOMETHING_NEW', 1, 'Who knows')],
])('backs off from %s at every step, and spends the budget only on submissions', async (_, error) => {
  const s = await scene();
  for (const route of ['end', 'list', 'rounds', 'rules', 'submit']) s.sandbox.intercept(route, error, 2);
  for (const route of ['discovery', 'token'])
    s.sandbox.intercept(route, () => ({ status: 503, body: '' }), 2);
  const { code, report } = await s.run();
  expect([code, report.retries.used]).toEqual([0, 2]);
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test.each([
  'splice.lfdecentralizedtrust.org/insufficient-funds',
  'splice.lfdecentralizedtrust.org/maximum-inputs-exceeded',
])('does not repeat a command that failed with %s', async (id) => {
  const s = await scene();
  s.sandbox.intercept('submit', () => damlFailure('No', id));
  const { code, results } = await s.run();
  expect([code, results]).toEqual([3, { gold: 'blocked' }]);
  expect(s.submissions()).toHaveLength(1);
});

test('stops at once when traffic has run out, and gives the figures', async () => {
  const s = await scene({ due: names(4) });
  s.participant.trafficLeft = 10_000;
  const { code, report, results } = await s.run();
  expect([code, results]).toEqual([3, { c0: 'topped-up', c1: 'blocked', c2: 'blocked', c3: 'blocked' }]);
  expect(report.error.message).toMatch(
    /out of synchronizer traffic: a submission needs 5581 bytes, and 4419 are left/,
  );
  expect(s.submissions()).toHaveLength(2);
});

test('a masked rejection is permanent, and holds no coin back', async () => {
  const s = await scene({ coins: [10_000], due: ['bad', 'good'] });
  s.rejectAlways(s.bad, () => ({ status: 400, body: { ...maskedError(500).body, grpcCodeValue: 3 } }));
  expect((await s.run()).results).toEqual({ bad: 'blocked', good: 'topped-up' });
  expect(s.submissions()).toHaveLength(2);
});
