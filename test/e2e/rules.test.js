import { party } from '../../src/sandbox/templates.ts';
import { drop } from '../support/interceptors.js';
import { file } from '../support/program.js';
import { FULL, names, scene } from '../support/scene.js';

const rules = (text) => ({ TOPUP_RULES_FILE: file('rules.yaml', text) });

test('the first rule that matches wins, and the environment gives what it leaves out', async () => {
  const { world, run, sandbox } = await scene({ due: [] });
  sandbox.scan.replaceRounds({ price: '0.2' });
  const billing = (credentialId, terms) => world.addBilling({ credentialId, deposit: 100, ...terms });
  const holders = [
    billing('trial-1'),
    billing('kyc-gold', { deposit: 4000 }),
    billing('by-issuer', { issuer: party('bank') }),
    billing('in-days', { feePerDayUsd: 2 }),
    billing('enough-days', { feePerDayUsd: 1 }),
    billing('no-fee', { feePerDayUsd: 0 }),
    world.addAgreement({ deposit: 100 }),
    world.addAgreement({ deposit: 100, operator: party('daily'), feePerDayUsd: 10 }),
  ];
  const { code, results, logs } = await run(
    rules(`rules:
  - match: { credentialId: "trial-*" }
    skip: true
  - match: { credentialId: "kyc-gold" }
    min: 5000
    max: 2e+04
  - match: { issuer: "bank::*", party: "acme::*" }
    max: 3000.0000000000
  - match: { credentialId: "nothing" }
    skip: true
  - match: {}
    minDays: 14
    maxDays: 60
`),
  );
  expect([code, results['trial-1']]).toEqual([0, 'skipped']);
  expect(holders.map((holder) => Number(world.deposit(holder)))).toEqual([
    100, 20_000, 3000, 600, 100, 10_000, 10_000, 3000,
  ]);
  expect(logs.map(({ msg }) => msg).filter((msg) => msg.includes('matches nothing'))).toEqual([
    expect.stringContaining('rules.yaml:9 '),
  ]);
});

