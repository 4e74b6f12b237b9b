// Packages that do something else with the same arguments, and a wrong price, are found before anything is submitted.
import { parse } from '../../src/sandbox/decimal.ts';
import { cantonError, damlFailure } from '../../src/sandbox/replies.ts';
import { packageId, party } from '../../src/sandbox/templates.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { noRoute, priceTimes } from '../support/interceptors.js';
import { FULL, names, scene } from '../support/scene.js';

const DAY_MS = 86_400_000;
const flawed = (flaw) => (s) => (s.participant.flaws = { CredentialBilling: flaw });
const withParams = (changes) => flawed({ rewrites: ({ params }) => ({ params: { ...params, ...changes } }) });
const rehearsalChecks = ({ report }) => report.checks.filter(({ name }) => name === 'rehearsal');

test.each([
  [
    'keeps the change',
    flawed({ changeOwner: OPERATOR }),
    'took 300000 CC from the wallet, where 9750 CC was planned',
    { WALLET_RESERVE_AMULET_BALANCE: '50000', MAX_AMULET_PER_RUN: '30000' },
  ],
  [
    'works at a price that the scan proxy gives twenty times too high',
    (s) => s.sandbox.intercept('rounds', priceTimes(20)),
    'raised it to 27970.1576 CC, above the maximum of 10000 CC',
    { MAX_AMULET_PER_RUN: '10000' },
  ],
  [
    'adds nine times what was asked, below the maximum',
    flawed({ adds: (added) => added * 9n }),
    'took 9000 CC from the wallet, where 1000 CC was planned',
    { MAX_AMULET_PER_RUN: '1000', ALLOW_PARTIAL_TOPUP: 'true' },
  ],
  [
    'stays short of the minimum',
    flawed({ adds: () => parse('5') }),
    'left it at 255 CC, short of the minimum',
  ],
  ['lowers the deposit', flawed({ adds: () => parse('-1') }), 'lowered it to 249 CC'],
  ['locks for 100 years', flawed({ lockMs: 36_500 * DAY_MS }), 'over a year beyond its billing period'],
  [
    'locks the coin to a stranger too',
    flawed({ lockHolders: (holders) => [...holders, party('stranger')] }),
    `locked the coin to ${party('stranger')}, whom the contract does not name`,
  ],
  [
    'moves billedUntil back a year',
    flawed({
      rewrites: ({ billingState }) => ({
        billingState: { ...billingState, billedUntil: new Date(Date.now() - 365 * DAY_MS).toISOString() },
      }),
    }),
    'moved its billedUntil back',
  ],
  ['takes a fee of its own', flawed({ fee: parse('1.1') }), 'took 9751.1 CC from the wallet'],
  [
    'takes what was planned, and locks only half',
    flawed({ adds: (added) => added / 2n, fee: parse('4875') }),
    'took 9750 CC from the wallet, while the deposit gained 4875 CC',
  ],
  [
    'locks less than it shows',
    flawed({ withheld: parse('0.5') }),
    "left 9999.5 CC of the party's coin in its locks",
  ],
  [
    "locks the coin as another's",
    flawed({ lockOwner: OPERATOR }),
    "left 0 CC of the party's coin in its locks",
  ],
  [
    'names its lock twice, to hide what it withholds',
    flawed({
      withheld: parse('5000'),
      rewrites: ({ deposits }) => ({ deposits: [...deposits, ...deposits] }),
    }),
    "left 5000 CC of the party's coin",
  ],
  ['makes a short lock', flawed({ lockMs: 3 * DAY_MS }), 'left its lock to end on'],
  [
    'raises the fee',
    withParams({ feePerDayUsd: { rate: '9.0' } }),
    'changed its daily fee from 1 USD to 9 USD',
  ],
  ['bills less often', withParams({ billingPeriodMinutes: '60000' }), 'changed its billing period'],
  [
    'spends a coin that it was not offered',
    (s) => {
      const { id } = s.world.addCoin(0);
      s.sandbox.intercept('prepare', (pass, request) => {
        request.body = request.body.replace('"coinCids":[', `$&"${id}",`);
        return pass();
      });
    },
    'spent coin of the party that the command had not offered',
  ],
  ['moves the cap', withParams({ depositTargetAmountUsd: '1.0' }), 'changed its deposit target'],
  ['gives it another issuer', flawed({ rewrites: () => ({ issuer: party('other') }) }), 'ended the contract'],
  ['makes an unreadable version', flawed({ rewrites: () => ({ balanceState: null }) }), 'cannot be read'],
])(
  'a top-up that %s fails status and doctor, and is not submitted',
  async (_, stage, words, settings = {}) => {
    const s = await scene({ coins: [300_000] });
    stage(s);
    const [status, doctor, run] = await Promise.all(
      ['status', 'doctor', 'run'].map((name) => s.command([name, '--json'], settings)),
    );

    expect([s.submissions(), s.world.balance()]).toEqual([[], '300000.0000000000']);
    const reasons = [{ code: 'harm', message: expect.stringContaining(words) }];
    for (const { code, report } of [status, run]) {
      expect([code, report.retries.used]).toEqual([3, 0]);
      expect(report.contracts).toMatchObject([{ result: 'blocked', after: '250.0000000000', reasons }]);
    }
    expect([doctor.code, rehearsalChecks(doctor)]).toMatchObject([
      3,
      [{ status: 'fail', text: reasons[0].message }],
    ]);
  },
);

