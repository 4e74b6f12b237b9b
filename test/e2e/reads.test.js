import { createServer } from 'node:http';
import { cantonError } from '../../src/sandbox/replies.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { edited } from '../support/history.js';
import { drop, never, TIMELY } from '../support/interceptors.js';
import { freePort, FULL, holdingsReads, large, listen, scene } from '../support/scene.js';

const tooSlow = () => cantonError('REQUEST_TIMEOUT', 2, 'The request took too long', { status: 408 });

test.each([
  ['3.3.0-SNAPSHOT', 'stream'],
  ['3.4.8', 'stream'],
  ['3.5.4', 'stream'],
  ['3.5.10', 'page'],
])('reads past 200 entries on %s by %s, at one offset and without a limit', async (version, route) => {
  const s = await large(version);
  const { code, report } = await s.run();
  expect([code, report.contracts.length, s.world.deposit(s.last)]).toEqual([0, 401, FULL]);
  expect(holdingsReads(s).filter(({ reply }) => reply.status === 413)).toHaveLength(1);
  expect(holdingsReads(s, route)).toHaveLength(route === 'page' ? 3 : 1);
  const reads = ['list', 'page', 'stream'].flatMap((name) => s.sandbox.requests(name));
  expect(
    new Set(reads.map(({ request }) => JSON.parse(request.body).activeAtOffset + request.url.search)).size,
  ).toBe(1);
});

test.each([
  ['a 503', ['list'], () => TIMELY, 'page'],
  ['a 408', ['list'], () => ({ status: 408, body: '' }), 'page'],
  ["3.8's JSON 408", ['list'], tooSlow, 'page'],
  ["3.8's JSON 408", ['list', 'page'], tooSlow, 'stream'],
  ['silence', ['list'], never, 'page'],
  ['a 504', ['list', 'page'], () => ({ status: 504, body: 'Gateway Timeout' }), 'stream'],
])('after %s for %j, asks once more in another way', async (_, slow, timeout, route) => {
  const s = await scene();
  for (const each of slow) s.sandbox.intercept(each, timeout, 1);
  expect((await s.run({ REQUEST_TIMEOUT_SECONDS: '1' })).results).toEqual({ gold: 'topped-up' });
  for (const each of [...slow, route]) expect(holdingsReads(s, each)).toHaveLength(1);
});

const STALE = cantonError('STALE_STREAM_AUTHORIZATION', 2, 'Stale stream authorization').body;

describe.each([
  ['data, an error frame and a normal close', (frames) => ({ frames: [...frames, STALE], close: 1000 })],
  ['a cut', (frames) => ({ frames, close: 'cut' })],
  ['close 1011', (frames) => ({ frames, close: 1011 })],
  ['a frame that is not JSON', (frames) => ({ frames: [...frames, '{"contractEn'], close: 1000 })],
])('a WebSocket that ends in %s', (_, spoil) => {
  const partial = async (pass) => spoil([...(await pass()).frames].slice(0, 200));

  test('is read again', async () => {
    const s = await large('3.4.11');
    s.sandbox.intercept('stream', partial, 2);
    const { code, report } = await s.run();
    expect([code, report.contracts.length, report.retries.used]).toEqual([0, 401, 0]);
  });

  test('is never taken for the whole', async () => {
    const s = await large('3.4.11');
    s.sandbox.intercept('stream', partial);
    const { code, report } = await s.run();
    expect([code, report.contracts, report.wallets]).toEqual([1, [], []]);
  });
});

test('renews the token when it expires during a stream', async () => {
  const s = await large('3.4.11');
  const expired = cantonError('ACCESS_TOKEN_EXPIRED', 2, 'Claims were valid until now').body;
  s.sandbox.intercept('stream', () => ({ frames: [expired], close: 1000 }), 1);
  expect((await s.run()).code).toBe(0);
  expect(s.sandbox.requests('token')).toHaveLength(2);
});

test('says so when a proxy refuses the WebSocket', async () => {
  const s = await large('3.4.11');
  s.sandbox.server.removeAllListeners('upgrade').on('upgrade', (_request, socket) => {
    socket.end('HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\n\r\n');
  });
  const { code, report } = await s.run();
  expect([code, report.contracts]).toEqual([3, []]);
  expect(report.error.message).toContain('needs WebSocket upgrades');
});

test('starts over when a later page fails', async () => {
  const s = await large('3.5.10');
  s.sandbox.intercept('page', (pass) => pass(), 2);
  s.sandbox.intercept('page', drop, 1);
  const { code, report } = await s.run();
  expect([code, report.contracts.length, report.wallets[0].before]).toEqual([0, 401, '20400.0000000000']);
});

test.each([
  ['go in a circle', (page) => ({ ...page, nextPageToken: 'AAAA' })],
  ['come from another offset', (page) => ({ ...page, activeAtOffset: 1 })],
])('refuses pages that %s', async (_, change) => {
  const s = await large('3.5.10');
  s.sandbox.intercept('page', (_pass, { body }) => ({
    status: 200,
    body: change({ activeContracts: [], activeAtOffset: JSON.parse(body).activeAtOffset }),
  }));
  const { code, report } = await s.run();
  expect([code, report.error.code]).toEqual([1, 'MALFORMED_REPLY']);
});

