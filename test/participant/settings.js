// Where the participant is. The defaults match canton.conf.
import { isIPv4 } from 'node:net';

export function participantSettings(env = process.env) {
  const address = env.CANTON_URL || 'http://127.0.0.1:7575';
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || !isLoopback(url.hostname)) {
    throw new Error(
      'CANTON_URL must be an HTTP URL on loopback, such as http://127.0.0.1:7575. These tests upload packages ' +
        'and create parties and coin, which no shared participant should get.',
    );
  }
  return {
    url: url.href.replace(/\/$/, ''),
    dars: env.CANTON_DARS,
    secret: env.CANTON_HMAC_SECRET || 'canton-auto-topup-test-secret',
    audience: env.CANTON_AUDIENCE || 'https://canton.network.global',
    admin: env.CANTON_ADMIN_USER || 'participant_admin',
  };
}

function isLoopback(host) {
  return host === 'localhost' || host === '[::1]' || (isIPv4(host) && host.startsWith('127.'));
}
