import { amend } from '../../src/sandbox/bills.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { failsAfterFirstPage, json, steady } from '../support/history.js';
import { BAD_GATEWAY } from '../support/interceptors.js';
import { scene } from '../support/scene.js';

const outline = ({ report }) =>
  report.entries.map(({ event, change, deposit }) => `${event} ${Number(change)} ${Number(deposit)}`);

test('sums up the period, and gives the rate and the runways', async () => {
  const s = await steady();
  const { code, report } = await json(s);
  expect([code, report.exitCode, report.complete, report.entries.length]).toEqual([0, 0, true, 31]);
  expect(Math.abs(Date.parse(report.since) - (s.sandbox.store.now() - 30 * 86_400_000))).toBeLessThan(20_000);
  expect(report.contracts).toMatchObject([
    {
      party: ACME,
      kind: 'CommercialAgreement',
      name: OPERATOR,
      start: '4000.0000000000',
      toppedUp: '8000.0000000000',
      charged: '3000.0000000000',
      chargedPerDay: '100.0000000000',
      runwayDays: 90,
    },
  ]);
  expect(report.wallets).toEqual([
    { party: ACME, balance: '42000.0000000000', runwayDays: 420, toSend: '0.0000000000', sendBy: null },
  ]);
  expect(report.entries.find(({ event }) => event === 'top-up')).toMatchObject({
    automatic: true,
    change: '8000.0000000000',
    deposit: '10000.0000000000',
    note: null,
  });
  expect((await json(s, ['--days', '2'], { WALLET_RESERVE_AMULET_BALANCE: '2000' })).report).toMatchObject({
    contracts: [{ toppedUp: '0.0000000000', charged: '200.0000000000' }],
    wallets: [{ runwayDays: 400 }],
  });
});

test('the view is a summary that lists what is more than routine', async () => {
  const s = await steady();
  s.world.changeTerms(s.agreement, { feePerUseUsd: 2 });
  const { stdout } = await s.command(['history', '--days', '20']);
  expect(stdout.replace(/20\d\d-\d\d-\d\d \d\d:\d\d/g, 'YYYY-MM-DD hh:mm'))
    .toBe(`Since YYYY-MM-DD hh:mm UTC. Amounts are in CC, net of accrued fees.

acme::122082…: wallet 42,000.00 CC. At 100.00 CC a day, it lasts 420 days.
No coin needs to be sent for the next 90 days, at 100.00 CC a day.
The fees of utility::122057… changed in the last day, which is too short to
measure the new rate.
CONTRACT          TOPPED UP   CHARGED  PER DAY   DEPOSIT  DAYS  OVER TIME
utility::122057…   8,000.00  2,000.00   100.00  9,000.00  90.0  ▃▃▂▂▂█████
In all, 8,000.00 CC was topped up and 2,000.00 CC was charged (305.62 USD).

YYYY-MM-DD hh:mm  utility::122057…: topped up by 8,000.00 CC to 10,000.00 CC.
YYYY-MM-DD hh:mm  utility::122057…: new terms: fee per use from 0.1 USD to 2
                  USD.
Not listed: bills (20) and renewals (0). --csv and --json have every entry.
`);
});

test('names each kind of event, and counts an accrued fee once', async () => {
  const s = await scene({ due: [] });
  const agreement = s.world.addAgreement({ deposit: 1000 });
  s.world.accrue(agreement, 30);
  s.world.changeTerms(agreement, { feePerUseUsd: '15.2811', feeReceiver: party('other') });
  s.world.billUses(agreement, 1);
  s.world.billUses(agreement, 50);
  s.world.topUp(agreement, 870, 'auto-topup-earlier');
  s.world.bill(agreement, 70, 'CommercialAgreement_Surcharge');
  s.world.topUp(agreement, 500);
  s.world.close(agreement);
  const run = await json(s);
  expect(outline(run)).toEqual([
    'opened 1000 1000',
    'bill -30 970',
    'terms-changed 0 970',
    'bill -100 870',
    'failed-bill 0 870',
    'renewal 0 870',
    'other -70 800',
    'other -300 500',
    'closed -500 0',
  ]);
  expect(run.report.entries.flatMap(({ note }) => note ?? [])).toEqual([
    `fee per use from 0.1 USD to 15.2811 USD, fee receiver from utility::122057… to ${party('other')}`,
    'CommercialAgreement_Surcharge',
    'CommercialAgreement_LockCoin',
  ]);
  expect(run.report.contracts).toMatchObject([
    { ended: true, charged: '200.0000000000', chargedPerDay: null, runwayDays: null },
  ]);
});

test("keeps contracts of one name apart, and leaves out other payers'", async () => {
  const s = await scene({ due: ['twin'] });
  const second = s.world.addBilling({ credentialId: 'twin', deposit: 700 });
  s.world.bill(second, 7);
  s.world.close(
    s.world.addBilling({ credentialId: 'issued', deposit: 5, party: party('customer'), issuer: ACME }),
  );
  const { report } = await json(s);
  const ids = [s.twin, second].map((holder) => s.world.current(holder).id);
  expect(report.contracts.map(({ contractId, charged }) => [contractId, Number(charged)])).toEqual([
    [ids[0], 0],
    [ids[1], 7],
  ]);
  expect(report.entries.map(({ contractId }) => contractId)).toEqual([ids[0], ids[1], ids[1]]);
  expect((await s.command(['history'])).stdout).toContain(
    `twin (contract ${ids[1].slice(0, 12)}…): opened with 700`,
  );
});