test.each([
  ['gets another receiver', () => ({ feeReceiver: party('other') }), 'changed its fee receiver'],
  ['owes what it has gained', () => ({ accruedFeesCc: '5000.0' }), 'while the deposit gained 4750 CC'],
])('nor is that of an agreement which %s', async (_, rewrites, words) => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 250 });
  s.participant.flaws = { CommercialAgreement: { rewrites } };
  expect([(await s.run()).contract(OPERATOR).reason, s.submissions()]).toEqual([
    expect.stringContaining(words),
    [],
  ]);
});

test('the coin of a harmful top-up goes to the next contract, even with no retry to spend', async () => {
  const s = await scene({ coins: [10_000], due: names(2) });
  s.world.addAgreement({ deposit: 250 });
  flawed({ changeOwner: OPERATOR })(s);
  const expected = { c0: 'blocked', c1: 'blocked', [OPERATOR]: 'planned' };

  const status = await s.command(['status', '--json']);
  expect([status.results, status.contract('c1').reason]).toEqual([
    expected,
    expect.stringContaining('plan for c0'),
  ]);
  const run = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
  expect([run.results, s.submissions().length]).toEqual([{ ...expected, [OPERATOR]: 'topped-up' }, 1]);
});

test('a later step that would do harm is not sent, and the report keeps what the first has added', async () => {
  const s = await scene({ coins: [3000, 3000, 3000, 3000] });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  s.sandbox.intercept('submit', (pass) => pass().finally(() => flawed({ changeOwner: OPERATOR })(s)));
  const run = await s.run();
  expect([run.contract('gold'), s.submissions().length]).toMatchObject([
    { result: 'blocked', after: '6250.0000000000' },
    1,
  ]);
});

test('a renewal that would do harm is not sent, and the reason gives the end of the lock', async () => {
  const s = await scene({ due: [] });
  s.world.addBilling({ credentialId: 'gold', deposit: 5000, lockDays: 2 });
  flawed({ adds: () => parse('-1') })(s);
  expect([(await s.run()).codes('gold'), s.submissions()]).toEqual([['harm', 'lock-ending'], []]);
});

test.each([
  ['1', '1', 'topped-up', 'differs-from-plan'],
  ['7', '7', 'topped-up', 'differs-from-plan'],
  ['0.01', '0', 'blocked', 'harm'],
])('a fee of %s CC beyond the plan, at a tolerance of %s, is %s', async (fee, tolerance, result, code) => {
  const s = await scene();
  s.sandbox.scan.replaceRounds({ createFee: '0.3', lockHolderFee: '0.05' });
  flawed({ fee: parse(fee) })(s);
  const settings = { TOPUP_TOLERANCE_AMULET: tolerance };
  expect((await s.command(['status', '--json'], settings)).codes('gold')).toEqual([code]);
  const run = await s.run(settings);
  expect([run.results.gold, run.codes('gold')]).toEqual([result, [code]]);
});

