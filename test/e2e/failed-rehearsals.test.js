import { cantonError, damlFailure } from '../../src/sandbox/replies.ts';
import { BAD_GATEWAY, never, noRoute, preceded, TIMELY } from '../support/interceptors.js';
import { FULL, names, scene } from '../support/scene.js';

const REQUIRED = { REQUIRE_REHEARSAL: 'true' };
const ONE_BY_ONE = { TOPUP_CONCURRENCY: '1' };
const rehearsals = (s) => s.sandbox.requests('prepare').length;
const preparedAs = (preparedTransaction) => () => ({ status: 200, body: { preparedTransaction } });

test('each submission follows a rehearsal of the very same command: steps, renewals and retries too', async () => {
  const s = await scene({ coins: [3000, 3000, 3000, 3000] });
  s.world.addAgreement({ deposit: 5000, lockDays: 2 });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  s.sandbox.intercept('submit', () => cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Busy'), 1);
  const { code, report } = await s.run({ ...REQUIRED, ...ONE_BY_ONE });

  const sent = s.sandbox.exchanges.filter(({ route }) => route === 'prepare' || route === 'submit');
  expect([code, report.retries.used]).toEqual([0, 1]);
  expect(sent.map(({ route }) => route)).toEqual(Array(4).fill(['prepare', 'submit']).flat());
  const rehearsed = s.sandbox.requests('prepare').map(({ request }) => JSON.parse(request.body).commands);
  expect(rehearsed).toEqual(s.submissions().map(({ commands }) => commands));
});

describe('without REQUIRE_REHEARSAL', () => {
  test.each([
    ['a missing route', noRoute, 1],
    ["a gateway's refusal", () => ({ status: 403, body: 'RBAC: access denied' }), 4],
    ['an outage', () => BAD_GATEWAY, 6],
    ['an answer without a transaction', preparedAs(''), 3],
    ['a rejection of the one command', () => damlFailure('No'), 3],
  ])('after %s the top-ups go, with a warning', async (_, answer, requests) => {
    const s = await scene({ due: names(3) });
    s.sandbox.intercept('prepare', answer);
    const run = await s.run();
    expect([run.code, run.report.retries.used, rehearsals(s)]).toEqual([0, 0, requests]);
    for (const name of names(3))
      expect([s.world.deposit(s[name]), run.codes(name)]).toEqual([FULL, ['not-rehearsed']]);
  });

  test('a rehearsal is retried as a read is, and spends nothing of the budget', async () => {
    const s = await scene();
    s.sandbox.intercept('prepare', () => BAD_GATEWAY, 3);
    const run = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
    expect([run.results.gold, run.codes('gold')]).toEqual(['topped-up', []]);
  });

  test.each([
    ['503', () => TIMELY],
    ["an ingress's 404", () => ({ status: 404, body: 'default backend - 404' })],
  ])('after %s four times, the later payments are rehearsed', async (_, answer) => {
    const s = await scene({ due: names(3) });
    s.sandbox.intercept('prepare', answer, 4);
    const run = await s.run();
    expect(names(3).map((name) => run.codes(name))).toEqual([['not-rehearsed'], [], []]);
  });

  test('a participant that never answers one costs each later payment a brief try, not four timeouts', async () => {
    const s = await scene({ due: names(4) });
    const askedAt = [];
    s.sandbox.intercept('prepare', () => BAD_GATEWAY, 4);
    s.sandbox.intercept('prepare', () => (askedAt.push(Date.now()), never()));
    const run = await s.run({ REQUEST_TIMEOUT_SECONDS: '8' });
    expect([run.code, askedAt.length]).toEqual([0, 3]);
    expect(askedAt[2] - askedAt[0]).toBeLessThan(8000);
  });

  test('a command is not sent once its rehearsal has called an input dead', async () => {
    const s = await scene();
    s.sandbox.intercept(
      'prepare',
      preceded(() => s.world.bill(s.gold, 10)),
      1,
    );
    const run = await s.run();
    expect([run.codes('gold'), run.report.retries.used, s.submissions().length]).toEqual([[], 1, 1]);
    expect(s.world.deposit(s.gold)).toBe(FULL);
  });
});

describe('with REQUIRE_REHEARSAL nothing is submitted, and status and doctor agree with the run,', () => {
  test.each([
    ['a missing route', noRoute, 3, 'blocked', 'not-rehearsed'],
    [
      "a gateway's refusal",
      () => ({ status: 403, body: 'RBAC: access denied' }),
      3,
      'blocked',
      'not-rehearsed',
    ],
    ['an empty transaction', preparedAs(''), 3, 'blocked', 'not-rehearsed'],
    ['bytes that are no transaction', preparedAs('AAAA'), 3, 'blocked', 'not-rehearsed'],
    ['no transaction at all', preparedAs(undefined), 3, 'blocked', 'not-rehearsed'],
    ['a rejection', () => damlFailure('No'), 3, 'blocked', 'DAML_FAILURE'],
    ['an outage', () => BAD_GATEWAY, 1, 'failed', 'retries-spent'],
    ['a timeout, which cannot hide a commit', () => TIMELY, 1, 'failed', 'retries-spent'],
  ])('after %s', async (_, answer, exitCode, result, code) => {
    const s = await scene();
    s.sandbox.intercept('prepare', answer);
    const settings = { ...REQUIRED, MAX_RETRY_TOPUP_COUNT: '2' };
    const [status, doctor, run] = await Promise.all(
      ['status', 'doctor', 'run'].map((name) => s.command([name, '--json'], settings)),
    );
    expect([status.code, doctor.code, run.code, s.submissions()]).toEqual([exitCode, exitCode, exitCode, []]);
    expect([status.results.gold, run.results.gold, run.codes('gold')[0]]).toEqual([result, result, code]);
    expect(run.report.retries.used).toBe(result === 'failed' ? 2 : 0);
  });
});

test('with REQUIRE_REHEARSAL, a top-up goes once its rehearsal works again', async () => {
  const s = await scene();
  s.sandbox.intercept('prepare', () => BAD_GATEWAY, 5);
  const run = await s.run(REQUIRED);
  expect([run.results.gold, run.codes('gold'), run.report.retries.used]).toEqual(['topped-up', [], 1]);
});

describe('a transaction with a contract key', () => {
  const schemes = (s) =>
    s.sandbox
      .requests('prepare')
      .map(({ request }) => JSON.parse(request.body).hashingSchemeVersion?.slice(-2));

  test('is rehearsed by hashing scheme V3, once V2 has refused it', async () => {
    const s = await scene({ due: names(2) });
    s.participant.flaws = { CredentialBilling: { usesKey: true } };
    const run = await s.run(REQUIRED);
    expect([run.code, run.codes('c0'), schemes(s)]).toEqual([0, [], [undefined, 'V3', 'V3']]);
  });

  test('keeps its first error on a participant without that scheme', async () => {
    const s = await scene({ version: '3.4.11' });
    s.participant.flaws = { CredentialBilling: { usesKey: true } };
    const run = await s.run(REQUIRED);
    expect([run.codes('gold'), s.submissions()]).toEqual([['FAILED_TO_PREPARE_TRANSACTION'], []]);
  });
});

test('a rehearsal of 5 MB is refused before it is decoded', async () => {
  const s = await scene();
  const preparedTransaction = Buffer.alloc(3_750_000, Buffer.from([0x0a, 0])).toString('base64');
  s.sandbox.intercept('prepare', () => ({ status: 200, body: { preparedTransaction } }));
  const run = await s.run({ REQUIRE_REHEARSAL: 'true' });
  expect([run.code, run.contract('gold').reason]).toEqual([
    3,
    expect.stringContaining('over the limit of 1 MiB'),
  ]);
});
