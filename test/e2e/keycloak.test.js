// Sign-in against a real Keycloak. The sandbox checks each token's signature, audience, life and subject.
import { createPublicKey, randomUUID, X509Certificate } from 'node:crypto';
import { certificate } from '../support/certificate.js';
import { grant, KEYCLOAK_HOME, launchKeycloak } from '../support/keycloak.js';
import { keyPair } from '../support/key-pair.js';
import { file } from '../support/program.js';
import { describeIf } from '../support/requirements.js';
import { FULL, scene } from '../support/scene.js';

const SECRET = 'p@ss word+/=&#%:~';
const AUDIENCE = 'https://canton.network.global';
const AUDIENCE_MAPPER = {
  name: 'ledger',
  protocol: 'openid-connect',
  protocolMapper: 'oidc-audience-mapper',
  config: { 'included.custom.audience': AUDIENCE, 'access.token.claim': 'true' },
};

const { key, cert } = await certificate();

/** Each client, by how it differs from one with a secret, a service account and an audience mapper. */
const CLIENTS = {
  plain: {},
  private_key_jwt: {
    clientAuthenticatorType: 'client-jwt',
    attributes: { 'jwt.credential.certificate': new X509Certificate(cert).raw.toString('base64') },
  },
  es256: { attributes: { 'id.token.signed.response.alg': 'ES256' } },
  'no-mapper': { protocolMappers: [] },
  'no-service-account': { serviceAccountsEnabled: false },
};
const SUBJECTS = Object.fromEntries(Object.keys(CLIENTS).map((clientId) => [clientId, randomUUID()]));

const REALM = {
  realm: 'canton',
  enabled: true,
  clients: Object.entries(CLIENTS).map(([clientId, differences]) => ({
    clientId,
    secret: SECRET,
    serviceAccountsEnabled: true,
    protocolMappers: [AUDIENCE_MAPPER],
    ...differences,
  })),
  users: Object.entries(SUBJECTS).map(([clientId, id]) => ({
    id,
    username: `service-account-${clientId}`,
    enabled: true,
    serviceAccountClientId: clientId,
    realmRoles: ['default-roles-canton'],
  })),
};

const withKey = (pem) => ({
  OAUTH_CLIENT_AUTH_METHOD: 'private_key_jwt',
  OAUTH_PRIVATE_KEY_FILE: file('key.pem', pem),
  OAUTH_CLIENT_SECRET: '',
});

describeIf(KEYCLOAK_HOME, 'Keycloak in KEYCLOAK_HOME (see .ci/install-keycloak)')('Keycloak', () => {
  let keycloak, realmUrl, signingKey;

  beforeAll(async () => {
    keycloak = await launchKeycloak();
    realmUrl = await keycloak.addRealm(REALM);
    const { keys } = await (await fetch(`${realmUrl}/protocol/openid-connect/certs`)).json();
    signingKey = createPublicKey({ key: keys.find(({ alg }) => alg === 'RS256'), format: 'jwk' });
  }, 180_000);

  afterAll(() => keycloak?.stop());

  async function runAs(clientId, more) {
    const s = await scene();
    // The ledger's one user is the client's service account.
    Object.assign(s.sandbox.identity, { trustedKey: signingKey, clientId: SUBJECTS[clientId] });
    const { code, report } = await s.run({
      OAUTH_OIDC_CONF_URL: `${realmUrl}/.well-known/openid-configuration`,
      OAUTH_CLIENT_ID: clientId,
      OAUTH_CLIENT_SECRET: SECRET,
      OAUTH_AUDIENCE: AUDIENCE,
      ...more,
    });
    return { code, error: report.error, deposit: s.world.deposit(s.gold) };
  }

  const TOPPED_UP = { code: 0, deposit: FULL };
  const refusal = (code, message) => ({
    code: 3,
    error: expect.objectContaining({ code, message: expect.stringMatching(message) }),
    deposit: '250.0000000000',
  });

  test.each(['client_secret_post', 'client_secret_basic'])('signs in with %s', async (method) => {
    expect(await runAs('plain', { OAUTH_CLIENT_AUTH_METHOD: method })).toEqual(TOPPED_UP);
  });

  test('signs in with private_key_jwt', async () => {
    expect(await runAs('private_key_jwt', withKey(key))).toEqual(TOPPED_UP);
  });

  test("takes the realm's URL as OAUTH_OIDC_CONF_URL", async () => {
    expect(await runAs('plain', { OAUTH_OIDC_CONF_URL: realmUrl })).toEqual(TOPPED_UP);
  });

  test('ignores the ES256 id_token that OAUTH_SCOPE=openid brings', async () => {
    const { id_token } = await grant(realmUrl, {
      client_id: 'es256',
      client_secret: SECRET,
      scope: 'openid',
    });
    expect(JSON.parse(Buffer.from(id_token.split('.')[0], 'base64url')).alg).toBe('ES256');
    expect(await runAs('es256', { OAUTH_SCOPE: 'openid' })).toEqual(TOPPED_UP);
  });

  test('a wrong secret names OAUTH_CLIENT_SECRET', async () => {
    expect(await runAs('plain', { OAUTH_CLIENT_SECRET: 'not-the-secret' })).toEqual(
      refusal('SIGN_IN_REFUSED', /unauthorized_client.*Check OAUTH_CLIENT_ID and OAUTH_CLIENT_SECRET,/),
    );
  });

  test('a wrong key names OAUTH_PRIVATE_KEY_FILE', async () => {
    const { privateKey } = keyPair('rsa', { modulusLength: 2048 });
    expect(
      await runAs('private_key_jwt', withKey(privateKey.export({ type: 'pkcs8', format: 'pem' }))),
    ).toEqual(refusal('SIGN_IN_REFUSED', /Check OAUTH_CLIENT_ID and OAUTH_PRIVATE_KEY_FILE,/));
  });

  test('a client without a service account is told to get one', async () => {
    expect(await runAs('no-service-account')).toEqual(
      refusal('SIGN_IN_REFUSED', /client-credentials grant, which Keycloak calls service accounts/),
    );
  });

  test("a missing audience mapper is named, and the token's life is not blamed", async () => {
    const result = await runAs('no-mapper');
    expect(result).toEqual(
      refusal('UNAUTHENTICATED', /The token's audience is "account", not OAUTH_AUDIENCE .*audience mapper/),
    );
    expect(result.error.message).not.toContain('5 minutes');
  });
});
