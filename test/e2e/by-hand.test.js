// `top-up <name>`: one contract, on a person's word.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { answerLost, BAD_GATEWAY, noRoute, preceded } from '../support/interceptors.js';
import { BIN, file, folder, launch } from '../support/program.js';
import { FULL, recorder, scene } from '../support/scene.js';

const LOW = '250.0000000000';
const topUp = (s, name, settings) => s.command(['top-up', '--yes', '--json', '--', name], settings);
/** Acts after the preview's rehearsal, as while a person thinks. */
const meanwhile = (s, action) => s.sandbox.intercept('prepare', (pass) => pass().finally(action), 1);

test('it passes the cooldown and both limits, fills one contract, and counts against none of them', async () => {
  const s = await scene({ due: ['gold', 'silver'] });
  const rules = file(
    'rules.yaml',
    'rules: [{ match: { name: silver }, cooldownHours: 100 }, { match: { name: none } }]',
  );
  const limits = { TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '30000', TOPUP_RULES_FILE: rules };
  await s.run(limits);
  for (const billing of [s.gold, s.silver]) s.world.bill(billing, 9750);
  const ending = s.world.addBilling({ credentialId: 'ending', deposit: 5000, lockDays: 1 });

  const byHand = await topUp(s, 'silver', { ...limits, MAX_AMULET_PER_DAY: '1', MAX_AMULET_PER_RUN: '0' });
  expect([byHand.code, byHand.results, byHand.report.warnings]).toEqual([0, { silver: 'topped-up' }, []]);
  expect([s.world.deposit(s.gold), s.world.deposit(s.silver), s.world.current(ending)]).toEqual([
    LOW,
    FULL,
    ending,
  ]);

  const { entries } = (await s.command(['history', '--json'])).report;
  expect(entries.filter(({ event }) => event === 'top-up').map(({ automatic }) => automatic)).toEqual([
    true,
    true,
    false,
  ]);
  // The two runs' 19,500 CC leave room for this one only if the top-up by hand is not counted.
  s.world.addBilling({ credentialId: 'new', deposit: 250 });
  expect((await s.run(limits)).results).toMatchObject({ new: 'topped-up', gold: 'underfunded' });
});

test('it fills a deposit that is not due, starts no cooldown, and leaves a full one alone', async () => {
  const s = await scene({ due: [] });
  const agreement = s.world.addAgreement({ deposit: 9000 });
  const results = [await topUp(s, 'util'), await topUp(s, 'util')].map((each) => each.results[OPERATOR]);
  expect([results, s.submissions().length, s.world.deposit(agreement)]).toEqual([
    ['topped-up', 'healthy'],
    1,
    FULL,
  ]);
  s.world.bill(agreement, 9500);
  expect((await s.run({ TOPUP_COOLDOWN_HOURS: '72' })).results[OPERATOR]).toBe('topped-up');
});

test("it shows the contract's own past and the rehearsed figures", async () => {
  const s = await scene({ due: ['gold', 'silver'] });
  s.world.changeTerms(s.gold, { feePerDayUsd: 9 });
  const text = (await s.command(['top-up', 'gold', '--yes'])).stdout.replace(/\s+/g, ' ');
  expect(text).toMatch(
    /daily fee from 1 USD to 9 USD.*adds 9750 CC to gold.*wallet goes from 100000 CC to 90250 CC.*topped-up/,
  );
  expect(text).not.toContain('silver');
});

test.each([
  ['the reserve', () => ({ WALLET_RESERVE_AMULET_BALANCE: '95000' }), 3, 'underfunded'],
  [
    'a skip',
    () => ({ TOPUP_RULES_FILE: file('r.yaml', 'rules: [{ match: {}, skip: true }]') }),
    3,
    'skipped',
  ],
  ['DRY_RUN', () => ({ DRY_RUN: 'true' }), 0, 'planned'],
  [
    'the check',
    (s) => void (s.participant.flaws = { CredentialBilling: { changeOwner: OPERATOR } }),
    3,
    'blocked',
  ],
])('%s holds', async (_, stage, code, result) => {
  const s = await scene();
  const byHand = await topUp(s, 'gold', stage(s));
  expect([byHand.code, byHand.results.gold, s.submissions()]).toEqual([code, result, []]);
});

