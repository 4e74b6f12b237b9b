// A contract stays the same contract within a run, whatever a counterparty does to it.
import { createHash } from 'node:crypto';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { BAD_GATEWAY, preceded } from '../support/interceptors.js';
import { FULL, recorder, scene } from '../support/scene.js';

const WITH_AND_WITHOUT_HISTORY = ['3.5.10', '3.4.11'];
const rowsOf = ({ report }) =>
  report.contracts.map(({ result, before, added }) => [result, Number(before), Number(added)]);
const filledOrigins = (s) => s.participant.commits.map(({ successor }) => successor.origin);

let receivers = 0;
const changeReceiver = (s, agreement) =>
  s.world.changeTerms(agreement, { feeReceiver: party(`receiver${receivers++}`) });

async function twins(version) {
  const s = await scene({ due: [], version });
  const both = [250, 400].map((deposit) => s.world.addAgreement({ deposit }));
  return { ...s, both, deposits: () => both.map((each) => Number(s.world.deposit(each))) };
}

/** The first twin is filled and emptied, while the second changes under its submission. */
function drainFirstAndChangeSecond(s) {
  s.sandbox.intercept('submit', (pass) => pass(), 1);
  const change = () => {
    s.world.bill(s.both[0], 9900);
    changeReceiver(s, s.both[1]);
  };
  s.sandbox.intercept('submit', preceded(change), 1);
}

test.each(WITH_AND_WITHOUT_HISTORY)(
  'on %s, a new receiver before each submission earns no free attempt',
  async (version) => {
    const s = await scene({ due: [], version });
    const agreement = s.world.addAgreement({ deposit: 250 });
    s.sandbox.intercept(
      'submit',
      preceded(() => changeReceiver(s, agreement)),
    );
    const run = await s.run({ MAX_RETRY_TOPUP_COUNT: '2' });
    expect([run.code, s.submissions().length, rowsOf(run)]).toEqual([1, 3, [['failed', 250, 0]]]);
  },
);

test('twins that change together are each filled once', async () => {
  const s = await twins();
  drainFirstAndChangeSecond(s);
  const run = await s.run();
  expect([run.code, s.deposits(), filledOrigins(s)]).toEqual([
    0,
    [100, 10_000],
    s.both.map(({ origin }) => origin),
  ]);
  expect(rowsOf(run)).toEqual([
    ['topped-up', 250, 9750],
    ['topped-up', 400, 9600],
  ]);
});

test.each([
  ['serves no history', '3.4.11', () => undefined],
  ['fails to serve it', '3.5.10', (s) => s.sandbox.intercept('history', () => BAD_GATEWAY)],
])(
  'where the participant %s, neither twin is paid any more, and another contract is',
  async (_, version, stage) => {
    const s = await twins(version);
    const other = s.world.addAgreement({ deposit: 900, operator: party('other') });
    stage(s);
    drainFirstAndChangeSecond(s);
    const run = await s.run();
    expect([run.code, s.deposits(), s.world.deposit(other)]).toEqual([1, [100, 400], FULL]);
    expect(rowsOf(run)).toEqual([
      ['topped-up', 250, 9750],
      ['failed', 400, 0],
      ['topped-up', 900, 9100],
    ]);
    expect(run.report.contracts[1].reasons[0].code).toBe('replaced');
  },
);

test.each([
  ['3.5.10', 0, 2],
  ['3.4.11', 1, 1],
])(
  'on %s, neither of two twins whose receivers keep changing is filled twice',
  async (version, code, filled) => {
    const s = await twins(version);
    s.sandbox.intercept('submit', (pass) =>
      pass().finally(() => {
        s.world.bill(s.both[0], 9990);
        for (const twin of s.both) changeReceiver(s, twin);
      }),
    );
    const run = await s.run();
    expect([run.code, filledOrigins(s), run.report.contracts.length]).toEqual([
      code,
      s.both.slice(0, filled).map(({ origin }) => origin),
      2,
    ]);
  },
);

test('a contract that is opened as its twin ends has a row of its own', async () => {
  const s = await scene({ due: [] });
  const first = s.world.addAgreement({ deposit: 250 });
  s.world.addAgreement({ deposit: 900, operator: party('other') });
  s.sandbox.intercept('submit', (pass) => pass(), 1);
  const reopen = () => {
    s.world.close(first);
    s.world.addAgreement({ deposit: 0 });
    s.world.mergeCoins();
  };
  s.sandbox.intercept('submit', preceded(reopen), 1);
  expect(rowsOf(await s.run())).toEqual([
    ['topped-up', 250, 9750],
    ['topped-up', 900, 9100],
    ['topped-up', 0, 10_000],
  ]);
});

test('a bill between the steps of a top-up does not make it larger', async () => {
  const s = await scene({ coins: Array(20).fill(3000), due: [] });
  const agreement = s.world.addAgreement({ deposit: 250 });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  s.sandbox.intercept('submit', (pass) => pass().finally(() => s.world.bill(agreement, 9990)));
  expect([rowsOf(await s.run()), s.world.balance()]).toEqual([
    [['topped-up', 250, 9750]],
    '50250.0000000000',
  ]);
});

test('the chain is not asked for while no contract has changed', async () => {
  const s = await twins();
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.mergeCoins()),
    1,
  );
  expect((await s.run()).report.retries.used).toBe(1);
  expect(s.sandbox.requests('history').filter(({ request }) => request.body.includes('beginOffset'))).toEqual(
    [],
  );
});

test("the metrics' key of an agreement is that of release 1.3", async () => {
  const [s, gateway] = [await scene({ due: [] }), await recorder()];
  s.world.addAgreement({ deposit: 5000 });
  await s.run({ PUSHGATEWAY_URL: gateway.url });
  const released = `${ACME}CommercialAgreement["${OPERATOR}","${OPERATOR}"]`;
  expect(gateway.received[0].body).toContain(
    `key="${createHash('sha256').update(released).digest('hex').slice(0, 8)}"`,
  );
});
