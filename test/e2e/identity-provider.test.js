// Sign-in against the real oidc-provider server.
import { createHash, createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { certificate } from '../support/certificate.js';
import { keyPair } from '../support/key-pair.js';
import { file } from '../support/program.js';
import { FULL, listen, scene } from '../support/scene.js';

const SECRET = 'p@ss word+/=&#%:~';
const rsa = () => keyPair('rsa', { modulusLength: 2048 });
const signing = rsa();
const jwk = (key, more) => ({ ...key.export({ format: 'jwk' }), ...more });

async function provided(client, { issuer } = {}) {
  const s = await scene();
  s.sandbox.identity.trustedKey = signing.publicKey;
  const server = createServer();
  const origin = `http://127.0.0.1:${await listen(server)}`;
  const audience = s.sandbox.ledger.audience;
  const provider = new Provider(issuer ?? origin, {
    clients: [
      {
        client_id: 'auto-topup',
        grant_types: ['client_credentials'],
        redirect_uris: [],
        response_types: [],
        ...client,
      },
    ],
    jwks: { keys: [jwk(signing.privateKey)] },
    cookies: { keys: ['unused'] },
    enabledJWA: { clientAuthSigningAlgValues: ['RS256', 'PS256', 'ES256', 'ES384', 'EdDSA'] },
    ttl: { ClientCredentials: 240 },
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      resourceIndicators: {
        defaultResource: () => audience,
        getResourceServerInfo: () => ({ audience, scope: 'daml_ledger_api', accessTokenFormat: 'jwt' }),
      },
    },
  });
  const grants = [];
  provider.on('grant.success', ({ oidc, headers }) =>
    grants.push({ ...oidc.body, authorization: headers.authorization }),
  );
  server.on('request', provider.callback());
  const env = {
    OAUTH_OIDC_CONF_URL: `${origin}/.well-known/openid-configuration`,
    OAUTH_CLIENT_SECRET: SECRET,
  };
  return { ...s, grants, run: (more) => s.run({ ...env, ...more }) };
}

beforeAll(() => {
  // The provider remarks on its in-memory storage and on the Node version.
  console.warn = console.info = () => {};
});

test.each([
  ['client_secret_post', { client_secret: SECRET, authorization: undefined }],
  ['client_secret_basic', { authorization: expect.stringMatching(/^Basic /) }],
])('signs in with %s', async (method, sent) => {
  const s = await provided({ client_secret: SECRET, token_endpoint_auth_method: method });
  expect((await s.run({ OAUTH_CLIENT_AUTH_METHOD: method, OAUTH_SCOPE: 'daml_ledger_api' })).code).toBe(0);
  expect(s.world.deposit(s.gold)).toBe(FULL);
  expect(s.grants).toMatchObject([{ ...sent, scope: 'daml_ledger_api' }]);
});

const withKey = (text) => ({
  OAUTH_CLIENT_AUTH_METHOD: 'private_key_jwt',
  OAUTH_PRIVATE_KEY_FILE: file('key', text),
  OAUTH_CLIENT_SECRET: '',
});
const keyClient = (key) => ({ token_endpoint_auth_method: 'private_key_jwt', jwks: { keys: [key] } });
const headerOf = ({ client_assertion }) =>
  JSON.parse(Buffer.from(client_assertion.split('.')[0], 'base64url'));

test.each([
  ['an RSA key as PKCS #8', rsa, (key) => key.export({ type: 'pkcs8', format: 'pem' }), { alg: 'RS256' }],
  [
    'an RSA key as PKCS #1 with CRLF',
    rsa,
    (key) => key.export({ type: 'pkcs1', format: 'pem' }).replaceAll('\n', '\r\n'),
    { alg: 'RS256' },
  ],
  [
    'an EC key',
    () => keyPair('ec', { namedCurve: 'P-384' }),
    (key) => key.export({ type: 'sec1', format: 'pem' }),
    { alg: 'ES384' },
  ],
  [
    'an Ed25519 key',
    () => keyPair('ed25519'),
    (key) => key.export({ type: 'pkcs8', format: 'pem' }),
    { alg: 'EdDSA' },
  ],
  ['a JWK', rsa, (key) => JSON.stringify(jwk(key, { kid: 'k1', alg: 'PS256' })), { alg: 'PS256', kid: 'k1' }],
])('signs in with private_key_jwt and %s', async (_, generate, write, header) => {
  const { publicKey, privateKey } = generate();
  const s = await provided(keyClient(jwk(publicKey, { kid: 'k1' })));
  expect((await s.run(withKey(write(privateKey)))).code).toBe(0);
  expect(s.world.deposit(s.gold)).toBe(FULL);
  expect(headerOf(s.grants[0])).toEqual(header);
});

test("names a key by its certificate's thumbprint when the file has both", async () => {
  const { key, cert } = await certificate();
  const s = await provided(keyClient(jwk(createPublicKey(createPrivateKey(key)))));
  expect((await s.run(withKey(`${key}\n${cert}`))).code).toBe(0);
  expect(headerOf(s.grants[0])['x5t#S256']).toBe(
    createHash('sha256').update(new X509Certificate(cert).raw).digest('base64url'),
  );
});

test('works with a plain HTTP provider whose metadata names a public issuer, and warns', async () => {
  const s = await provided(
    { client_secret: SECRET, token_endpoint_auth_method: 'client_secret_post' },
    { issuer: 'https://login.example.com' },
  );
  const { code, stderr } = await s.run();
  expect([code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
  expect(stderr).toContain('plain HTTP');
});

test.each(['client_secret_post', 'client_secret_basic'])(
  "a wrong secret under %s is exit 3, in the provider's words",
  async (method) => {
    const s = await provided({ client_secret: 'another secret', token_endpoint_auth_method: method });
    const { code, report } = await s.run({ OAUTH_CLIENT_AUTH_METHOD: method });
    expect([code, report.error.code]).toEqual([3, 'SIGN_IN_REFUSED']);
    expect(report.error.message).toContain('invalid_client: client authentication failed');
    expect(s.sandbox.exchanges).toEqual([]);
  },
);

test('a wrong key is exit 3', async () => {
  const s = await provided(keyClient(jwk(rsa().publicKey)));
  const { code, report } = await s.run(withKey(JSON.stringify(jwk(rsa().privateKey))));
  expect([code, report.error.code]).toEqual([3, 'SIGN_IN_REFUSED']);
});
