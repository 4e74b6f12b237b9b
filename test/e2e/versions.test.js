// The sandbox plays 3.6 to 3.8 from their release notes.
import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import { answeredEarly, answerLost } from '../support/interceptors.js';
import { file } from '../support/program.js';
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
  ).toMatchObject([{ text: expect.stringMatching(/^Nothing bounds spending/) }]);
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

describe('with a /v2/version that wants a token', () => {
  async function doctor(envFor) {
    const s = await scene({ version: '3.8.0' });
    s.sandbox.intercept('version', (pass, request) => {
      try {
        s.sandbox.ledger.userOf(request, '');
        return pass();
      } catch (refusal) {
        return refusal;
      }
    });
    const { code, report } = await s.command(['doctor', '--json'], envFor(s));
    return { code, failed: report.checks.filter(({ status }) => status === 'fail') };
  }

  test('doctor passes', async () => {
    expect(await doctor(() => ({}))).toEqual({ code: 0, failed: [] });
  });

  test.each([
    ['token', () => ({ OAUTH_CLIENT_SECRET: 'wrong-secret' }), /OAUTH_CLIENT_SECRET/],
    [
      'ledger access',
      (s) => ({ OAUTH_AUDIENCE: 'wrong', SP_OAUTH_AUDIENCE: s.sandbox.scan.audience }),
      /OAUTH_AUDIENCE/,
    ],
    ['ledger', (s) => ({ JSON_API_URL: `${s.sandbox.origin}/other` }), /JSON_API_URL/],
  ])('doctor fails only the check "%s" when that is what is wrong', async (name, envFor, setting) => {
    expect(await doctor(envFor)).toMatchObject({
      code: 3,
      failed: [{ name, text: expect.stringMatching(setting) }],
    });
  });
});

describe('a token with a scope', () => {
  /** A scene whose token has these claims. Its ledger refuses every submission. */
  async function withClaims(version, claims) {
    const s = await scene({ version });
    const { identity, ledger } = s.sandbox;
    const payload = { sub: identity.clientId, aud: ledger.audience, exp: Date.now() / 1000 + 240, ...claims };
    const signed = `e30.${Buffer.from(JSON.stringify(payload)).toString('base64url')}`;
    const token = `${signed}.${identity.sign(signed)}`;
    s.sandbox.intercept('token', () => ({
      status: 200,
      body: { access_token: token, token_type: 'Bearer' },
    }));
    s.sandbox.intercept('submit', () => maskedError(403));
    return { ...s, token };
  }

  test('without ledger:act is named by a run and by doctor on 3.8, instead of actAs', async () => {
    const s = await withClaims('3.8.0', { scope: 'profile ledger:read' });
    const [run, doctor] = await Promise.all([s.run(), s.command(['doctor'])]);
    const advice = /scope is "profile ledger:read".*Add ledger:act to OAUTH_SCOPE/;
    expect([run.code, run.report.error.message]).toEqual([3, expect.stringMatching(advice)]);
    expect(run.report.error.message).not.toContain('lacks actAs');
    expect([doctor.code, doctor.stdout]).toEqual([3, expect.stringMatching(advice)]);
  });

  test('is still read when other claims have unexpected types', async () => {
    const s = await withClaims('3.8.0', { sub: 7, aud: {}, exp: 'soon', scope: null, scp: ['ledger:read'] });
    const { stdout } = await s.command(['doctor']);
    expect(stdout).toMatch(/^OK +token +subject none, audience none, scope "ledger:read", no expiry$/m);
  });

  test('that comes from a file points to the file', async () => {
    const s = await withClaims('3.8.0', { scp: ['ledger:read'] });
    const { report } = await s.run({ OAUTH_TOKEN_FILE: file('token', s.token) });
    expect(report.error.message).toContain('Add ledger:act to the token in OAUTH_TOKEN_FILE');
  });

  test.each([
    ['3.8.0', 'ledger:read ledger:act'],
    ['3.8.0', 'daml_ledger_api'],
    ['3.7.0', 'ledger:read'],
  ])('passes doctor on %s as "%s"', async (version, scope) => {
    const s = await withClaims(version, { scope });
    expect((await s.command(['doctor'])).code).toBe(0);
  });
});
