import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { certificate } from '../support/certificate.js';
import { file } from '../support/program.js';
import { freePort, FULL, listen, recorder, scene } from '../support/scene.js';

const tls = await certificate();

/** Over 200 entries on 3.4, so that the WebSocket is among the connections. */
const withWebSocket = (options) => scene({ version: '3.4.11', coins: Array(210).fill(10_000), ...options });

/** A forward proxy that reaches only loopback, and remembers the local port of each connection that it makes. */
async function proxy() {
  const seen = { ports: new Set(), credentials: new Set() };
  const upstream = (port, headers) => {
    seen.credentials.add(headers['proxy-authorization']);
    const socket = connect(Number(port), '127.0.0.1', () => seen.ports.add(socket.localPort));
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
