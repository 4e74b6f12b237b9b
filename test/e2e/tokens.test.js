import { writeFileSync } from 'node:fs';
import { maskedError } from '../../src/sandbox/replies.ts';
import { preceded } from '../support/interceptors.js';
import { keyPair } from '../support/key-pair.js';
import { file } from '../support/program.js';
import { FULL, names, scene } from '../support/scene.js';

const forms = (s) =>
  s.sandbox.requests('token').map(({ request }) => Object.fromEntries(new URLSearchParams(request.body)));
const refusals = (s) => s.sandbox.exchanges.filter(({ reply }) => reply?.status === 401);

test('a masked 401 earns one fresh token and one more try', async () => {
  const s = await scene();
  s.sandbox.intercept(
    'submit',
    preceded(() => s.sandbox.identity.revokeAll()),
    1,
  );
  const { code, report } = await s.run();
  expect([code, report.retries.used, forms(s).length]).toEqual([0, 0, 2]);
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test("a second 401 is exit 3, with the likely causes from the token's claims", async () => {
  const s = await scene();
  s.sandbox.identity.lifeSeconds = 3600;
  const { code, report } = await s.run();
  expect([code, forms(s).length, s.sandbox.requests('end').length]).toEqual([3, 2, 2]);
  expect(report.error.message).toMatch(
    /Trace id \w+.*audience "https:\/\/canton.network.global".*above the 5 minutes.*OAUTH_AUDIENCE.*OAUTH_SCOPE/,
  );
});

test('a short-lived token with the wrong audience is not blamed on its life', async () => {
  const s = await scene();
  const { code, report } = await s.run({ OAUTH_AUDIENCE: 'wrong' });
  expect(code).toBe(3);
  expect(report.error.message).toContain('audience "wrong"');
  expect(report.error.message).not.toContain('5 minutes');
});

test.each([300, 3600])(
  'leads with an audience that is not OAUTH_AUDIENCE, in a token of %i s',
  async (life) => {
    const s = await scene();
    s.sandbox.identity.lifeSeconds = life;
    const body = { access_token: s.sandbox.identity.issue('account'), token_type: 'Bearer' };
    s.sandbox.intercept('token', () => ({ status: 200, body }));
    const { code, report } = await s.run();
    expect(code).toBe(3);
    expect(report.error.message).toMatch(
      /Trace id \w+\. The token's audience is "account", not OAUTH_AUDIENCE \("https:\/\/canton.network.global"\).*audience mapper/,
    );
    expect(report.error.message).not.toContain('5 minutes');
  },
);

test('a refused token of exactly 5 minutes is blamed on its life last', async () => {
  const s = await scene();
  s.sandbox.identity.lifeSeconds = 299;
  const { report } = await s.run({ OAUTH_AUDIENCE: 'wrong' });
  expect(report.error.message).toMatch(/Likely causes: the audience.*signing key; .*5 minutes/);
});

test('a masked 403 is exit 3, naming actAs and the trace id', async () => {
  const s = await scene({ due: names(3) });
  const denial = maskedError(403);
  s.sandbox.intercept('submit', () => denial);
  const { code, report } = await s.run();
  expect(code).toBe(3);
  expect(report.error.message).toMatch(new RegExp(`${denial.body.traceId}.*lacks actAs for acme::`));
  expect(s.submissions()).toHaveLength(1);
  expect(s.submissions()[0]).not.toHaveProperty('userId');
});

test('a token that expires during the run is renewed before it does, once for all callers', async () => {
  const s = await scene({ coins: Array(4).fill(30_000), due: names(12) });
  s.sandbox.identity.lifeSeconds = 3;
  s.participant.commitMs = 1600;
  expect((await s.run()).code).toBe(0);
  expect(refusals(s)).toEqual([]);
  expect(forms(s)).toHaveLength(3);
});

test('asks for a second token only when the validator wants another audience', async () => {
  const s = await scene();
  s.sandbox.scan.audience = 'https://validator.example.com';
  const without = await s.run();
  expect([without.code, without.report.error.message]).toEqual([
    3,
    expect.stringContaining('SP_OAUTH_AUDIENCE'),
  ]);
  s.sandbox.exchanges.length = 0;
  expect((await s.run({ SP_OAUTH_AUDIENCE: s.sandbox.scan.audience })).code).toBe(0);
  expect(
    forms(s)
      .map(({ audience }) => audience)
      .sort(),
  ).toEqual([s.sandbox.ledger.audience, s.sandbox.scan.audience]);
  expect(s.sandbox.requests('discovery')).toHaveLength(1);
});

test('where the audience comes from the scope, SP_OAUTH_SCOPE gets the validator its own token', async () => {
  const s = await scene();
  const { identity, ledger, scan } = s.sandbox;
  scan.audience = 'api://validator';
  s.sandbox.intercept('token', (_pass, { body }) => {
    const audience = new URLSearchParams(body).get('scope').replace('/.default', '');
    return { status: 200, body: { access_token: identity.issue(audience), token_type: 'Bearer' } };
  });
  const entra = { OAUTH_AUDIENCE: '', OAUTH_SCOPE: `${ledger.audience}/.default` };
  const without = await s.run(entra);
  expect([without.code, without.report.error.message.match(/\w*OAUTH_\w+/g)]).toEqual([
    3,
    ['SP_OAUTH_AUDIENCE', 'SP_OAUTH_SCOPE'],
  ]);
  s.sandbox.exchanges.length = 0;
  const { code } = await s.run({ ...entra, SP_OAUTH_SCOPE: 'api://validator/.default' });
  expect([code, s.world.deposit(s.gold), refusals(s), forms(s).length]).toEqual([0, FULL, [], 2]);
});

test('a refused read says that both rights are missing, and which one a run needs', async () => {
  const s = await scene();
  s.sandbox.ledger.actAs.clear();
  const { code, report } = await s.run();
  expect([code, report.error.message]).toEqual([
    3,
    expect.stringMatching(/lacks both readAs and actAs for acme::.* Grant it actAs/),
  ]);
});

test("sends only what is configured, and shows the provider's own error text", async () => {
  const s = await scene();
  const body = {
    error: 'invalid_scope',
    error_description: 'AADSTS1002012: The scope must end in /.default.\r\nTrace ID: 1',
  };
  s.sandbox.intercept('token', () => ({ status: 400, body }));
  const { code, report } = await s.run({ OAUTH_AUDIENCE: '' });
  expect(code).toBe(3);
  expect(forms(s).map((form) => Object.keys(form).sort())).toEqual([
    ['client_id', 'client_secret', 'grant_type'],
  ]);
  expect(report.error.message).toContain(
    'invalid_scope: AADSTS1002012: The scope must end in /.default. Trace ID: 1',
  );
});

test('addresses the assertion to the token endpoint when the provider refuses the issuer', async () => {
  const s = await scene();
  const token = { access_token: s.sandbox.identity.issue(s.sandbox.ledger.audience), token_type: 'Bearer' };
  s.sandbox.intercept('token', (_pass, { body, url }) => {
    const { aud } = JSON.parse(
      Buffer.from(new URLSearchParams(body).get('client_assertion').split('.')[1], 'base64url'),
    );
    return aud === url.href
      ? { status: 200, body: token }
      : { status: 401, body: { error: 'invalid_client' } };
  });
  const key = keyPair('ec', { namedCurve: 'P-256' }).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  });
  const { code } = await s.run({
    OAUTH_CLIENT_AUTH_METHOD: 'private_key_jwt',
    OAUTH_PRIVATE_KEY_FILE: file('key.pem', key),
  });
  expect([code, forms(s).length]).toEqual([0, 2]);
});

