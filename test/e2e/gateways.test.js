// Answers that come from something in front of the participant or the validator.
import { createServer, request } from 'node:http';
import { unknownRoute } from '../../src/sandbox/replies.ts';
import { FULL, listen, scene } from '../support/scene.js';

const NO_BACKEND = { status: 404, body: 'default backend - 404' };

test("an ingress's 404 during a restart is tried again, on every route", async () => {
  const s = await scene();
  for (const route of ['end', 'list', 'rounds', 'rules', 'submit'])
    s.sandbox.intercept(route, () => NO_BACKEND, 1);
  expect([(await s.run()).code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
});

test.each([
  [
    'end',
    NO_BACKEND,
    3,
    /^Something in front of the ledger answered HTTP 404: default backend - 404\..*JSON_API_URL/,
  ],
  [
    'list',
    { status: 403, body: 'RBAC: access denied' },
    3,
    /^Something in front of the ledger .*RBAC: access denied\..*JSON_API_URL/,
  ],
  [
    'end',
    { status: 200, body: '<html><h1>Sign in</h1></html>' },
    3,
    /in front of the ledger answered HTTP 200: Sign in\./,
  ],
  [
    'end',
    { status: 302, body: '', headers: { location: '/login?state=secret' } },
    3,
    /a redirect to \S+\/login, which/,
  ],
  [
    'rounds',
    { status: 403, body: { message: 'Forbidden' } },
    3,
    /in front of the scan proxy .*Forbidden.*SP_API_URL/,
  ],
  [
    'end',
    { status: 503, body: 'no healthy upstream' },
    1,
    /in front of the ledger answered HTTP 503: no healthy upstream/,
  ],
])('a lasting answer to %s of %j is exit %i, and is quoted', async (route, reply, exitCode, message) => {
  const s = await scene();
  s.sandbox.intercept(route, () => reply);
  const { code, report } = await s.run();
  expect([code, report.error.message, s.sandbox.requests(route).length]).toEqual([
    exitCode,
    expect.stringMatching(message),
    4,
  ]);
  expect(report.error.message).not.toMatch(/actAs|active user/);
});

test("a gateway's 403 to a submission does not blame the ledger user", async () => {
  const s = await scene();
  s.sandbox.intercept('submit', () => ({ status: 403, body: 'RBAC: access denied' }));
  const { code, report } = await s.run();
  expect([code, report.error.code, s.submissions().length]).toEqual([3, 'HTTP_403', 1]);
  expect(report.error.message).not.toContain('actAs');
});

test("an HTTP proxy's 503 names the proxy", async () => {
  const s = await scene();
  const proxy = createServer((incoming, response) => {
    if (incoming.url.includes('/ledger/')) return response.writeHead(503).end('<h1>Unable to forward</h1>');
    const { method, headers } = incoming;
    incoming.pipe(
      request(incoming.url, { method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ),
    );
  });
  const address = `127.0.0.1:${await listen(proxy)}`;
  const { code, report } = await s.run({ HTTP_PROXY: `http://${address}` });
  expect(code).toBe(1);
  expect(report.error.message).toMatch(
    new RegExp(`^The proxy ${address}.*503: Unable to forward\\..*HTTP_PROXY`),
  );
});

test('an ingress that keeps answering 404 to submissions alone needs a person', async () => {
  const s = await scene();
  s.sandbox.intercept('submit', () => ({ status: 404, body: 'default backend - 404' }));
  const { code, report } = await s.run();
  expect([code, report.contracts]).toMatchObject([
    3,
    [{ result: 'blocked', reason: expect.stringMatching(/default backend.*JSON_API_URL/) }],
  ]);
});

describe("a starting validator's own 404", () => {
  const starting = (_pass, { url }) => ({
    status: 404,
    body: { error: `The requested resource could not be found: ${url.href}` },
  });

  test('is tried again, and spends no retry', async () => {
    const s = await scene();
    for (const route of ['rounds', 'rules']) s.sandbox.intercept(route, starting, 3);
    const { code, report } = await s.run();
    expect([code, report.retries.used, s.world.deposit(s.gold)]).toEqual([0, 0, FULL]);
  });

  test('points to SP_API_URL if it lasts', async () => {
    const s = await scene();
    s.sandbox.intercept('rounds', starting);
    const { code, report } = await s.run();
    expect([code, s.sandbox.requests('rounds').length]).toEqual([3, 4]);
    expect(report.error.message).toMatch(
      /^HTTP 404 from the scan proxy: .*could not be found.*check SP_API_URL/,
    );
  });
});

test("the participant's own answer that it lacks a route is not tried again", async () => {
  const s = await scene();
  s.sandbox.intercept('end', (_pass, request) => unknownRoute(request));
  expect([(await s.run()).code, s.sandbox.requests('end').length]).toEqual([3, 1]);
});
