// The check after a commit, which is all there is where a gateway does not pass rehearsals.
import { parse } from '../../src/sandbox/decimal.ts';
import { cantonError } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { answerLost, BAD_GATEWAY, noRoute } from '../support/interceptors.js';
import { FULL, names, scene } from '../support/scene.js';

const DAY_MS = 86_400_000;
const DOUBLES = { adds: (added) => added * 2n };

async function unrehearsed(terms) {
  const s = await scene(terms);
  s.sandbox.intercept('prepare', noRoute);
  return s;
}

const HARM = [
  ['passes the maximum', DOUBLES, '19750.0000000000', 'raised it to 19750 CC, above the maximum of 10000 CC'],
  ['lowers the deposit', { adds: () => parse('-100') }, '150.0000000000', 'lowered it to 150 CC'],
  [
    'adds nothing',
    { adds: () => 0n },
    '250.0000000000',
    'left it at 250 CC, short of the minimum of 1000 CC',
  ],
  ['makes a short lock', { lockMs: 3 * DAY_MS }, FULL, 'left its lock to end on'],
];

describe.each([
  ['answered', (pass) => pass()],
  ['unanswered', answerLost()],
])('an %s commit', (_, answer) => {
  test.each(HARM)('that %s blocks its kind, and the other kind goes on', async (_, flaw, after, words) => {
    const s = await unrehearsed({ due: names(3) });
    const agreement = s.world.addAgreement({ deposit: 250 });
    s.participant.flaws = { CredentialBilling: flaw };
    s.sandbox.intercept('submit', answer, 1);
    const run = await s.run({ PUSHGATEWAY_URL: s.sandbox.origin });
    expect([run.code, Object.values(run.results)]).toEqual([
      3,
      ['blocked', 'blocked', 'blocked', 'topped-up'],
    ]);
    expect(run.contract('c0')).toMatchObject({
      after,
      reason: expect.stringContaining(
        `The plan was to raise it from 250 CC to 10000 CC, but the ledger ${words}`,
      ),
    });
    expect(run.contract('c2').reason).toMatch(/No more is submitted .* the commit for c0 did harm/);
    expect([s.submissions().length, s.world.deposit(agreement)]).toEqual([2, FULL]);
    expect(run.report.wallets[0].after).toBe(s.world.balance());
  });
});

test.each([
  ['lowers the deposit', { adds: () => parse('-1') }, 'lowered it to 4999 CC'],
  ['leaves the lock as short as it was', { lockMs: 2 * DAY_MS }, 'left its lock to end on'],
])('a renewal that %s is the last of its kind', async (_, flaw, words) => {
  const s = await unrehearsed({ due: [] });
  s.world.addAgreement({ operator: party('first'), deposit: 5000, lockDays: 2 });
  s.world.addAgreement({ operator: party('second'), deposit: 6000, lockDays: 2 });
  s.participant.flaws = { CommercialAgreement: flaw };
  const { code, report } = await s.run({ TOPUP_CONCURRENCY: '1' });
  expect([code, s.submissions().length]).toEqual([3, 1]);
  expect(report.contracts).toMatchObject([
    {
      result: 'blocked',
      reason: expect.stringContaining(`renew its lock at 5000 CC, but the ledger ${words}`),
    },
    { result: 'blocked', reason: expect.stringMatching(/did harm\. Its lock ends on/) },
  ]);
});

test('harm is found without completions too, by way of the contract', async () => {
  const s = await unrehearsed({ due: names(2) });
  s.participant.flaws = { CredentialBilling: DOUBLES };
  s.sandbox.intercept('completions', () => BAD_GATEWAY);
  s.sandbox.intercept('submit', answerLost(), 1);
  expect([(await s.run()).results, s.submissions().length]).toEqual([{ c0: 'blocked', c1: 'blocked' }, 1]);
});

test.each([
  [
    'adds less, but reaches the minimum',
    { adds: (added) => added / 2n },
    '5125.0000000000',
    /left it at 5125 CC/,
  ],
  [
    'takes a fee of its own',
    { fee: parse('0.7') },
    FULL,
    /took 9750.7 CC from the wallet for it, not 9750 CC/,
  ],
  ['is off by a speck', { adds: (added) => added + 9000n }, '10000.0000009000', /^$/],
])(
  "a commit that %s does not stop the next, and the figures are the ledger's",
  async (_, flaw, after, words) => {
    const s = await unrehearsed({ due: names(2) });
    s.participant.flaws = { CredentialBilling: flaw };
    const { code, report } = await s.run();
    expect([code, s.submissions().length, report.wallets[0].after]).toEqual([0, 2, s.world.balance()]);
    for (const row of report.contracts)
      expect([
        row.result,
        row.after,
        row.reasons.find(({ code }) => code === 'differs-from-plan')?.message ?? '',
      ]).toEqual(['topped-up', after, expect.stringMatching(words)]);
  },
);

test('a commit that adds nothing where no minimum was at stake is not tried again', async () => {
  const s = await unrehearsed({ due: [] });
  for (const credentialId of names(2)) s.world.addBilling({ credentialId, deposit: 250, targetUsd: 100 });
  s.participant.flaws = { CredentialBilling: { adds: () => 0n } };
  const { code, report } = await s.run();
  expect([code, s.submissions().length]).toEqual([3, 2]);
  expect(report.contracts).toMatchObject(
    Array(2).fill({ result: 'blocked', reason: expect.stringContaining('added nothing') }),
  );
});