test('without rehearsals, a package that keeps the change does so once, and the run says so', async () => {
  const s = await scene({ coins: [100_000, 100_000, 100_000], due: names(3) });
  flawed({ changeOwner: OPERATOR })(s);
  s.sandbox.intercept('prepare', noRoute);
  const run = await s.run({ TOPUP_CONCURRENCY: '1' });
  expect([run.code, run.report.wallets[0].after, s.world.deposit(s.c0)]).toEqual([
    3,
    '200000.0000000000',
    FULL,
  ]);
  expect(names(2).map((name) => run.codes(name))).toEqual([['harm', 'not-rehearsed'], ['after-harm']]);
});

describe('doctor, where nothing is due,', () => {
  async function examine(coins, deposit, stage = () => undefined) {
    const s = await scene({ coins, due: [] });
    s.world.addBilling({ credentialId: 'gold', deposit });
    stage(s);
    return rehearsalChecks(await s.command(['doctor', '--json']));
  }

  test('prints what a small increase would do, and the package that does it', async () => {
    const [{ status, text }] = await examine([50_000], 5000);
    expect([status, text.replace(/until .* UTC/, 'until then')]).toEqual([
      'ok',
      'gold: a rehearsed top-up does what was planned. The wallet goes from 50000 CC to 49900 CC. ' +
        'The deposit goes from 5000 CC to 5100 CC. Its lock then holds 5100 CC until then. ' +
        `The package is utility-credential-app-v0, with the id ${packageId('UserService')}.`,
    ]);
  });

  test.each([
    ['room', [50_000], 10_000],
    ['coin', [], 5000],
  ])('rehearses a renewal if there is no %s', async (_, coins, deposit) => {
    const text = expect.stringMatching(new RegExp(`renewal does .* deposit stays at ${deposit} CC`));
    expect(await examine(coins, deposit)).toMatchObject([{ status: 'ok', text }]);
  });

  test('finds a package that keeps the change', async () => {
    const text = expect.stringContaining('The wallet goes from 50000 CC to 0 CC');
    expect(await examine([50_000], 5000, flawed({ changeOwner: OPERATOR }))).toMatchObject([
      { status: 'fail', text },
    ]);
  });
});

test('once a rehearsal has shown harm, no contract of that kind goes without one', async () => {
  const s = await scene({ coins: [300_000], due: ['gold', 'silver'] });
  flawed({ changeOwner: OPERATOR })(s);
  s.sandbox.intercept('prepare', (pass, { body }) => (body.includes(s.silver.id) ? noRoute() : pass()));
  const run = await s.run();
  expect([run.code, run.codes('gold'), run.codes('silver'), s.submissions()]).toEqual([
    3,
    ['harm'],
    ['not-rehearsed'],
    [],
  ]);
});

test.each([
  ['a round that is not open', damlFailure('too early', 'stdlib.daml.com/deadline-not-exceeded')],
  ['too little coin', damlFailure('Missing 1', 'splice.lfdecentralizedtrust.org/insufficient-funds')],
  ['a passing conflict', cantonError('UNKNOWN_CONTRACT_SYNCHRONIZERS', 9, 'unknown')],
])('after a rehearsal that fails once with %s, a harmful command still does not go', async (_, rejection) => {
  const s = await scene();
  flawed({ changeOwner: OPERATOR })(s);
  s.sandbox.intercept('prepare', () => rejection, 1);
  expect([(await s.run()).results.gold, s.submissions()]).toEqual(['blocked', []]);
});

test.each([
  ['a lock of 90 days', { lockMs: 90 * DAY_MS }],
  ['a lock of a year', { lockMs: 365 * DAY_MS }],
  ['fewer holders', { lockHolders: (holders) => holders.slice(0, 1) }],
])('%s is no harm', async (_, flaw) => {
  const s = await scene();
  flawed(flaw)(s);
  const run = await s.run({ REQUIRE_REHEARSAL: 'true' });
  expect([run.results.gold, run.codes('gold')]).toEqual(['topped-up', []]);
});

test('harm says that a later run pays if it cannot rehearse, unless REQUIRE_REHEARSAL is set', async () => {
  const s = await scene();
  flawed({ changeOwner: OPERATOR })(s);
  const runs = [await s.run(), await s.run({ REQUIRE_REHEARSAL: 'true' })];
  expect(runs.map((run) => run.contract('gold').reason.includes('will pay all the same'))).toEqual([
    true,
    false,
  ]);
});