test('reads a secret file again when the secret has rotated', async () => {
  const s = await scene();
  const { identity } = s.sandbox;
  const path = file('secret', `${identity.clientSecret}\n`);
  const rotate = () => {
    identity.revokeAll();
    writeFileSync(path, `${(identity.clientSecret = 'the-rotated-secret')}\r\n`);
  };
  s.sandbox.intercept('submit', preceded(rotate), 1);
  expect((await s.run({ OAUTH_CLIENT_SECRET: '', OAUTH_CLIENT_SECRET_FILE: path })).code).toBe(0);
  expect(forms(s).at(-1).client_secret).toBe('the-rotated-secret');
});

test('takes a ready token from a file, and follows its rotation', async () => {
  const s = await scene({ due: names(2) });
  const { identity, ledger } = s.sandbox;
  const path = file('token', `${identity.issue(ledger.audience)}\n`);
  const rotate = () => {
    identity.revokeAll();
    writeFileSync(path, identity.issue(ledger.audience));
  };
  s.sandbox.intercept('submit', (pass) => pass().finally(rotate));
  const { code } = await s.run({
    OAUTH_TOKEN_FILE: path,
    OAUTH_OIDC_CONF_URL: '',
    OAUTH_CLIENT_ID: '',
    OAUTH_CLIENT_SECRET: '',
  });
  expect([code, forms(s), refusals(s)]).toEqual([0, [], []]);
});

test('a provider that is down in the middle of a run spends no retry', async () => {
  const s = await scene();
  s.sandbox.intercept(
    'submit',
    preceded(() => s.sandbox.identity.revokeAll()),
    1,
  );
  s.sandbox.intercept('token', (pass) => pass(), 1);
  s.sandbox.intercept('token', () => ({ status: 500, body: 'down' }));
  const { code, report } = await s.run();
  expect([code, report.error.code, report.retries.used]).toEqual([1, 'PROVIDER_UNAVAILABLE', 0]);
});

test.each([
  ['token', 400, (request) => `Bad request: ${request.body}`],
  ['token', 200, () => ({ access_token: 'an-opaque-token' })],
  ['end', 500, (request) => JSON.stringify(request.headers)],
  [
    'submit',
    400,
    (request) => ({ code: 'INVALID_ARGUMENT', errorCategory: 8, cause: request.headers.authorization }),
  ],
  ['rounds', 500, (request) => ({ error: request.headers.authorization })],
])('keeps secrets out of its output when %s echoes them with %i', async (route, status, echo) => {
  const s = await scene();
  const secret = (s.sandbox.identity.clientSecret = 'sec/ret+with=signs');
  s.sandbox.intercept(route, (_pass, request) => ({ status, body: echo(request) }));
  const { code, stdout, stderr } = await s.run({ OAUTH_CLIENT_SECRET: secret, LOG_LEVEL: 'trace' });
  expect(code).not.toBe(0);
  expect(stdout + stderr).not.toMatch(/sec(%2F|\/)ret|an-opaque-token|eyJ/);
});

test('a scan proxy that refuses the token needs a person, even while nothing is due', async () => {
  const s = await scene({ due: [] });
  s.world.addBilling({ credentialId: 'gold', deposit: 5000 });
  s.sandbox.scan.audience = 'other';
  const { code, results, report } = await s.run();
  expect([code, results, report.problems[0].code]).toEqual([3, { gold: 'healthy' }, 'UNAUTHENTICATED']);
});

test('a submission whose fresh token is refused too stops the run, and is not left open', async () => {
  const s = await scene({ due: names(2) });
  s.sandbox.intercept('submit', () => maskedError(401));
  const run = await s.run();
  expect([run.code, run.codes('c0'), s.submissions().length]).toEqual([3, ['UNAUTHENTICATED'], 2]);
});
