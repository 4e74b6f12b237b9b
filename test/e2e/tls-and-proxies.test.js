import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { networkInterfaces } from 'node:os';
import manifest from '../../package.json' with { type: 'json' };
import { certificate } from '../support/certificate.js';
import { afterTest, file } from '../support/program.js';
import { describeIf } from '../support/requirements.js';
import { freePort, FULL, listen, recorder, scene } from '../support/scene.js';

const tls = await certificate();
const USER_AGENT = `canton-auto-topup/${manifest.version}`;
const OWN_RESOLVER = { NODE_OPTIONS: `--import ${new URL('../support/resolver.js', import.meta.url)}` };

/** Over 200 entries on 3.4, so that the WebSocket is among the connections. */
const withWebSocket = (options) => scene({ version: '3.4.11', coins: Array(210).fill(10_000), ...options });

/** A forward proxy that reaches only loopback, and remembers the local port of each connection that it makes. */
async function proxy() {
  const seen = { ports: new Set(), credentials: new Set(), agents: new Set() };
  const upstream = (port, headers) => {
    seen.credentials.add(headers['proxy-authorization']);
    seen.agents.add(headers['user-agent']);
    const socket = connect(Number(port), '127.0.0.1', () => seen.ports.add(socket.localPort));
    afterTest(() => socket.destroy());
    return socket.on('error', () => {});
  };
  const server = createServer((incoming, response) => {
    const { method, headers, url } = incoming;
    const createConnection = () => upstream(new URL(url).port, headers);
    incoming.pipe(
      request(url, { method, headers, createConnection }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ),
    );
  }).on('connect', ({ url, headers }, client) => {
    client.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(upstream(url.split(':')[1], headers)).pipe(client);
  });
  return { ...seen, address: `127.0.0.1:${await listen(server)}` };
}

function clientPorts({ sandbox }) {
  const ports = new Set();
  sandbox.server.on('connection', (socket) => ports.add(socket.remotePort));
  return ports;
}

test('an unknown CA is named as the cause, with the remedy', async () => {
  const s = await scene({ tls });
  const { code, report } = await s.run();
  expect(code).toBe(1);
  expect(report.error.message).toMatch(/self.signed certificate.*NODE_EXTRA_CA_CERTS/);
  expect(s.sandbox.exchanges).toEqual([]);
});

test.each([
  ['the environment', (s, path) => s.run({ NODE_EXTRA_CA_CERTS: path })],
  ['the env file', (s, path) => s.command(['--dotenv', file('.env', `NODE_EXTRA_CA_CERTS=${path}`)])],
])('trusts a private CA that %s names, on every connection', async (_, run) => {
  const s = await withWebSocket({ tls });
  const { code, stderr } = await run(s, file('ca.pem', tls.cert));
  expect([code, s.world.deposit(s.gold), s.sandbox.requests('stream').length]).toEqual([0, FULL, 1]);
  expect(stderr).not.toContain('plain HTTP');
});

test('an https discovery URL never leads to an http token endpoint', async () => {
  const s = await scene({ tls });
  const plain = await recorder();
  s.sandbox.intercept('discovery', () => ({
    status: 200,
    body: { issuer: s.sandbox.origin, token_endpoint: plain.url },
  }));
  const { code, report } = await s.run({ NODE_EXTRA_CA_CERTS: file('ca.pem', tls.cert) });
  expect([code, report.error.code, plain.received]).toEqual([3, 'INSECURE_TOKEN_ENDPOINT', []]);
});

test.each([
  ['HTTPS_PROXY', tls],
  ['http_proxy', undefined],
])('%s carries every connection', async (name, serverTls) => {
  const s = await withWebSocket({ tls: serverTls });
  const [through, ports] = [await proxy(), clientPorts(s)];
  const dotenv = file(
    '.env',
    `${name}=http://me:secret@${through.address}\nNODE_EXTRA_CA_CERTS=${file('ca.pem', tls.cert)}`,
  );
  expect((await s.command(['--dotenv', dotenv])).code).toBe(0);
  expect([s.world.deposit(s.gold), s.sandbox.requests('stream').length]).toEqual([FULL, 1]);
  expect(ports).toEqual(through.ports);
  expect([...through.credentials]).toEqual([`Basic ${btoa('me:secret')}`]);
  expect([...through.agents]).toEqual([USER_AGENT]);
});

test('a certificate is checked through a tunnel too', async () => {
  const s = await scene({ tls });
  const { code, report } = await s.run({ HTTPS_PROXY: (await proxy()).address });
  expect([code, report.error.message]).toEqual([
    1,
    expect.stringMatching(/through the proxy.*self.signed certificate/),
  ]);
  expect(s.sandbox.exchanges).toEqual([]);
});

test('NO_PROXY exempts a host', async () => {
  const s = await withWebSocket();
  const through = await proxy();
  expect((await s.run({ HTTP_PROXY: through.address, NO_PROXY: '.svc, 127.0.0.1' })).code).toBe(0);
  expect(through.ports.size).toBe(0);
});

