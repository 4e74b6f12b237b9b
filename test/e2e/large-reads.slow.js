import { FULL, large } from '../support/scene.js';

test.each(['3.4.11', '3.5.10'])('reads 10,000 contracts and 10,000 coins on %s', async (version) => {
  const s = await large(version, 10_000);
  const { code, report } = await s.run({ LOG_LEVEL: 'warn' });
  expect([code, report.contracts.length, report.wallets[0].before]).toEqual([0, 10_001, '30000.0000000000']);
  expect(s.world.deposit(s.last)).toBe(FULL);
});

test('refuses an endless stream at the contract limit', async () => {
  const s = await large('3.4.11');
  function* frames() {
    for (;;) yield '{"contractEntry":{"JsEmpty":{}}}';
  }
  s.sandbox.intercept('stream', () => ({ frames: frames(), close: 1000 }));
  const { code, report } = await s.run();
  expect([code, report.error.code, s.sandbox.requests('stream').length]).toEqual([
    3,
    'TOO_MANY_CONTRACTS',
    1,
  ]);
});
