// What a statement adds up to, and the coin that it says to send.
import { json, steady } from '../support/history.js';
import { file } from '../support/program.js';
import { scene } from '../support/scene.js';

const DAY_MS = 86_400_000;
const rule = (keys) => ({ TOPUP_RULES_FILE: file('rules.yaml', `rules: [{ match: {}, ${keys} }]`) });
/** It leaves 1,000 CC above the reserve. */
const nearlyEmpty = (s) => ({ WALLET_RESERVE_AMULET_BALANCE: String(Number(s.world.balance()) - 1000) });

test('a kind that is not enabled counts in the cost, the runway and the coin to send', async () => {
  const s = await steady();
  const { report } = await json(s, [], { ...nearlyEmpty(s), ENABLE_COMMERCIAL_AGREEMENT_TOPUP: 'false' });
  expect([report.complete, report.contracts[0].charged, report.wallets[0]]).toMatchObject([
    true,
    '3000.0000000000',
    { runwayDays: 10, toSend: '8000.0000000000' },
  ]);
});

// The deposit is at 9,000 CC, and is charged 100 CC a day, last half a day ago.
test.each([
  ['one top-up of 9,100 CC in 80 days', [], () => ({}), 8100, 79.5],
  ['none within 30 days', ['--ahead', '30'], () => ({}), 0, null],
  ['two within 180 days', ['--ahead', '180'], () => ({}), 17_200, 79.5],
  ["a rule's own amounts", [], () => rule('min: 8000, max: 20000'), 11_100, 9.5],
  ['nothing for a skipped deposit', [], () => rule('skip: true'), 0, null],
  ['nothing for a paused one', [], () => rule('pause: true'), 0, null],
  ['nothing for a refused one', [], () => rule('maxFeePerUseUsd: 0'), 0, null],
  [
    'the charges, without a maximum',
    [],
    () => ({ COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: '' }),
    8000,
    10,
  ],
])('the forecast counts %s', async (_, args, settings, toSend, inDays) => {
  const s = await steady();
  const { report } = await json(s, args, { ...nearlyEmpty(s), ...settings() });
  const [{ sendBy, ...wallet }] = report.wallets;
  expect([Number(wallet.toSend), sendBy && (Date.parse(sendBy) - Date.parse(report.until)) / DAY_MS]).toEqual(
    [expect.closeTo(toSend, 0), inDays && expect.closeTo(inDays, 0)],
  );
});

test('its line names the amount, the time and the rate', async () => {
  const s = await steady();
  expect((await s.command(['history'], nearlyEmpty(s))).stdout.replace(/\s+/g, ' ')).toMatch(
    /Send 8,100 CC by 20\S+ \S+ UTC to cover the next 90 days, at 100\.00 CC a day\./,
  );
});

test('without a rate, the coin to send is unknown', async () => {
  const s = await scene();
  s.world.bill(s.gold, 10);
  expect((await json(s)).report.wallets[0]).toMatchObject({ toSend: null, sendBy: null });
});

test('a billing that is too new for a bill counts by its daily fee', async () => {
  const s = await steady();
  s.world.addBilling({ credentialId: 'new', deposit: 2000, feePerDayUsd: '15.2811' });
  expect((await s.command(['history'])).stdout.replace(/\s+/g, ' ')).toContain('90 days, at 200.00 CC a day');
});

test('a rules file with faults costs a warning, and not the statement', async () => {
  const { code, stderr } = await json(await steady(), [], rule('puase: true'));
  expect([code, stderr]).toEqual([0, expect.stringContaining('worked out without it')]);
});

test("a month's table adds up, also for a contract that opened and closed in it", async () => {
  const s = await scene({ due: [] });
  const nextMonth = new Date();
  nextMonth.setUTCHours(0, 0, 0, 0);
  nextMonth.setUTCMonth(nextMonth.getUTCMonth() + 1, 1);
  const gold = s.world.addBilling({ credentialId: 'gold', deposit: 2000 });
  s.pass((nextMonth - Date.now()) / 3_600_000 + 24);
  const brief = s.world.addBilling({ credentialId: 'brief', deposit: 500 });
  s.world.bill(brief, 100);
  s.world.close(brief);
  s.world.topUp(gold, 10_000);
  s.world.bill(gold, 1000);
  s.pass(31 * 24);
  const month = ['--month', nextMonth.toISOString().slice(0, 7)];
  const { stdout } = await s.command(['history', ...month]);
  expect(stdout).toContain(`
CONTRACT   OPENING        IN   CHARGED     OUT   CLOSING  COST USD
gold      2,000.00  8,000.00  1,000.00    0.00  9,000.00    152.81
brief         0.00    500.00    100.00  400.00      0.00     15.28
──────────────────────────────────────────────────────────────────
Total     2,000.00  8,500.00  1,100.00  400.00  9,000.00    168.09
`);
  expect((await json(s, month)).report.wallets[0]).toMatchObject({ toSend: null, sendBy: null });
  expect((await json(s, [...month, '--ahead', '30'])).code).toBe(2);
});
