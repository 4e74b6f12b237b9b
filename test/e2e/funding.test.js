import { parse } from '../../src/sandbox/decimal.ts';
import { damlFailure } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { BAD_GATEWAY, heldBack, preceded } from '../support/interceptors.js';
import { FULL, names, scene } from '../support/scene.js';

const deposits = (s, count) => names(count).map((name) => Number(s.world.deposit(s[name])));
const PARTIAL = { ALLOW_PARTIAL_TOPUP: 'true' };

test('funds failing billing first, then the shortest runway, then the emptiest', async () => {
  const { world, run, participant } = await scene({ due: [] });
  world.addAgreement({ operator: party('fuller'), deposit: 900 });
  world.addAgreement({ operator: party('emptier'), deposit: 100 });
  world.addBilling({ credentialId: 'long', deposit: 10, feePerDayUsd: '0.01' });
  world.addBilling({ credentialId: 'short', deposit: 990, feePerDayUsd: 50 });
  world.addBilling({ credentialId: 'failing', deposit: 5000, failing: true });
  const { report } = await run();
  const order = ['failing', 'short', 'long', party('emptier'), party('fuller')];
  expect(report.contracts.map(({ name }) => name)).toEqual(order);
  expect(
    participant.commits.map(({ successor: { payload } }) => payload.credentialId ?? payload.operator),
  ).toEqual(order);
});

test('a top-up that cannot be afforded is not started, and does not stop a cheaper one', async () => {
  const s = await scene({ coins: [9200] });
  s.world.addBilling({ credentialId: 'cheaper', deposit: 900 });
  const result = await s.run();
  expect([result.code, result.results]).toEqual([3, { gold: 'underfunded', cheaper: 'topped-up' }]);
  expect(s.submissions()).toHaveLength(1);
  // The cheaper one has been paid by then, so the advice must count it.
  expect(result.contract('gold').reason).toMatch(
    /^gold needs 9750 CC; the wallet has 100 CC left\. Send 9650 CC to acme::1220\w{64}\. /,
  );
});

test('uses the fewest coins, and the smallest that will do', async () => {
  const s = await scene({ coins: [1, 500, 6000, 5000, 4000, 30, 9760], due: names(2) });
  await s.run();
  const inputs = s.participant.commits.map(({ tx }) =>
    tx.consumed.flatMap(({ payload }) => Number(payload.amount?.initialAmount) || []),
  );
  expect(inputs.sort((a, b) => a.length - b.length)).toEqual([[9760], [6000, 4000]]);
});

test.each([
  ['19750', [10_000, 250]],
  ['19749.9999999999', [250, 250]],
])('with a wallet of %s, a reserve of 10000 leaves %j', async (coin, expected) => {
  const s = await scene({ coins: [coin], due: names(2) });
  const result = await s.run({ WALLET_RESERVE_AMULET_BALANCE: '10000' });
  expect([result.code, deposits(s, 2)]).toEqual([3, expected]);
  expect(result.contract('c1').reason).toContain('above its reserve of 10000 CC');
});

test('the reserve is kept from fees too', async () => {
  const s = await scene({ coins: ['10750.3'] });
  s.sandbox.scan.replaceRounds({ createFee: '0.03', lockHolderFee: '0.005' });
  expect((await s.run({ WALLET_RESERVE_AMULET_BALANCE: '1000' })).results).toEqual({ gold: 'underfunded' });
});

test("the run's limit holds across concurrency and retries", async () => {
  const s = await scene({ coins: Array(5).fill(10_000), due: names(5) });
  s.sandbox.intercept('submit', (pass) => pass(), 1);
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.mergeCoins()),
    1,
  );
  const result = await s.run({ MAX_AMULET_PER_RUN: '30000' });
  expect([result.code, deposits(s, 5)]).toEqual([3, [10_000, 10_000, 10_000, 250, 250]]);
  expect(result.contract('c4').reason).toContain('MAX_AMULET_PER_RUN leaves 750 CC of 30000 CC');
});

test.each([[{ MAX_AMULET_PER_RUN: '10000' }], [{ WALLET_RESERVE_AMULET_BALANCE: '20000' }]])(
  'under %j a submission of unknown outcome counts as spent',
  async (limit) => {
    const s = await scene({ coins: [10_000, 10_000, 10_000], due: names(2) });
    const late = heldBack(BAD_GATEWAY);
    s.sandbox.intercept('submit', late, 1);
    const { code, results } = await s.run({ ...limit, MAX_RETRY_TOPUP_COUNT: '0' });
    await late.deliver();
    expect([code, results]).toEqual([1, { c0: 'failed', c1: 'underfunded' }]);
    expect(deposits(s, 2)).toEqual([10_000, 250]);
  },
);

test.each([
  ['lifts all to the minimum, then fills in order', [13_000], {}, [10_000, 2750, 1000]],
  ['lifts as many as it can', [1600], {}, [1100, 1000, 250]],
  ['leaves alone what it cannot lift', [700], {}, [250, 250, 250]],
  ["shares out the run's limit", [100_000], { MAX_AMULET_PER_RUN: '3000' }, [1750, 1000, 1000]],
  ['keeps the reserve', [5000], { WALLET_RESERVE_AMULET_BALANCE: '2000' }, [1750, 1000, 1000]],
])('partial funding %s, in one submission each', async (_, coins, settings, expected) => {
  const s = await scene({ coins, due: names(3) });
  const { code, report } = await s.run({ ...PARTIAL, ...settings });
  expect([code, deposits(s, 3)]).toEqual([3, expected]);
  expect(s.submissions()).toHaveLength(expected.filter((deposit) => deposit > 250).length);
  expect(report.contracts.map(({ result, after }) => [result, Number(after)])).toEqual(
    expected.map((after) => [after === 10_000 ? 'topped-up' : 'underfunded', after]),
  );
});

