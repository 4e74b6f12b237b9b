// What finance asks of `history`: a calendar month, USD, and a rate that holds today.
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { edited, json, steady } from '../support/history.js';
import { file } from '../support/program.js';
import { scene } from '../support/scene.js';

const FEBRUARY = ['--month', '2024-02'];

/** Bills on both sides of both ends of February 2024, and contracts that begin and end around it. */
async function aroundFebruary() {
  const s = await scene({ due: [] });
  const { world, sandbox } = s;
  const at = (time, price = '0.1') => {
    sandbox.store.clockSkewMs = Date.parse(`2024-${time}Z`) - Date.now();
    sandbox.scan.replaceRounds({ price });
  };
  at('01-10T00:00:00');
  const [gold, endsIn, endsAfter, endsBefore] = ['gold', 'ends-in', 'ends-after', 'ends-before'].map(
    (credentialId) => world.addBilling({ credentialId, deposit: 5000 }),
  );
  at('01-31T23:59:50');
  world.bill(gold, 1);
  world.close(endsBefore);
  at('02-01T00:00:00', '0.2');
  world.bill(gold, 90);
  world.close(endsIn);
  at('02-29T23:59:50', '0.5');
  world.bill(gold, 200);
  at('03-01T00:00:00');
  world.bill(gold, 4000);
  world.close(endsAfter);
  world.addBilling({ credentialId: 'later', deposit: 5000 });
  at('03-20T00:00:00');
  return s;
}

describe('--month', () => {
  test('that has ended holds its own entries, each at its own price, and the deposits as at its end', async () => {
    const s = await aroundFebruary();
    const { report } = await json(s, FEBRUARY, { TZ: 'Pacific/Auckland' });
    expect(report).toMatchObject({
      since: '2024-02-01T00:00:00.000Z',
      until: '2024-03-01T00:00:00.000Z',
      complete: true,
      entries: [
        { date: '2024-02-01', event: 'bill', priceUsd: '0.2000000000', changeUsd: '-18.0000000000' },
        { date: '2024-02-01', event: 'closed' },
        { date: '2024-02-29', event: 'bill', priceUsd: '0.5000000000', changeUsd: '-100.0000000000' },
      ],
      contracts: [
        {
          name: 'gold',
          start: '4999.0000000000',
          deposit: '4709.0000000000',
          chargedUsd: '118.0000000000',
          chargedPerDay: '10.0000000000',
          runwayDays: null,
        },
        { name: 'ends-after', ended: false, deposit: '5000.0000000000', chargedUsd: '0.0000000000' },
        { name: 'ends-in', ended: true },
      ],
      wallets: [{ runwayDays: null }],
    });
    expect((await s.command(['history', ...FEBRUARY])).stdout).toMatch(
      /^From 2024-02-01 00:00 UTC to 2024-03-01 00:00 UTC[^]*290\.00 CC was charged \(118\.00 USD\)/,
    );
  });

  test('that is running ends now, and has runways', async () => {
    const { report } = await json(await aroundFebruary(), ['--month', '2024-03']);
    expect([report.until.slice(0, 10), report.contracts[0]]).toMatchObject([
      '2024-03-20',
      { name: 'gold', charged: '4000.0000000000', runwayDays: 3.4 },
    ]);
  });

  test('that has been pruned is unknown, and not zero', async () => {
    const s = await aroundFebruary();
    s.sandbox.store.prune(48 * 3_600_000);
    const { report } = await json(s, FEBRUARY);
    expect([report.complete, report.contracts.find(({ name }) => name === 'gold')]).toMatchObject([
      false,
      { deposit: null, charged: null, chargedUsd: null },
    ]);
  });
});

test.each([
  ['--days 0', /1 to 3650/],
  ['--days 3651', /1 to 3650/],
  ['--days 1.5', /1 to 3650/],
  ['--json --csv', /not both/],
  ['--month 2024-13', /as in 2026-11/],
  ['--month 2024-2', /as in 2026-11/],
  ['--month 2999-01', /has not begun/],
  ['--month 2024-02 --days 30', /cannot be used with/],
  ['--decimal-comma', /needs --csv/],
])('%s is exit 2, and nothing is contacted', async (args, message) => {
  const s = await scene();
  const { code, stderr } = await s.command(['history', ...args.split(' ')]);
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringMatching(message), []]);
});