describe('it never adds more than it showed', () => {
  test('after a bill', async () => {
    const s = await scene();
    meanwhile(s, () => s.world.bill(s.gold, 200));
    const byHand = await topUp(s, 'gold');
    expect([byHand.code, Number(byHand.contract('gold').added)]).toEqual([0, expect.closeTo(9750, 6)]);
    expect(Number(s.world.balance())).toBeGreaterThanOrEqual(90_250);
  });

  test('after coin has arrived for a partial top-up, which stays underfunded', async () => {
    const s = await scene({ coins: [3000], due: [] });
    const agreement = s.world.addAgreement({ deposit: 250 });
    meanwhile(s, () => s.world.addCoin(50_000));
    const byHand = await topUp(s, OPERATOR, { ALLOW_PARTIAL_TOPUP: 'true' });
    expect([byHand.code, byHand.codes(OPERATOR), s.world.deposit(agreement)]).toEqual([
      3,
      ['wallet-short'],
      '3250.0000000000',
    ]);
  });

  test('when its answer is lost, and the operator empties the deposit at once', async () => {
    const s = await scene();
    s.sandbox.intercept(
      'submit',
      answerLost(() => s.world.bill(s.gold, 9900)),
    );
    const byHand = await topUp(s, 'gold');
    expect([byHand.results.gold, s.submissions().length, s.world.balance()]).toEqual([
      'topped-up',
      1,
      '90250.0000000000',
    ]);
  });

  test('and says so where a large bill then leaves the deposit below its minimum', async () => {
    const s = await scene({ due: [] });
    const agreement = s.world.addAgreement({ deposit: 9900 });
    meanwhile(s, () => s.world.bill(agreement, 9800));
    const byHand = await topUp(s, OPERATOR);
    expect([byHand.code, byHand.codes(OPERATOR), s.world.deposit(agreement)]).toEqual([
      3,
      ['approval-used-up'],
      '200.0000000000',
    ]);
  });

  test.each([
    ['empty', () => ({ status: 200, body: [] })],
    ['unreadable', noRoute],
  ])(
    'when nothing shows what became of a lost answer, and the completions are %s',
    async (_, completions) => {
      const s = await scene();
      s.sandbox.intercept(
        'submit',
        answerLost(() => s.world.bill(s.gold, 9900)),
      );
      s.sandbox.intercept('completions', completions);
      for (const route of ['events', 'history']) s.sandbox.intercept(route, noRoute);
      const byHand = await topUp(s, 'gold');
      expect([byHand.code, byHand.codes('gold'), s.world.balance()]).toEqual([
        1,
        ['may-have-been-paid'],
        '90250.0000000000',
      ]);
    },
  );

  test('in several steps, with a bill between them', async () => {
    const s = await scene({ coins: Array(8).fill(3000), due: [] });
    const agreement = s.world.addAgreement({ deposit: 250 });
    s.sandbox.scan.replaceRounds({ maxInputs: 3 });
    s.sandbox.intercept('submit', (pass) => pass().finally(() => s.world.bill(agreement, 5000)), 1);
    expect([(await topUp(s, OPERATOR)).code, s.world.balance()]).toEqual([0, '14250.0000000000']);
  });
});

test.each([
  ['the fee is raised', (s) => s.world.changeTerms(s.gold, { feePerDayUsd: 1400 }), 3],
  ['rehearsals stop working', (s) => s.sandbox.intercept('prepare', () => BAD_GATEWAY), 1],
])('it submits nothing if %s after it has shown the figures', async (_, change, code) => {
  const s = await scene();
  meanwhile(s, () => change(s));
  expect([(await topUp(s, 'gold', { MAX_RETRY_TOPUP_COUNT: '1' })).code, s.submissions()]).toEqual([
    code,
    [],
  ]);
});

test('it renews the ending lock of a full deposit, and calls neither that nor a result with no work a dry run', async () => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 10_000, lockDays: 1 });
  for (const result of ['renewed', 'healthy'])
    expect((await topUp(s, OPERATOR)).report).toMatchObject({
      exitCode: 0,
      dryRun: false,
      contracts: [{ result }],
    });
});

describe('of two contracts that only their ids tell apart', () => {
  async function twins(billed, version) {
    const s = await scene({ due: [], version });
    const both = [s.world.addAgreement({ deposit: 500 }), s.world.addAgreement({ deposit: 400 })];
    meanwhile(s, () => billed.forEach((index) => s.world.bill(both[index], 100)));
    const byHand = await topUp(s, both[0].id);
    return [byHand.code, byHand.report.error?.code, ...both.map((each) => Number(s.world.deposit(each)))];
  }

  test('it follows the chosen one through a bill', async () => {
    expect(await twins([0])).toEqual([0, undefined, 9900, 400]);
  });

  test('it follows it when both have changed', async () => {
    expect(await twins([0, 1])).toEqual([0, undefined, 9900, 300]);
  });

  test('it stops when both have changed, and the participant serves no history', async () => {
    expect(await twins([0, 1], '3.4.11')).toEqual([3, 'CONTRACT_CHANGED', 400, 300]);
  });
});

