// Starts the Keycloak that .ci/install-keycloak has put in KEYCLOAK_HOME.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './scene.js';

export const { KEYCLOAK_HOME } = process.env;

/** The server lives for seconds, so a quick start counts for more than quick code. */
const JAVA_OPTS =
  '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xms512m -Xmx512m -XX:MetaspaceSize=192m ' +
  '-XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote';

/** Listens on loopback, with a copy of the installed database. A local cache opens no cluster port. */
export async function launchKeycloak() {
  const data = mkdtempSync(join(tmpdir(), 'keycloak-'));
  copyFileSync(join(KEYCLOAK_HOME, 'data/h2/keycloakdb.mv.db'), join(data, 'keycloakdb.mv.db'));
  const port = await freePort();
  const options = [
    '--optimized',
    '--cache=local',
    '--http-enabled=true',
    '--http-host=127.0.0.1',
    `--http-port=${port}`,
    '--hostname-strict=false',
    `--db-url=jdbc:h2:file:${data}/keycloakdb;NON_KEYWORDS=VALUE`,
  ];
  const { PATH, JAVA_HOME } = process.env;
  const child = spawn(join(KEYCLOAK_HOME, 'bin/kc.sh'), ['start', ...options], {
    env: { PATH, JAVA_HOME, JAVA_OPTS },
  });
  const closed = once(child, 'close');
  let log = '';
  const started = new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => (log += text).includes('Listening on:') && resolve());
    }
    closed.then(() => reject(new Error(`Keycloak did not start:\n${log}`)), reject);
  });
  const origin = `http://127.0.0.1:${port}`;

  return {
    /** Resolves to the realm's URL. */
    async addRealm(realm) {
      await started;
      const { access_token } = await grant(`${origin}/realms/master`, {
        client_id: 'tests',
        client_secret: 'tests',
      });
      const reply = await fetch(`${origin}/admin/realms`, {
        method: 'POST',
        headers: { authorization: `Bearer ${access_token}`, 'content-type': 'application/json' },
        body: JSON.stringify(realm),
      });
      if (!reply.ok) throw new Error(`Keycloak refused the realm: ${await reply.text()}\n${log}`);
      return `${origin}/realms/${realm.realm}`;
    },
    async stop() {
      child.kill();
      await closed;
      rmSync(data, { recursive: true, force: true });
    },
  };
}

/** A realm's answer to the client-credentials grant. */
export async function grant(realmUrl, form) {
  const reply = await fetch(`${realmUrl}/protocol/openid-connect/token`, {
    method: 'POST',
    body: new URLSearchParams({ grant_type: 'client_credentials', ...form }),
  });
  return reply.json();
}
