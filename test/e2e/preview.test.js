import stringWidth from 'string-width';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { BAD_GATEWAY } from '../support/interceptors.js';
import { names, scene } from '../support/scene.js';

test.each([
  [['status', '--json'], {}],
  [['run', '--dry-run', '--json'], {}],
  [['--json'], { DRY_RUN: 'yes' }],
])('%j with %j submits nothing, and foretells the run exactly', async (args, env) => {
  const s = await scene({ coins: [7000, 9000, '333.33', 2], due: names(4) });
  s.sandbox.scan.replaceRounds({ price: '0.1528117', createFee: '0.03', lockHolderFee: '0.005' });
  const limits = { ALLOW_PARTIAL_TOPUP: 'true', WALLET_RESERVE_AMULET_BALANCE: '100' };
  const preview = await s.command(args, { ...limits, ...env });
  expect([preview.report.dryRun, preview.results.c0, s.submissions()]).toEqual([true, 'planned', []]);

  const real = await s.run(limits);
  const figures = ({ code, report }) => [
    code,
    report.wallets,
    report.contracts.map(({ name, after, reason }) => [name, after, reason]),
  ];
  expect(figures(preview)).toEqual(figures(real));
  expect(preview.report.wallets[0].after).toBe(s.world.balance());
});

test('status shows the table, most urgent first, and ends on the totals', async () => {
  const s = await scene({ coins: [12_000], due: ['gold', 'silver'] });
  s.world.addAgreement({ deposit: 6000 });
  const { code, stdout, logs } = await s.command(['status'], { WALLET_RESERVE_AMULET_BALANCE: '1000' });
  expect(code).toBe(3);
  expect(stdout)
    .toBe(`Guards: dry run off, reserve 1000 CC, run limit not set, daily limit not set, cooldown not set,
rules not set, rehearsal not required, tolerance 1 CC.

acme::122082…: wallet 12,000.00 CC, would be 2,250.00 CC
CONTRACT          KIND        DEPOSIT      AFTER       MIN–MAX  LEVEL     DAYS  RESULT
gold              billing      250.00  10,000.00  1,000–10,000  █░|░░░░░  38.2  planned
silver            billing      250.00     250.00  1,000–10,000  █░|░░░░░  38.2  underfunded
    silver needs 9750 CC; the wallet has 1250 CC above its reserve of 1000 CC. Send 8500 CC to
    ${ACME}. That covers all that
    is due. A transfer counts only once it is accepted. [wallet-short]
utility::122057…  agreement  6,000.00   6,000.00  1,000–10,000  ██|███░░     –  healthy

Warning: acme::122082… is left with 1250 CC to spend. That will not cover the next top-up of gold,
which takes 9000 CC or more. Send it more coin. [wallet-low]

Traffic: about 5581 bytes.
Needed: 19,500.00 CC. Available: 11,000.00 CC above the reserve.
Results: 1 healthy, 1 planned, 1 underfunded.
`);
  expect(logs.map(({ level }) => level)).toEqual(['warn']);
});

test('stays aligned and within 100 columns with wide names, twins and huge figures', async () => {
  const s = await scene({
    coins: ['1000000000000000000000'],
    due: ['x'.repeat(300), '認証'.repeat(40), '🔑 key', 'twin'],
  });
  s.world.addBilling({ credentialId: 'twin', deposit: '9999998', feePerDayUsd: '0.0000000001' });
  s.world.addAgreement({ deposit: '123456789012345678', failing: true });
  s.sandbox.ledger.actAs.add(party('p'.repeat(150)));
  const { stdout } = await s.command(['status'], {
    ISSUER: `${ACME},${party('p'.repeat(150))}`,
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '999998',
    CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '999998',
    MAX_AMULET_PER_RUN: '1',
  });
  const lines = stdout.split('\n');
  expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(100);
  const gauges = lines
    .filter((line) => line.includes('|'))
    .map((line) => stringWidth(line.slice(0, line.indexOf('|'))));
  expect(gauges).toEqual(Array(6).fill(gauges[0]));
  expect(stdout.match(/Contract 00\w{10}…/g)).toHaveLength(2);
});

test('a preview that finds no open round says so at once', async () => {
  const s = await scene();
  s.sandbox.scan.replaceRounds({ ageMs: -3_600_000 });
  const { code, report } = await s.command(['status', '--json']);
  expect([code, report.error.code]).toEqual([1, 'NO_OPEN_ROUND']);
});

test.each([
  ['false', 0, 'planned'],
  ['true', 1, 'failed'],
])(
  'without AmuletRules and with REQUIRE_REHEARSAL=%s, a preview ends in %i',
  async (required, code, result) => {
    const s = await scene();
    s.sandbox.intercept('rules', () => BAD_GATEWAY);
    const preview = await s.command(['status', '--json'], { REQUIRE_REHEARSAL: required });
    expect([preview.code, preview.results.gold, preview.codes('gold')]).toEqual([
      code,
      result,
      ['not-rehearsed'],
    ]);
  },
);