test('an amount that cannot be read, or whose coin is gone, is unknown and not zero', async () => {
  const s = await scene({ due: [] });
  amend(s.sandbox.store, s.world.addAgreement({ deposit: 100 }), 'CommercialAgreement_Upgrade', {
    currentLockedAmuletAmountCc: {},
  });
  s.world.addBilling({ credentialId: 'lapsed', deposit: 900, lockDays: -1 });
  s.world.takeExpiredCoin();
  const { report } = await json(s);
  expect(report.entries[1]).toMatchObject({ event: 'other', change: null, deposit: null });
  expect(report.contracts.map(({ deposit }) => deposit)).toEqual([null, null]);
});

test('says that pruning has cut the period short, and measures the rate over what is left', async () => {
  const s = await steady();
  s.sandbox.store.prune(48 * 3_600_000);
  const { code, report, logs } = await json(s);
  expect([code, report.complete, report.entries.length]).toEqual([0, false, 2]);
  expect(Number(report.contracts[0].chargedPerDay)).toBeCloseTo(200 / 2.5, 0);
  expect(logs.at(-1).msg).toMatch(/pruned/);
  expect((await s.command(['history'])).stdout).toMatch(/has pruned its history, so anything before\s20/);
  expect((await json(s, ['--days', '1'])).report.complete).toBe(true);
});

test('a participant without the route is exit 3, and the message names Canton 3.5', async () => {
  const { code, report } = await json(await scene({ version: '3.4.11' }));
  expect([code, report.complete, report.error.code]).toEqual([3, false, 'NO_HISTORY']);
  expect(report.error.message).toContain('Canton 3.5');
});

test('a read that fails half way prints nothing of its result, in any form', async () => {
  const s = await scene();
  for (let count = 0; count < 600; count++) s.world.bill(s.gold, '0.01');
  s.sandbox.intercept('history', failsAfterFirstPage(s));
  const [view, csv, asJson] = await Promise.all(
    [[], ['--csv'], ['--json']].map((args) => s.command(['history', ...args])),
  );
  expect([view.code, csv.code, csv.stdout]).toEqual([1, 1, '']);
  expect(view.stdout).toMatch(/^Error: .*HTTP 502/);
  expect(view.stdout).not.toContain('gold');
  expect(asJson.report).toMatchObject({
    exitCode: 1,
    complete: false,
    entries: [],
    contracts: [],
    wallets: [],
  });
});

test('needs only readAs and no scan proxy, and a party without rights does not stop the others', async () => {
  const s = await scene();
  s.sandbox.ledger.actAs.clear();
  s.sandbox.ledger.readAs.add(ACME);
  const { code, report } = await json(s, [], { ISSUER: `${party('stranger')},${ACME}` });
  expect([code, report.complete, report.entries.length, report.wallets.length]).toEqual([3, false, 1, 1]);
  expect(report.problems).toMatchObject([
    { party: party('stranger'), message: expect.stringContaining('Grant it readAs') },
  ]);
  expect(
    s.sandbox.exchanges.filter(({ route }) => ['rounds', 'rules', 'submit', 'prepare'].includes(route)),
  ).toEqual([]);
});

test("a contract of another network's coin does not decide the wallet's balance", async () => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 5000, dso: party('elsewhere') });
  s.world.addBilling({ credentialId: 'gold', deposit: 5000 });
  expect((await json(s)).report.wallets[0].balance).toBe(s.world.balance());
});

test('a wallet has no runway while a contract that is charged has no rate', async () => {
  const s = await steady();
  const young = s.world.addAgreement({ operator: party('young'), deposit: 9000 });
  expect((await json(s)).report.wallets[0].runwayDays).toBeCloseTo(420, 0);
  s.world.bill(young, 8000);
  expect((await json(s)).report.wallets[0].runwayDays).toBeNull();
  expect((await s.command(['history'])).stdout).toContain('How long it lasts is unknown');
});

test('sums over a version that cannot be read are unknown, and not zero', async () => {
  const s = await steady();
  for (const currentLockedAmuletAmountCc of [{}, '1000.0'])
    amend(s.sandbox.store, s.world.current(s.agreement), 'CommercialAgreement_Bill', {
      currentLockedAmuletAmountCc,
    });
  expect((await json(s)).report).toMatchObject({
    contracts: [{ toppedUp: null, charged: null, chargedPerDay: null, runwayDays: null }],
    wallets: [{ runwayDays: null }],
  });
  expect((await s.command(['history'])).stdout).toContain('? CC was charged');
});

test.each([
  ['CommercialAgreement_Bill', 'bill'],
  ['CommercialAgreement_Modify', 'other'],
])('new terms show although %s changes the amount too', async (choice, event) => {
  const s = await steady();
  amend(s.sandbox.store, s.world.current(s.agreement), choice, {
    accruedFeesCc: '5.0',
    feeReceiver: party('new'),
  });
  expect((await json(s)).report.entries.at(-1)).toMatchObject({
    event,
    note: expect.stringContaining(party('new')),
  });
  expect((await s.command(['history'])).stdout).toMatch(/fee\s+receiver/);
});

test('a ledger that cannot be reached gives an error, and no empty statement', async () => {
  const s = await scene();
  s.sandbox.intercept('end', () => BAD_GATEWAY);
  const { code, report } = await json(s);
  expect([code, report.complete, report.error.code]).toEqual([1, false, 'HTTP_502']);
});

test('a kind whose package the participant lacks has no contracts', async () => {
  const s = await steady();
  s.sandbox.ledger.packages.delete('utility-credential-app-v0');
  expect((await json(s)).report).toMatchObject({
    exitCode: 0,
    complete: true,
    contracts: [{ name: OPERATOR }],
  });
});