test('reads replies with new fields, null optionals, repeats and other kinds of entry', async () => {
  const s = await scene({ coins: [20_000] });
  const agreement = s.world.addAgreement({ deposit: 10 });
  Object.assign(agreement.payload, {
    accruedFeesCc: null,
    credentialFeeBillingState: null,
    future: { tag: 'X' },
  });
  s.sandbox.intercept(
    'list',
    edited((entries) => {
      const { createdEvent } = entries[0].contractEntry.JsActiveContract;
      const moving = { createdEvent: { ...createdEvent, contractId: '00moving' }, unassignedEvent: {} };
      return [
        { workflowId: '', contractEntry: { JsIncompleteUnassigned: moving } },
        { workflowId: '', contractEntry: { JsEmpty: {} } },
        ...entries.map((entry) => ({ ...entry, streamContinuationToken: 'AAAA' })),
        ...entries,
      ];
    }),
  );
  const { results, report } = await s.run();
  expect(results).toEqual({ gold: 'topped-up', [OPERATOR]: 'topped-up' });
  expect(report.wallets[0].before).toBe('20000.0000000000');
});

test('leaves out a coin that it cannot read, and says so', async () => {
  const s = await scene({ coins: [20_000] });
  s.world.addCoin(5).payload.amount = 'five';
  const { code, stderr } = await s.run();
  expect(code).toBe(0);
  expect(stderr).toMatch(/The coin 00\w+… is left out: amount/);
});

test.each([
  ['end', () => ({})],
  ['end', () => '{"offs'],
  ['list', () => ({ result: [] })],
  ['list', (entries) => [...entries, { contractEntry: { JsActiveContract: {} } }]],
  ['rounds', (reply) => JSON.stringify(reply).replaceAll('0.152811', '0')],
  ['rules', () => ({ amulet_rules: {} })],
])('a malformed answer from %s is a failure, never an empty ledger', async (route, change) => {
  const s = await scene();
  s.sandbox.intercept(route, edited(change));
  const { code, report } = await s.run();
  expect([code, report.error.code]).toEqual([1, 'MALFORMED_REPLY']);
  expect(s.submissions()).toEqual([]);
});

test('does the other kind when one package is missing, and names the package', async () => {
  const s = await scene();
  s.sandbox.ledger.packages.delete('utility-commercials-v0');
  const { code, results, report } = await s.run();
  expect([code, results]).toEqual([3, { gold: 'topped-up' }]);
  expect(report.problems).toMatchObject([
    { message: expect.stringContaining('lacks utility-commercials-v0') },
  ]);
});

test.each([[['splice-amulet']], [['utility-commercials-v0', 'utility-credential-app-v0']]])(
  'fails as a whole without %s',
  async (packages) => {
    const s = await scene();
    for (const name of packages) s.sandbox.ledger.packages.delete(name);
    const { code, report } = await s.run();
    expect(code).toBe(3);
    for (const name of packages) expect(report.error.message).toContain(name);
  },
);

test.each(['discovery', 'token', 'end', 'list', 'stream', 'rounds'])(
  'gives up on a server that never answers: %s',
  async (route) => {
    const s = await large('3.4.11');
    s.sandbox.intercept(route, never);
    if (route === 'list') s.sandbox.intercept('stream', never);
    const { code, report } = await s.run({ REQUEST_TIMEOUT_SECONDS: '0.4' });
    expect(code).toBe(1);
    expect(report.error).toEqual({
      code: 'REQUEST_TIMEOUT',
      message: expect.stringContaining('within 0.4 s'),
    });
  },
);

test('refuses an endless reply at the size limit', async () => {
  const s = await scene();
  const chunk = Buffer.alloc(1 << 20, ' ');
  const endless = createServer((_request, response) =>
    response.on('drain', () => response.write(chunk)).write(chunk),
  );
  const { code, report } = await s.run({ JSON_API_URL: `http://127.0.0.1:${await listen(endless)}` });
  expect(code).toBe(3);
  expect(report.error).toEqual({ code: 'REPLY_TOO_LARGE', message: expect.stringContaining('32 MiB') });
});

test('names the cause when the ledger is unreachable, or the URL is wrong', async () => {
  const s = await scene();
  const closed = await s.run({ JSON_API_URL: `http://user:hunter2@127.0.0.1:${await freePort()}` });
  expect([closed.code, closed.report.error.message]).toEqual([1, expect.stringContaining('ECONNREFUSED')]);
  expect(closed.stdout + closed.stderr).not.toContain('hunter2');
  const wrong = await s.run({ JSON_API_URL: `${s.sandbox.origin}/ledger/v2` });
  expect([wrong.code, wrong.report.error.message]).toEqual([
    3,
    expect.stringContaining('check JSON_API_URL'),
  ]);
});

test('a character that arrives in two pieces is read whole', async () => {
  const name = '金'.repeat(100_000);
  const { results } = await (await scene({ due: [name] })).run({ LOG_LEVEL: 'error' });
  expect(results[name]).toBe('topped-up');
});