test('a minimum in days never pushes a deposit past a maximum in CC', async () => {
  const s = await scene();
  const settings = rules('rules: [{ match: { kind: CredentialBilling }, minDays: 9999 }]');
  expect((await s.run(settings)).results).toEqual({ gold: 'topped-up' });
  expect((await s.run(settings)).results).toEqual({ gold: 'healthy' });
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test('without a price, limits in days are unknown, not met', async () => {
  const s = await scene();
  s.sandbox.intercept('rounds', drop);
  const { code, results } = await s.run(rules('rules: [{ match: {}, minDays: 1, maxDays: 2 }]'));
  expect([code, results]).toEqual([1, { gold: 'failed' }]);
});

test('a rule can skip a contract that would be blocked', async () => {
  const s = await scene();
  delete s.gold.payload.balanceState;
  const { code, results } = await s.run(
    rules(Buffer.from('\uFEFFrules:\r\n- match: {credentialId: gold}\r\n  skip: yes\r\n', 'utf16le')),
  );
  expect([code, results]).toEqual([0, { gold: 'skipped' }]);
});

test.each([
  ['composed', 'caf\u00e9', 'decomposed', 'cafe\u0301'],
  ['decomposed', 'cafe\u0301', 'composed', 'caf\u00e9'],
])('a %s pattern (%s) matches a %s credentialId', async (_, typed, __, onLedger) => {
  const s = await scene({ due: [onLedger, `${onLedger}-1`, `x${onLedger}`] });
  const patterns = [typed, `${typed}-*`, 'xcaf?'].map((credentialId) => ({
    match: { credentialId },
    skip: true,
  }));
  const { results } = await s.run(rules(JSON.stringify({ rules: patterns })));
  expect([Object.values(results), s.submissions()]).toEqual([Array(3).fill('skipped'), []]);
});

test("reads merge keys: a rule's own keys win, then the first mapping that has one", async () => {
  const s = await scene({ due: ['a', 'b', 'c', 'd'] });
  const { code } = await s.run(
    rules(`defaults: &defaults { min: 500, max: 2000 }
x-spare: &spare { max: 1 }
shared:
  large: &large { <<: *defaults, max: 4000 }
rules:
  - { match: { credentialId: a }, <<: *defaults }
  - max: 3000
    <<: *defaults
    match: { credentialId: b }
  - &c { match: { credentialId: c }, <<: [*large, *defaults] }
  - { <<: *c, match: { credentialId: d } }
`),
  );
  expect([code, ...[s.a, s.b, s.c, s.d].map((holder) => Number(s.world.deposit(holder)))]).toEqual([
    0, 2000, 3000, 4000, 4000,
  ]);
});

describe('within the memory that the chart gives', () => {
  const runWith = async (text) => {
    const s = await scene();
    const result = await s.run({
      ...rules(text),
      NODE_OPTIONS: '--max-old-space-size=160',
      LOG_LEVEL: 'error',
    });
    return { code: result.code, error: result.report.error?.message, deposit: s.world.deposit(s.gold) };
  };
  const rule = (id) => `  - match: { credentialId: ${id} }\n    min: 500\n    max: *max\n`;
  const many = (count) => `x-max: &max 2000\nrules:\n${names(count).map(rule).join('')}${rule('gold')}`;

  test('reads 5,000 rules that all use one anchor', async () => {
    expect(await runWith(many(5000))).toEqual({ code: 0, deposit: '2000.0000000000' });
  });

  const levels = Array.from({ length: 30 }, (_, n) => n);
  test.each([
    ['a text of a million lines', () => `x-note: |\n${' x\n'.repeat(1.3e6)}`, /is too long/],
    ['4 MB of rules', () => many(60_000), /is too long: the limit is about/],
    [
      'an alias bomb',
      () => `a0: &a0 x\n${levels.map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n')}`,
      /yaml:\d+: with its aliases written out/,
    ],
    [
      'a bomb of merge keys',
      () => `a0: &a0 {}\n${levels.map((n) => `a${n + 1}: &a${n + 1} { <<: [*a${n}, *a${n}] }`).join('\n')}`,
      /with its aliases written out/,
    ],
    [
      'many aliases of a long text',
      () => `a: &a ${'x'.repeat(1e6)}\nrules: [${'*a, '.repeat(9)}]`,
      /with its aliases written out/,
    ],
  ])('refuses %s', async (_, text, message) => {
    expect(await runWith(text())).toMatchObject({ code: 2, error: expect.stringMatching(message) });
  });
});

test.each([
  ['defaults: &unused { max: 5 }\nrules: []', /yaml:1: unknown key "defaults"/],
  ['rules:\n  - match: {}\n    <<: 5', /yaml:3: << takes a mapping/],
  ['rules: &all\n  - *all', /yaml:2: no anchor &all ends before this/],
  ['d: &d\n  mni: 5\nrules:\n  - { match: {}, <<: *d }', /yaml:2: unknown key "mni"/],
  ['rules:\n  - match: {}\n    mindays: 3', /rules\.yaml:3: unknown key "mindays"; did you mean minDays/],
  ['rules:\n  - match:\n      credential: a', /rules\.yaml:3: unknown key "credential"/],
  [
    'rules:\n  - match: {}\n    min: 1,000\n    skip: maybe',
    /yaml:4: skip is "maybe"[^]*yaml:3: min is "1,000": that is ambiguous/,
  ],
  ['rules:\n  - { match: {}, min: 1,000 }', /yaml:2: write numbers without commas/],
  ['rules:\n  - match: { kind: Bill }', /yaml:2: kind is "Bill": write one of/],
  ['rules:\n  - skip: true', /yaml:2: match must be a mapping/],
  ['rules:\n  - match: {}\n    min: 5\n    max: 4', /yaml:2: min is above max/],
  ['rules:\n  - match: {}\n    min: 5\n    minDays: 4', /yaml:2: give min or minDays/],
  ['rules:\n  - { match: {}, max: 5, maxDays: 4 }', /yaml:2: give max or maxDays/],
  ['rules:\n  - { match: {}, minDays: 5, maxDays: 4 }', /yaml:2: minDays is above maxDays/],
  ['rules:\n  - { match: {}, max: 5 }', /yaml:2: max is below the environment's minimum/],
  ['rules:\n  - match: { name: "" }', /yaml:2: name is empty/],
  ['rules:\n  - match: {}\n    min: 50000', /yaml:2: min is above the environment's maximum/],
  ['rules:\n  - match: {}\n    max: 1\n    max: 2', /yaml:4: the key "max" is there twice/],
  ['rules:\n\t- match: {}', /yaml:2: Tabs are not allowed/],
  ['rules:\n  - match: { credentialId: *-trial }', /yaml:2: .*quote/],
  ['rules:\n  - match: {}\n    skip:\u00a0true', /yaml:3: replace the no-break space/],
  ['', /yaml:1: the file must be a mapping/],
])('refuses %j with its place', async (text, message) => {
  const s = await scene();
  const { code, report } = await s.run(rules(text));
  expect([code, report.error.message, s.sandbox.exchanges]).toEqual([2, expect.stringMatching(message), []]);
});

test('many rules that match nothing get one warning', async () => {
  const s = await scene();
  const many = Array.from(
    { length: 300 },
    (_, index) => `- { match: { credentialId: r${index} }, skip: true }`,
  );
  const { logs } = await s.run(rules(`rules:\n${many.join('\n')}`));
  expect(logs.filter(({ msg }) => /rules? at/.test(msg))).toMatchObject([
    { msg: expect.stringMatching(/^The rules at \S+:2, \S+:3 and 298 more match nothing/) },
  ]);
});

test('a name of 5,000 hyphens does not stall a pattern', async () => {
  const { run } = await scene({ due: ['-'.repeat(5000), `${'-'.repeat(5000)}test!`] });
  const { results } = await run(rules('rules: [{ match: { name: "*-*-*-*-test" }, skip: true }]'));
  expect(Object.values(results)).toEqual(['topped-up', 'topped-up']);
});
