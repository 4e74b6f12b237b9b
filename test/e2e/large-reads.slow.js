import { party } from '../../src/sandbox/templates.ts';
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

test('refuses the party that takes the deposits past their limit, within a small heap, and goes on with the other', async () => {
  const s = await large('3.5.10', 11_999);
  const other = party('other');
  s.sandbox.ledger.actAs.add(other);
  for (let count = 0; count < 300; count++) s.world.addAgreement({ deposit: 5000, party: other });
  const settings = {
    ISSUER: `${s.env.ISSUER},${other}`,
    LOG_LEVEL: 'warn',
    NODE_OPTIONS: '--max-old-space-size=256',
  };
  const { code, report } = await s.run(settings);
  expect([code, report.problems.map(({ code }) => code), report.wallets.length]).toEqual([
    3,
    ['TOO_MANY_CONTRACTS'],
    1,
  ]);
  expect((await s.run({ ...settings, ISSUER: s.env.ISSUER })).report.contracts).toHaveLength(12_000);
});