test('a deposit lifted to its minimum is not left a rounding error below it', async () => {
  const s = await scene({ coins: [3000], due: [] });
  s.sandbox.scan.replaceRounds({ price: '0.0051234567', createFee: '0.03', lockHolderFee: '0.005' });
  for (const credentialId of names(3)) s.world.addBilling({ credentialId, deposit: '333.3333333333' });
  await s.run(PARTIAL);
  expect(Object.values((await s.run(PARTIAL)).results)).toEqual(['healthy', 'healthy', 'healthy']);
});

test("a blocked contract's share goes to the one that was to be filled in part", async () => {
  const s = await scene({ coins: [11_000], due: names(2) });
  s.rejectAlways(s.c0, () => damlFailure('No'));
  expect((await s.run(PARTIAL)).results).toEqual({ c0: 'blocked', c1: 'topped-up' });
  expect(s.submissions()).toHaveLength(2);
});

test('coins that are too small to cover the accrued fees in one step are not sent', async () => {
  const s = await scene({ coins: Array(100).fill(100), due: [] });
  s.world.addAgreement({ deposit: 250, accrued: 2000 });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  const { code, report } = await s.run();
  expect([code, report.contracts[0].reasons[0].code, s.submissions()]).toEqual([3, 'coins-too-small', []]);
});

test('a deposit whose locks leave no room for a coin is blocked, and not sent', async () => {
  const s = await scene({ due: [] });
  s.world.addBilling({ credentialId: 'gold', deposit: 250, locks: 3 });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  const run = await s.run();
  expect([run.code, run.codes('gold'), s.submissions()]).toEqual([3, ['too-many-locks'], []]);
});

describe('several parties', () => {
  async function parties() {
    const s = await scene();
    const [poor, forbidden, rich] = ['poor', 'forbidden', 'rich'].map(party);
    for (const id of [poor, rich]) s.sandbox.ledger.actAs.add(id);
    s.world.addCoin(5, poor);
    s.world.addCoin(10_000, rich);
    const agreements = [poor, forbidden, rich].map((id) =>
      s.world.addAgreement({ party: id, operator: `of-${id}`, deposit: 500 }),
    );
    return {
      ...s,
      poor,
      forbidden,
      rich,
      agreements,
      ISSUER: `${forbidden}, ${poor},${ACME},${rich},${ACME}`,
    };
  }

  test('each pays from its own wallet, and one without rights or coin stops no other', async () => {
    const s = await parties();
    const { code, report } = await s.run({ ISSUER: s.ISSUER });
    expect(code).toBe(3);
    expect([s.gold, ...s.agreements].map((holder) => Number(s.world.deposit(holder)))).toEqual([
      10_000, 500, 500, 10_000,
    ]);
    expect(report.wallets.map(({ party: id, after }) => [id, Number(after)])).toEqual([
      [s.poor, 5],
      [ACME, 90_250],
      [s.rich, 500],
    ]);
    expect(report.problems).toEqual([
      { party: s.forbidden, code: 'PERMISSION_DENIED', message: expect.stringContaining('actAs') },
    ]);
    expect(report).not.toHaveProperty('error');
  });

  test("share the run's limit, most urgent first", async () => {
    const s = await parties();
    await s.run({ ISSUER: `${s.rich},${ACME}`, MAX_AMULET_PER_RUN: '15000' });
    expect([s.world.deposit(s.gold), s.world.deposit(s.agreements[2])]).toEqual([FULL, '500.0000000000']);
  });

  test('one that cannot be read is exit 1, and stops no other', async () => {
    const s = await parties();
    s.sandbox.intercept('list', (pass, { body }) => (body.includes(s.rich) ? 'drop' : pass()));
    const { code, results } = await s.run({ ISSUER: `${s.rich},${ACME}` });
    expect([code, results]).toEqual([1, { gold: 'topped-up' }]);
  });
});

describe.each([
  ['one after another', [1000], '1'],
  ['side by side', Array(20).fill(50), '20'],
])('tolerances do not add up over submissions that go %s', (_, coins, TOPUP_CONCURRENCY) => {
  test.each([
    ['MAX_AMULET_PER_RUN', '120'],
    ['MAX_AMULET_PER_DAY', '120'],
    ['WALLET_RESERVE_AMULET_BALANCE', '880'],
  ])('under %s', async (setting, value) => {
    const s = await scene({ coins, due: names(20) });
    s.participant.flaws = { CredentialBilling: { fee: parse('0.99') } };
    const run = await s.run({
      CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '256',
      CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '256',
      TOPUP_CONCURRENCY,
      [setting]: value,
    });
    expect([run.code, s.world.balance()]).toEqual([3, '881.1700000000']);
    expect(Object.values(run.results).filter((result) => result === 'underfunded')).toHaveLength(3);
  });
});