describe('the name', () => {
  const named = () => scene({ due: ['gold', 'gold-plus', 'silver', 'caf\u00e9'] });

  test.each([
    ['gold', 'gold'],
    ['gold-', 'gold-plus'],
    ['sil…', 'silver'],
    ['cafe\u0301', 'caf\u00e9'],
  ])('%s picks %s', async (typed, name) => {
    expect((await topUp(await named(), typed)).results).toEqual({ [name]: 'topped-up' });
  });

  test.each([
    ['go', 'AMBIGUOUS_NAME', ['gold', 'gold-plus']],
    ['bronze', 'NO_SUCH_CONTRACT', ['gold', 'gold-plus', 'silver', "'caf\u00e9'"]],
  ])('%s lists the candidates, and ends in 3', async (typed, code, listed) => {
    const s = await named();
    const { report, logs, ...byHand } = await topUp(s, typed, { LOG_LEVEL: 'silent' });
    expect([byHand.code, report.exitCode, report.error.code, s.submissions()]).toEqual([3, 3, code, []]);
    expect(report.error.message.match(/(?<=^ {2})\S+/gm)).toEqual(listed);
    expect(logs.at(-1)).toMatchObject({ code, msg: report.error.message });
  });

  test('is not enough while a party cannot be read, but a whole id is', async () => {
    const s = await scene();
    const settings = { ISSUER: `${ACME},${party('hidden')}` };
    expect([(await topUp(s, 'gold', settings)).code, s.submissions()]).toEqual([3, []]);
    expect((await topUp(s, s.gold.id, settings)).results).toEqual({ gold: 'topped-up' });
  });
});

test.each([
  [['', '--yes'], 'empty'],
  [['--yes'], 'missing required argument'],
  [['gold', 'silver', '--yes'], 'too many arguments'],
])('top-up %j is exit code 2, and contacts nothing', async (args, words) => {
  const s = await scene();
  const { code, stderr } = await s.command(['top-up', ...args]);
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringContaining(words), []]);
});

test('a history that cannot be read does not stop it', async () => {
  const s = await scene();
  s.sandbox.intercept('history', () => BAD_GATEWAY);
  expect((await topUp(s, 'gold', { TOPUP_COOLDOWN_HOURS: '72' })).results.gold).toBe('topped-up');
});

test('it sends only a receipt, even when it fails', async () => {
  const [s, receiver] = [await scene({ due: ['gold', 'silver'] }), await recorder()];
  const names = ['PUSHGATEWAY_URL', 'ALERT_WEBHOOK_URL', 'HEARTBEAT_URL', 'HEARTBEAT_FAIL_URL'];
  const settings = {
    ...Object.fromEntries(names.map((name) => [name, `${receiver.url}/${name}`])),
    ALERT_ON_TOPUP: 'true',
  };
  await topUp(s, 'gold', settings);
  s.sandbox.intercept(
    'submit',
    preceded(() => s.world.bill(s.silver, 1)),
  );
  expect((await topUp(s, 'silver', { ...settings, MAX_RETRY_TOPUP_COUNT: '0' })).code).toBe(1);
  expect(receiver.received).toMatchObject([
    { url: '/ALERT_WEBHOOK_URL', body: expect.stringContaining('locked 9750 CC by hand') },
  ]);
});

test.each([
  'kyc gold',
  "x'; touch pwned; '",
  '$(touch pwned)',
  '`touch pwned`',
  '--dry-run',
  'a\ntouch pwned',
  'gold',
])(
  "the command in a held contract's reason fills the one named %j, and does nothing else",
  async (credentialId) => {
    const s = await scene();
    const billing = s.world.addBilling({ credentialId, deposit: 100, issuer: party('other') });
    const held = await s.run({ MAX_AMULET_PER_DAY: '0' });
    const { reason } = held.report.contracts.find(({ contractId }) => contractId === billing.id);
    const [, command] = /`canton-auto-topup (top-up [^`]+)`\./.exec(reason);

    const cwd = folder();
    const shell = launch(['-c', `"${process.execPath}" "${BIN}" ${command} --yes`], s.env, {
      cwd,
      command: ['sh'],
    });
    expect([(await shell.done).code, existsSync(join(cwd, 'pwned'))]).toEqual([0, false]);
    expect([s.world.deposit(billing), s.world.deposit(s.gold)]).toEqual([FULL, LOW]);
  },
);
