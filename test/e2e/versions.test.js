// The sandbox plays 3.6 to 3.8 from their release notes.
import { cantonError } from '../../src/sandbox/replies.ts';
import { answeredEarly, answerLost } from '../support/interceptors.js';
import { FULL, scene } from '../support/scene.js';

test.each([
  ['3.3.0-SNAPSHOT', ['command-completions', 'completions']],
  ['3.4.11', ['command-completions', 'completions']],
  ['3.6.1', ['command-completions']],
  ['3.7.0', ['command-completions']],
  ['3.8.0', ['command-completions']],
])('on %s, doctor has no complaint, and a lost answer is found through %j', async (version, routes) => {
  const s = await scene({ version });
  s.sandbox.intercept('submit', answerLost(), 1);
  const doctor = await s.command(['doctor', '--json']);
  expect(
    doctor.report.checks.filter(({ name, status }) => name !== 'settings' && /warn|fail/.test(status)),
  ).toEqual([]);
  const { report } = await s.run();
  expect(report.contracts).toMatchObject([{ after: FULL, updateIds: [s.participant.commits[0].updateId] }]);
  expect(
    s.sandbox.requests('completions').map(({ request }) => request.url.pathname.split('/').at(-1)),
  ).toEqual(routes);
  const sentVerbose = s.sandbox.requests('list').some(({ request }) => 'verbose' in JSON.parse(request.body));
  expect(sentVerbose).toBe(version.startsWith('3.3'));
});

test.each(['3.3.0-SNAPSHOT', '3.7.0'])('an idle run on %s makes at most 7 requests', async (version) => {
  const s = await scene({ version, due: [] });
  s.world.addBilling({ credentialId: 'gold', deposit: 5000 });
  expect((await s.run()).results).toEqual({ gold: 'healthy' });
  expect(s.sandbox.exchanges.length).toBeLessThanOrEqual(7);
});

test("3.8's 408 for a slow commit is an unknown outcome, not a rejection", async () => {
  const s = await scene({ version: '3.8.0' });
  s.sandbox.ledger.requestTimeoutMs = 50;
  s.participant.commitMs = 300;
  expect([(await s.run()).results, s.sandbox.requests('submit').map(({ reply }) => reply.status)]).toEqual([
    { gold: 'topped-up' },
    [408],
  ]);
});

test("3.8's JSON 408 for a slow commit is waited for, whatever its category", async () => {
  const s = await scene({ version: '3.8.0' });
  s.participant.commitMs = 300;
  s.sandbox.intercept('submit', answeredEarly(cantonError('REQUEST_TIMEOUT', 8, 'Slow', { status: 408 })));
  const { code, report } = await s.run();
  expect([code, s.submissions().length, report.contracts]).toMatchObject([
    0,
    1,
    [{ result: 'topped-up', after: FULL, updateIds: [s.participant.commits[0].updateId] }],
  ]);
});

test('a user with CanActAsAnyParty passes doctor and tops up', async () => {
  const s = await scene({ version: '3.7.0' });
  s.sandbox.ledger.actAs.clear();
  s.sandbox.ledger.actAsAnyParty = true;
  expect([(await s.command(['doctor'])).code, (await s.run()).results]).toEqual([0, { gold: 'topped-up' }]);
});

test.each(['3.4.11', '3.7.0'])(
  'on %s without authentication, LEDGER_USER_ID makes everything work',
  async (version) => {
    const s = await scene({ version });
    s.sandbox.ledger.authenticates = false;
    s.sandbox.intercept('submit', answerLost(), 1);
    const env = { LEDGER_USER_ID: 'top-up@local' };
    expect((await s.command(['doctor'], env)).stdout).toMatch(/^OK +rehearsal[^]*Failed checks: 0/m);
    expect((await s.run(env)).contract('gold').updateIds).toHaveLength(1);
    expect(s.participant.completions).toMatchObject([{ user: 'top-up@local' }]);
  },
);