describe('a price', () => {
  const eventsOf = (page) => page.updates[0].update.Transaction.value.events;
  const withFetch = (nodeId, result) => (page) => {
    const [, { ExercisedEvent: own }] = eventsOf(page);
    const exerciseResult = { ...own.exerciseResult, amuletPrice: '9.0', ...result };
    const other = { contractId: 'another-round', nodeId, lastDescendantNodeId: nodeId, exerciseResult };
    eventsOf(page).push({ ExercisedEvent: { ...own, ...other } });
    return page;
  };

  test.each([
    ['is that within the choice, beside the round of another choice', withFetch(99), '0.1528110000'],
    ["is that of the contract's own DSO", withFetch(2, { dso: party('operator') }), '0.1528110000'],
    ['is unknown if two rounds disagree', withFetch(2), null],
    ['is unknown without a round', (page) => (eventsOf(page).splice(1, 1), page), null],
  ])('%s', async (_, change, priceUsd) => {
    const s = await scene();
    s.world.bill(s.gold, 100);
    s.sandbox.intercept('history', edited(change));
    const { entries, contracts } = (await json(s)).report;
    expect([entries[1], contracts[0]]).toMatchObject([
      { priceUsd, changeUsd: priceUsd && '-15.2811000000' },
      { charged: '100.0000000000', chargedUsd: priceUsd && '15.2811000000' },
    ]);
  });

  test("is read only by history, which makes nothing of the party's other transfers", async () => {
    const s = await scene();
    const { store } = s.sandbox;
    const [[coin], [, round]] = [s.world.coins(), store.active(['OpenMiningRound'])];
    const argument = { transferContext: { openMiningRound: round.id } };
    store.commit([coin], [store.draft('Amulet', coin.payload)], { argument });
    expect((await json(s)).report).toMatchObject({ complete: true, entries: [{ event: 'opened' }] });
    await s.run({ TOPUP_COOLDOWN_HOURS: '72' });
    expect(s.sandbox.requests('history').map(({ reply }) => reply.body.updates.length)).toEqual([2, 1]);
  });
});

test('the view gives a total in USD for each party, and for all', async () => {
  const s = await scene();
  const beta = party('beta');
  s.sandbox.ledger.readAs.add(beta);
  s.world.bill(s.gold, 100);
  s.world.bill(s.world.addAgreement({ party: beta, deposit: 5000 }), 1000);
  const { stdout } = await s.command(['history'], { ISSUER: `${ACME},${beta}` });
  expect(stdout.match(/[\d.]+(?=\sUSD)/g)).toEqual(['15.28', '152.81', '168.09']);
});

test('after a change of fees, the rate is that since the change', async () => {
  const s = await steady();
  s.world.changeTerms(s.agreement, { feePerUseUsd: 5 });
  for (let day = 0; day < 5; day++) {
    s.pass(24);
    s.world.bill(s.agreement, 1500);
    // Neither says anything of the rate: one is no fee, and the other is not a day old.
    if (day === 2) s.world.changeTerms(s.agreement, { feeReceiver: party('other') });
    if (day === 4) s.world.changeTerms(s.agreement, { feePerUseUsd: 6 });
  }
  expect((await json(s)).report).toMatchObject({
    contracts: [{ runwayDays: 1 }],
    wallets: [{ runwayDays: 28 }],
  });
});

test('history needs no minimum, maximum, rules or scan proxy, which a run still does', async () => {
  const s = await scene();
  s.world.addAgreement({ deposit: 5000 });
  const unset = Object.keys(s.env).filter((name) => /_AMULET_BALANCE$|^SP_API_URL$/.test(name));
  const settings = {
    ...Object.fromEntries(unset.map((name) => [name, undefined])),
    TOPUP_RULES_FILE: file('rules.yaml', 'rules: [{ match: {}, min: 500 }]'),
  };
  const { code, report } = await json(s, [], settings);
  expect([unset.length, code, report.contracts.length, (await s.run(settings)).code]).toEqual([5, 0, 2, 2]);
});