test('a proxy that is down is named, without its password', async () => {
  const s = await scene();
  const port = await freePort();
  const { code, report, stderr } = await s.run({ HTTP_PROXY: `http://me:hunter2@127.0.0.1:${port}` });
  expect(code).toBe(1);
  expect(report.error.message).toContain(`through the proxy 127.0.0.1:${port}: connect ECONNREFUSED`);
  expect(stderr).not.toContain('hunter2');
});

/** The sandbox on another loopback address too. */
async function alsoAt(host, { sandbox }) {
  const server = createServer().on('request', (...exchange) => sandbox.server.emit('request', ...exchange));
  await once(server.listen(0, host), 'listening');
  afterTest(() => server.close().closeAllConnections());
  return server.address().port;
}

test('names itself in every request and upgrade', async () => {
  const [s, receiver] = [await withWebSocket(), await recorder()];
  await s.run({ PUSHGATEWAY_URL: receiver.url });
  const requests = [...s.sandbox.exchanges.map(({ request }) => request), ...receiver.received];
  expect(s.sandbox.exchanges.map(({ route }) => route)).toEqual(
    expect.arrayContaining(['discovery', 'token', 'stream', 'submit']),
  );
  expect(receiver.received).toHaveLength(1);
  expect(new Set(requests.map(({ headers }) => headers['user-agent']))).toEqual(new Set([USER_AGENT]));
});

describe('a name under .localhost', () => {
  const NAME = 'json-ledger-api.localhost';
  const at = (port) => ({ ...OWN_RESOLVER, JSON_API_URL: `http://${NAME}:${port}/ledger` });

  test('is loopback, keeps its Host, and takes no proxy', async () => {
    const [s, through] = [await withWebSocket(), await proxy()];
    const { port } = new URL(s.sandbox.origin);
    const { code } = await s.run({ ...at(port), HTTP_PROXY: through.address, NO_PROXY: '127.0.0.1' });
    const hosts = ['stream', 'submit'].map((route) => s.sandbox.requests(route)[0].request.headers.host);
    expect([code, through.ports.size, hosts]).toEqual([0, 0, Array(2).fill(`${NAME}:${port}`)]);
  });

  test("is left to the resolver when loopback refuses, as for a container's alias", async () => {
    const s = await scene();
    const RESOLVER_HOSTS = JSON.stringify({ [NAME]: '127.0.0.2' });
    expect((await s.run({ ...at(await alsoAt('127.0.0.2', s)), RESOLVER_HOSTS })).code).toBe(0);
  });

  test('is reported as refused, not as unknown, when nothing listens', async () => {
    const { code, report } = await (await scene()).run(at(await freePort()));
    expect([code, report.error.message]).toEqual([1, expect.stringContaining('ECONNREFUSED 127.0.0.1')]);
  });
});

describe('NO_PROXY', () => {
  test.each([
    ['10.0.0.0/8,127.0.0.0/8', false],
    ['127.0.0.2/31, ::/0x, 127.*', true],
  ])('with the IPv4 ranges %s, the proxy is used: %s', async (NO_PROXY, used) => {
    const [s, through] = [await scene(), await proxy()];
    const { code, stderr } = await s.run({ HTTP_PROXY: through.address, NO_PROXY });
    expect([code, through.ports.size > 0]).toEqual([0, used]);
    expect(stderr.match(/NO_PROXY has \S+/g) ?? []).toHaveLength(used ? 2 : 0);
  });

  test('127.0.0.0/8 covers the name localhost too', async () => {
    const [s, through] = [await scene(), await proxy()];
    const { code } = await s.run({
      OAUTH_OIDC_CONF_URL: s.env.OAUTH_OIDC_CONF_URL.replace('127.0.0.1', 'localhost'),
      HTTP_PROXY: through.address,
      NO_PROXY: '127.0.0.0/8',
    });
    expect([code, through.ports.size]).toEqual([0, 0]);
  });

  describeIf(
    Object.values(networkInterfaces())
      .flat()
      .some(({ address }) => address === '::1'),
    'IPv6 on loopback',
  )('with IPv6', () => {
    test.each([
      ['::/127', 0],
      ['[0:0:0:0:0:0:0:1]', 0],
      ['::1', 0],
      ['fd00::/8', 1],
    ])('%s leaves the proxy %i requests', async (entry, count) => {
      const [s, through] = [await scene(), await recorder()];
      const PUSHGATEWAY_URL = `http://[::1]:${await alsoAt('::1', s)}`;
      await s.run({ PUSHGATEWAY_URL, HTTP_PROXY: through.url, NO_PROXY: `127.0.0.1,${entry}` });
      expect([through.received.length, s.sandbox.requests(undefined).length]).toEqual([count, 1 - count]);
    });
  });
});

