// What the identity provider, or something in front of it, may answer.
import { file } from '../support/program.js';
import { FULL, scene } from '../support/scene.js';

const PAGE = '<html><title>Sign in</title><h1>Welcome to the intranet</h1></html>';
const settingsIn = (message) => [...new Set(message.match(/\w*OAUTH_\w+/g))];

test.each([
  ['an id_token that cannot be read', { id_token: 'not.a.token' }],
  ['other fields of the wrong type', { id_token: 5, refresh_token: null, scope: ['a'], expires_in: null }],
])('takes an access token that comes with %s', async (_, more) => {
  const s = await scene();
  s.sandbox.intercept('token', async (pass) => ({ status: 200, body: { ...(await pass()).body, ...more } }));
  const { code } = await s.run();
  expect([code, s.world.deposit(s.gold), s.sandbox.requests('token').length]).toEqual([0, FULL, 1]);
});

test('does not ask again for a token of a kind that it cannot use', async () => {
  const s = await scene();
  s.sandbox.intercept('token', () => ({
    status: 200,
    body: { access_token: 'opaque-1', token_type: 'MAC' },
  }));
  const { code, stderr } = await s.run();
  expect([code, s.sandbox.requests('token').length]).toEqual([3, 1]);
  expect(stderr).toContain('bearer tokens');
  expect(stderr).not.toContain('opaque-1');
});

test("finds the discovery document under the issuer's URL", async () => {
  const s = await scene();
  const { code } = await s.run({ OAUTH_OIDC_CONF_URL: `${s.sandbox.origin}/` });
  expect([code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
});

test('says so when the URL has no discovery document, at it or under it', async () => {
  const s = await scene();
  const { code, report } = await s.run({ OAUTH_OIDC_CONF_URL: `${s.sandbox.origin}/other` });
  expect([code, report.error.message]).toEqual([
    3,
    expect.stringMatching(/other\/\.well-known\/openid-configuration answered HTTP 404.*OAUTH_OIDC_CONF_URL/),
  ]);
});

const CLIENT = ['OAUTH_CLIENT_ID', 'OAUTH_CLIENT_SECRET', 'OAUTH_CLIENT_AUTH_METHOD'];

test.each([
  [{ error: 'invalid_client' }, CLIENT],
  [
    { error: 'unauthorized_client', error_description: 'Invalid client or Invalid client credentials' },
    CLIENT,
  ],
  [{ error: 'access_denied', error_description: 'Unauthorized' }, CLIENT],
  [{ errorCode: 'invalid_client', errorSummary: 'Invalid value for client_id' }, CLIENT],
  [{ error: 'unsupported_grant_type' }, ['OAUTH_CLIENT_ID']],
  [{ error: 'invalid_scope' }, ['OAUTH_SCOPE']],
  [{ error: 'invalid_target' }, ['OAUTH_AUDIENCE', 'OAUTH_SCOPE']],
  [{ error: 'something_new' }, [...CLIENT, 'OAUTH_AUDIENCE', 'OAUTH_SCOPE']],
])('the refusal %j names %j', async (body, settings) => {
  const s = await scene();
  s.sandbox.intercept('token', () => ({ status: 401, body }));
  const { code, report } = await s.run();
  expect([code, settingsIn(report.error.message), s.sandbox.requests('token').length]).toEqual([
    3,
    settings,
    1,
  ]);
});

test('a refusal names the file that the secret came from, and the audience that was asked for', async () => {
  const s = await scene();
  const wrong = await s.run({ OAUTH_CLIENT_SECRET: '', OAUTH_CLIENT_SECRET_FILE: file('secret', 'wrong') });
  expect(settingsIn(wrong.report.error.message)).toContain('OAUTH_CLIENT_SECRET_FILE');

  s.sandbox.intercept('token', (pass, { body }) =>
    body.includes('audience=validator') ? { status: 400, body: { error: 'invalid_target' } } : pass(),
  );
  const { report } = await s.run({ SP_OAUTH_AUDIENCE: 'validator' });
  expect(report.error.message).toContain('Check SP_OAUTH_AUDIENCE');
});

test.each([
  [{ error: 'invalid_scope' }, ['SP_OAUTH_SCOPE']],
  [{ error: 'invalid_resource' }, ['SP_OAUTH_AUDIENCE', 'SP_OAUTH_SCOPE']],
  [{ error: 'something_new' }, [...CLIENT, 'SP_OAUTH_AUDIENCE', 'SP_OAUTH_SCOPE']],
])("the refusal %j of the validator's token names %j", async (refusal, settings) => {
  const s = await scene();
  s.sandbox.intercept('token', (pass, { body }) =>
    body.includes('scope=validator') ? { status: 400, body: refusal } : pass(),
  );
  const env = { OAUTH_SCOPE: 'ledger', SP_OAUTH_SCOPE: 'validator' };
  const [{ code, report }, doctor] = await Promise.all([s.run(env), s.command(['doctor'], env)]);
  expect([code, settingsIn(report.error.message)]).toEqual([3, settings]);
  expect(settingsIn(/^FAIL +scan token.*/m.exec(doctor.stdout)[0])).toEqual(settings);
});

test.each([
  { error: 'invalid_dpop_proof', error_description: 'The DPoP proof JWT header is missing.' },
  { error: 'invalid_request', error_description: 'DPoP proof is missing' },
])('the refusal %j says to turn DPoP off, and blames no setting', async (body) => {
  const s = await scene();
  s.sandbox.intercept('token', () => ({ status: 400, body }));
  const { code, report } = await s.run();
  expect([code, settingsIn(report.error.message)]).toEqual([3, []]);
  expect(report.error.message).toContain("turn off the application's DPoP requirement");
});

describe.each(['discovery', 'token'])('when something else answers for %s', (route) => {
  test.each([
    [{ status: 403, body: 'RBAC: access denied' }, 3, 'HTTP 403: RBAC: access denied.'],
    [{ status: 200, body: PAGE }, 3, 'HTTP 200: Sign in Welcome to the intranet.'],
    [{ status: 302, headers: { location: '/login?state=1' }, body: '' }, 3, '/login, which is not followed.'],
    [{ status: 503, body: 'no healthy upstream' }, 1, 'HTTP 503: no healthy upstream.'],
  ])('it quotes %j, and blames no credential', async (reply, exitCode, quote) => {
    const s = await scene();
    s.sandbox.intercept(route, () => reply);
    const { code, report } = await s.run();
    expect([code, settingsIn(report.error.message)]).toEqual([exitCode, ['OAUTH_OIDC_CONF_URL']]);
    expect(report.error.message).toContain(quote);
    expect(report.error.message).toContain('something in front of the identity provider');
  });

  test('once, as an ingress does during a restart, it tries again', async () => {
    const s = await scene();
    s.sandbox.intercept(route, () => ({ status: 404, body: 'default backend - 404' }), 1);
    expect([(await s.run()).code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
  });
});
