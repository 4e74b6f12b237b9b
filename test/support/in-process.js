import pino from 'pino';
import { connect } from '../../src/canton/network.ts';
import { readConfig } from '../../src/config/config.ts';

/** The program's clients, wired to a sandbox without sockets. `rewrite` may change each request's body. */
export async function connectInProcess(sandbox, settings, rewrite = (body) => body) {
  const { config } = await readConfig(
    { ...sandbox.settingsFor('http://sandbox.invalid'), ...settings },
    'once',
  );
  const http = {
    async send({ method, url, headers, body = '' }) {
      const reply = await sandbox.handle({ method, url, headers, body: rewrite(body) });
      const date = new Date(sandbox.store.now()).toUTCString();
      return { status: reply.status, headers: { date }, text: JSON.stringify(reply.body) };
    },
  };
  const log = pino({ level: 'silent' });
  return { config, network: connect(config, http, { retries: 0, backoff: config.backoff, log }) };
}