describe('a proxy that refuses', () => {
  async function refusing(status, reason) {
    const server = createServer((_request, response) =>
      response.writeHead(status, reason).end('<h1>Squid says no</h1>'),
    );
    server.on('connect', (_request, socket) => socket.end(`HTTP/1.1 ${status} ${reason}\r\n\r\n`));
    return `127.0.0.1:${await listen(server)}`;
  }

  test.each([
    ['HTTPS_PROXY', 403, 'Forbidden', 3, 'PROXY_REFUSED', /HTTPS_PROXY.*NO_PROXY/],
    ['HTTPS_PROXY', 407, 'Who are you', 3, 'PROXY_REFUSED', /password in HTTPS_PROXY/],
    ['HTTPS_PROXY', 503, 'No route', 1, 'UNREACHABLE', /HTTPS_PROXY.*NO_PROXY/],
    ['HTTP_PROXY', 407, 'Who are you', 3, 'PROXY_REFUSED', /password in HTTP_PROXY/],
  ])('in %s with %i is named and quoted', async (name, status, reason, exitCode, code, remedy) => {
    const s = await scene({ tls: name === 'HTTPS_PROXY' ? tls : undefined });
    const address = await refusing(status, reason);
    const { report } = await s.run({ [name]: `http://me:hunter2@${address}` });
    expect([report.exitCode, report.error.code]).toEqual([exitCode, code]);
    expect(report.error.message).toContain(
      `through the proxy ${address}: the proxy answered HTTP ${status} ${reason}.`,
    );
    expect(report.error.message).toMatch(remedy);
    expect(report.error.message).not.toContain('hunter2');
  });

  test.each([
    ['HEARTBEAT_URL', [100_000], '[redacted]'],
    ['ALERT_WEBHOOK_URL', [], '[redacted]'],
    ['PUSHGATEWAY_URL', [100_000], 'hush.example:443'],
  ])('a tunnel to %s is quoted, without what is secret in that URL', async (setting, coins, host) => {
    const address = await refusing(403, 'No rule allows hush.example:443 for hunter2');
    const s = await scene({ coins });
    const { stderr } = await s.run({
      [setting]: 'https://hush.example/T0',
      HTTPS_PROXY: `http://me:hunter2@${address}`,
    });
    expect(stderr).toContain(
      `${setting} failed: PROXY_REFUSED, the proxy answered HTTP 403: No rule allows ${host} for [redacted].`,
    );
  });

  test('to forward a request is named beside the provider', async () => {
    const [s, address] = [await scene(), await refusing(503, 'No route')];
    const { code, report } = await s.run({ HTTP_PROXY: address });
    expect([code, report.error.message]).toEqual([
      1,
      expect.stringMatching(`503: Squid says no.*the proxy ${address}`),
    ]);
  });
});

describe('credentials in a URL', () => {
  test('that need encoding are exit 2, with that advice and without the password', async () => {
    const s = await scene();
    const bad = {
      PUSHGATEWAY_URL: 'http://metrics:kx/9Qw+z=@127.0.0.1:1',
      ALERT_WEBHOOK_URL: 'http://me:12/9Qw@127.0.0.1:1',
      JSON_API_URL: 'http://me:#9Qw@127.0.0.1:1',
      SP_API_URL: 'http://me:p@ss?9Qw@127.0.0.1:1',
      OAUTH_OIDC_CONF_URL: 'http://me:9Qw%@127.0.0.1:1',
      HTTP_PROXY: 'first.last:12/9Qw@127.0.0.1:1',
      HTTPS_PROXY: 'http://me:9Qw z@127.0.0.1:1',
      ALL_PROXY: 'http://me:a/9Qw@127.0.0.1:1',
    };
    const { code, report, stderr } = await s.run(bad);
    const advised = report.error.message
      .split('\n')
      .flatMap((fault) => /^(\w+) .*percent-encode/.exec(fault)?.[1] ?? []);
    expect([code, advised.sort()]).toEqual([2, Object.keys(bad).sort()]);
    expect(stderr).not.toContain('9Qw');
  });

  test('are sent decoded, and an @ in the path is none', async () => {
    const [s, gateway] = [await scene(), await recorder()];
    const path = '/metrics/job@base64/YQ';
    await s.run({ PUSHGATEWAY_URL: gateway.url.replace('//', '//metrics:kx%2F9Qw+z=@') + path });
    expect(gateway.received).toMatchObject([
      { url: path, headers: { authorization: `Basic ${btoa('metrics:kx/9Qw+z=')}` } },
    ]);
  });

  test('reach a gateway that guards the token endpoint too', async () => {
    const s = await scene();
    const guard = (pass, { headers }) =>
      headers.authorization === `Basic ${btoa('me:a/b')}`
        ? pass()
        : { status: 401, headers: { 'www-authenticate': 'Basic realm="gate"' }, body: 'Unauthorized' };
    for (const route of ['discovery', 'token']) s.sandbox.intercept(route, guard);
    expect(
      (await s.run({ OAUTH_OIDC_CONF_URL: s.env.OAUTH_OIDC_CONF_URL.replace('//', '//me:a%2Fb@') })).code,
    ).toBe(0);
  });

  test('of the ledger get a warning, since the token takes their place', async () => {
    const s = await scene();
    const { code, stderr } = await s.run({ JSON_API_URL: s.env.JSON_API_URL.replace('//', '//me:pw@') });
    expect([code, stderr]).toEqual([0, expect.stringContaining('JSON_API_URL has a user name or password')]);
  });
});