test('a choice that commits and changes nothing is not taken for a top-up', async () => {
  const s = await unrehearsed();
  s.sandbox.intercept('submit', () => ({
    status: 200,
    body: { transaction: { updateId: '1220aa', events: [] } },
  }));
  const { code, report } = await s.run();
  expect([code, s.submissions().length, report.wallets[0].after]).toEqual([3, 1, s.world.balance()]);
  expect(report.contracts).toMatchObject([{ result: 'blocked', after: '250.0000000000' }]);
});

test('a commit that leaves no readable version is harm, and its amount is unknown', async () => {
  const s = await unrehearsed({ due: names(2) });
  s.sandbox.intercept('submit', async (pass) => {
    const reply = await pass();
    s.world.close(s.c0);
    return { ...reply, body: JSON.stringify(reply.body).replaceAll('balanceState', 'renamed') };
  });
  const run = await s.run();
  expect([run.results, run.contract('c0').after]).toEqual([{ c0: 'blocked', c1: 'blocked' }, null]);
});

test('steps that each add a speck spend the retry budget, and so come to an end', async () => {
  const s = await unrehearsed({ coins: Array(60).fill(200) });
  s.sandbox.scan.replaceRounds({ maxInputs: 3 });
  s.participant.flaws = { CredentialBilling: { adds: () => parse('0.01') } };
  s.sandbox.intercept('submit', (pass) =>
    pass().finally(() =>
      s.world
        .coins()
        .filter(({ payload }) => Number(payload.amount.initialAmount) > 200)
        .forEach((coin) => s.sandbox.store.commit([coin], [])),
    ),
  );
  const { code, report } = await s.run({ MAX_RETRY_TOPUP_COUNT: '2' });
  expect([code, s.submissions().length, report.contracts[0].after]).toEqual([1, 3, '250.0300000000']);
});

test('a commit whose transaction cannot be read is reported, with a warning that it is unchecked', async () => {
  const s = await unrehearsed();
  s.sandbox.intercept('update', () => BAD_GATEWAY);
  s.sandbox.intercept('submit', answerLost(), 1);
  expect((await s.run()).contract('gold')).toMatchObject({
    result: 'topped-up',
    reason: expect.stringContaining('could not be read and checked'),
  });
});

test('after a lost answer nothing more is sent until that commit is checked, although other coins are free', async () => {
  const s = await unrehearsed({ coins: Array(5).fill(20_000), due: names(5) });
  s.participant.flaws = { CredentialBilling: DOUBLES };
  s.sandbox.intercept('submit', answerLost());
  expect([(await s.run({ TOPUP_CONCURRENCY: '1' })).code, s.submissions().length]).toEqual([3, 1]);
});

test('nothing more is sent after a plain error either, since that can hide a commit', async () => {
  const s = await unrehearsed({ coins: Array(5).fill(20_000), due: names(5) });
  s.participant.flaws = { CredentialBilling: DOUBLES };
  const { status, body } = cantonError('STALE_STREAM_AUTHORIZATION', 2, 'Retry quickly.');
  s.sandbox.intercept('submit', (pass) => pass().then(() => ({ status, body })), 1);
  expect([(await s.run({ TOPUP_CONCURRENCY: '1' })).code, s.submissions().length]).toEqual([3, 1]);
});

test.each(HARM)(
  'an unchecked commit that %s ends the run at the next read',
  async (_, flaw, after, words) => {
    const s = await unrehearsed({ due: names(3) });
    s.participant.flaws = { CredentialBilling: flaw };
    s.sandbox.intercept('update', () => BAD_GATEWAY);
    s.sandbox.intercept('submit', answerLost());
    const run = await s.run({ TOPUP_CONCURRENCY: '1' });
    expect([run.code, s.submissions().length, run.contract('c0').after]).toEqual([3, 1, after]);
    expect(run.report.error).toEqual({ code: 'UNCHECKED_COMMIT', message: expect.stringContaining(words) });
    expect(Object.values(run.results)).toEqual(['blocked', 'blocked', 'blocked']);
  },
);

test('every difference from the plan is named', async () => {
  const s = await unrehearsed();
  s.participant.flaws = { CredentialBilling: { adds: (added) => added / 2n, fee: parse('0.5') } };
  expect((await s.run()).contract('gold').reason).toContain(
    'left it at 5125 CC, and took 4875.5 CC from the wallet for it, not 4875 CC.',
  );
});

test('a short new lock is harm although the old lock was kept beside it', async () => {
  const s = await unrehearsed();
  const [old] = s.gold.payload.deposits;
  s.participant.flaws = { CredentialBilling: { lockMs: DAY_MS } };
  s.sandbox.intercept('submit', async (pass) => {
    const reply = structuredClone(await pass());
    const { transaction } = reply.body;
    transaction.events = transaction.events.filter((event) => event.ArchivedEvent?.contractId !== old);
    for (const { CreatedEvent } of transaction.events) CreatedEvent?.createArgument.deposits?.push(old);
    return reply;
  });
  expect((await s.run()).contract('gold')).toMatchObject({
    result: 'blocked',
    reason: expect.stringContaining('left its lock to end on'),
  });
});

test('a new lock that cannot be read is harm', async () => {
  const s = await unrehearsed();
  s.sandbox.intercept('submit', async (pass) => {
    const reply = await pass();
    return { ...reply, body: JSON.stringify(reply.body).replaceAll('"holders"', '"renamed"') };
  });
  const run = await s.run();
  expect([run.codes('gold')[0], run.contract('gold').reason]).toEqual([
    'harm',
    expect.stringContaining('holders or end cannot be read'),
  ]);
});
