import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { startSandbox } from '../../src/sandbox/server.ts';
import { afterTest, launch } from './program.js';
import { LIMITS } from './settings.js';

export { FULL } from './settings.js';

const QUICK = { TOPUP_RETRY_MIN_DELAY_MS: '5', TOPUP_RETRY_MAX_DELAY_MS: '20' };

/** The settings that put the program's own clock ahead. */
export const hostClockAhead = (ms) => ({
  NODE_OPTIONS: `--import=${new URL('shift-clock.js', import.meta.url)}`,
  CLOCK_AHEAD_MS: String(ms),
});

/** A sandbox with a wallet, a UserService, and a billing of 250 CC for each of `due`, most urgent first. */
export async function scene({ coins = [100_000], due = ['gold'], version, tls } = {}) {
  const sandbox = await startSandbox(tls);
  afterTest(() => sandbox.close());
  const { world, participant } = sandbox;
  if (version) sandbox.ledger.version = version;
  for (const amount of coins) world.addCoin(amount);
  world.addUserService();
  const billings = Object.fromEntries(
    due.map((credentialId, index) => [
      credentialId,
      world.addBilling({ credentialId, deposit: 250, feePerDayUsd: (1 - index / 10_000).toFixed(4) }),
    ]),
  );
  const env = { ...sandbox.environment(), ...LIMITS, ...QUICK };
  let passedMs = 0;
  const start = (args, more) => launch(args, { ...env, ...(passedMs && hostClockAhead(passedMs)), ...more });
  return {
    sandbox,
    world,
    participant,
    env,
    ...billings,
    start,
    command: (args, more) => start(args, more).done,
    run: (more) => start(['run', '--json'], more).done,
    submissions: () => sandbox.requests('submit').map(({ request }) => JSON.parse(request.body).commands),
    /** Moves the ledger's clock and the program's on, and opens rounds for that time. */
    pass(hours) {
      passedMs += hours * 3_600_000;
      sandbox.store.clockSkewMs += hours * 3_600_000;
      sandbox.scan.replaceRounds();
    },
    /** Answers the submissions for one contract with `reply`. */
    rejectAlways(holder, reply) {
      sandbox.intercept('submit', (pass, { body }) =>
        body.includes(world.current(holder).id) ? reply() : pass(),
      );
    },
  };
}

export const names = (count) => Array.from({ length: count }, (_, index) => `c${index}`);

/** A scene whose only due contract and only large coin come last in the list. */
export async function large(version, count = 400) {
  const s = await scene({ version, coins: Array(count).fill(1), due: [] });
  for (const credentialId of names(count)) s.world.addBilling({ credentialId, deposit: 5000 });
  s.world.addCoin(20_000);
  return { ...s, last: s.world.addBilling({ credentialId: 'last', deposit: 250 }) };
}

export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  // closeAllConnections() misses a socket after a CONNECT or an upgrade, which then keeps Jest's worker alive.
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  afterTest(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/** A server that keeps what it is sent. Its `reply` can be changed; `drop` cuts the connection instead. */
export async function recorder(status = 200) {
  const [received, reply] = [[], { status, body: '' }];
  const server = createServer(async (request, response) => {
    received.push({
      method: request.method,
      url: request.url,
      headers: request.headers,
      body: await text(request),
    });
    if (reply.status === 'drop') response.destroy();
    else response.writeHead(reply.status).end(reply.body);
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, received, reply };
}

/** A loopback port that nothing listens on. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Tells the one read of a party's credentials from the reads of its holdings, which take the same routes. */
export const asksForCredentials = ({ body }) => body.includes('Credential:Credential');

export const holdingsReads = ({ sandbox }, route = 'list') =>
  sandbox.requests(route).filter(({ request }) => !asksForCredentials(request));
