// A refusal that lasts: the guards of a rule.
import { party } from '../../src/sandbox/templates.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { COOLDOWN, edited } from '../support/history.js';
import { file } from '../support/program.js';
import { FULL, recorder, scene } from '../support/scene.js';

const rules = (...lines) => ({ TOPUP_RULES_FILE: file('rules.yaml', `rules:\n${lines.join('\n')}\n`) });
const forAgreements = (guards) => `- { match: { kind: agreement }, ${guards} }`;
const CEILING = forAgreements('maxFeePerUseUsd: 0.1');
const LOW = '250.0000000000';

async function withAgreement(terms = { deposit: 250 }, newTerms = {}) {
  const s = await scene({ due: [] });
  const agreement = s.world.addAgreement(terms);
  s.world.changeTerms(agreement, newTerms);
  return { ...s, agreement };
}

test.each([
  ['maxFeePerUseUsd: 0.1', { feePerUseUsd: '0.1000000001' }, 'fee-too-high', /0\.1000000001 USD.* 0\.1 USD/],
  ['maxFeePerDayUsd: 0', { feePerDayUsd: 25 }, 'fee-too-high', /daily fee is 25 USD.* 0 USD/],
  [`feeReceiver: "${OPERATOR}"`, { feeReceiver: 'utility::1220ff' }, 'other-receiver', /::1220ff, and/],
])('%s pays under its terms, and refuses %j', async (guard, newTerms, code, figures) => {
  const s = await withAgreement();
  const settings = rules(forAgreements(guard));
  expect((await s.run(settings)).results[OPERATOR]).toBe('topped-up');

  s.world.changeTerms(s.agreement, newTerms);
  const notDue = await s.run(settings);
  expect([notDue.code, notDue.results[OPERATOR], notDue.codes(OPERATOR)]).toEqual([3, 'refused', [code]]);
  expect(notDue.contract(OPERATOR).reason).toMatch(figures);
  expect(notDue.contract(OPERATOR).reason).toMatch(/To accept the terms.*pause: true/);
  const doctor = await s.command(['doctor'], settings);
  expect([doctor.code, doctor.stdout]).toEqual([3, expect.stringContaining(`[${code}]`)]);

  s.world.bill(s.agreement, 9750);
  s.pass(24 * 20);
  expect([(await s.run(settings)).results[OPERATOR], s.world.deposit(s.agreement)]).toEqual(['refused', LOW]);
});

test.each([
  [{ credentialBillingFeeUsd: { rate: '0.1' } }, 'refused'],
  [{ feePerUse: '0.1' }, 'refused'],
  [{ credentialBillingFeeUsd: null }, 'planned'],
  [{}, 'planned'],
])('under a ceiling, the fees %j are %s', async (utilityFees, result) => {
  const s = await withAgreement();
  const inPayloads = (body) =>
    JSON.parse(JSON.stringify(body), (key, value) => (key === 'utilityFees' ? utilityFees : value));
  s.sandbox.intercept('list', edited(inPayloads));
  s.sandbox.intercept('prepare', () => ({ status: 404, body: 'Not found' }));
  expect((await s.command(['status', '--json'], rules(CEILING))).results[OPERATOR]).toBe(result);
});

test('guards apply from every rule that matches, and do not end the search for amounts', async () => {
  const s = await withAgreement({ deposit: 250 }, { feePerUseUsd: 5 });
  const gold = s.world.addBilling({ credentialId: 'gold', deposit: 250 });
  const run = await s.run(
    rules('- { match: {}, maxFeePerUseUsd: 9, pause: false }', '- { match: {}, max: 2000 }', CEILING),
  );
  expect([run.results[OPERATOR], s.world.deposit(gold), run.report.warnings]).toEqual([
    'refused',
    '2000.0000000000',
    [],
  ]);
});

test('status shows the guards of a deposit that they do not stop yet', async () => {
  const s = await withAgreement({ deposit: 5000 });
  const more = forAgreements(
    `maxFeePerUseUsd: 9, maxFeePerDayUsd: 25, feeReceiver: "${OPERATOR}", pause: true`,
  );
  expect((await s.command(['status'], rules(more, CEILING))).stdout).toContain(
    'healthy\n    Guards: at most 0.1 USD a use, at most 25 USD a day, fees only to utility::122057…, paused.\n',
  );
});

test('a guard that cannot bound the billing that it matches is told as unused', async () => {
  const { report } = await (await scene()).run(rules('- { match: { name: gold }, maxFeePerUseUsd: 1 }'));
  expect(report.warnings.map(({ code }) => code)).toEqual(['unused-rules']);
});

test('a rule with nothing but a match still ends that search', async () => {
  const s = await scene();
  await s.run(rules('- match: { name: gold }', '- { match: {}, skip: true }'));
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test.each([
  ['refused', CEILING, 3],
  ['paused', forAgreements('pause: true'), 0],
])('a %s deposit keeps its lock', async (result, rule, code) => {
  const s = await withAgreement({ deposit: 250, lockDays: 2 }, { feePerUseUsd: 5 });
  const preview = await s.command(['status', '--json'], rules(rule));
  const run = await s.run(rules(rule));
  expect([preview.results[OPERATOR], run.results[OPERATOR], run.code]).toEqual([result, result, code]);
  expect(Date.parse(run.contract(OPERATOR).lockExpiresAt) - Date.now()).toBeGreaterThan(25 * 86_400_000);
  expect([s.world.deposit(s.agreement), s.submissions().length]).toEqual([LOW, 1]);
});

describe('a pause', () => {
  async function alerted(s, settings) {
    const chat = await recorder();
    const run = await s.run({ ...settings, ALERT_WEBHOOK_URL: `${chat.url}/hook`, ALERT_REPEAT_HOURS: '24' });
    return { run, texts: chat.received.map(({ body }) => JSON.parse(body).text) };
  }

  test('without an end alerts only while it holds back a due deposit', async () => {
    const s = await withAgreement({ deposit: 5000 }, { feePerUseUsd: 5 });
    const settings = rules(CEILING, forAgreements('pause: yes'));
    const quiet = await alerted(s, settings);
    expect([quiet.run.code, quiet.run.results[OPERATOR], quiet.texts]).toEqual([0, 'paused', []]);
    s.world.bill(s.agreement, 4750);
    const loud = await alerted(s, settings);
    expect([loud.run.code, loud.texts]).toEqual([0, [expect.stringContaining('[paused-by-rule]')]]);
  });

  test('with an end raises no alert, and ends then', async () => {
    const s = await scene();
    const end = new Date(Date.now() + 5 * 3_600_000).toISOString();
    const settings = rules(`- { match: {}, pause: ${end} }`);
    const { run, texts } = await alerted(s, settings);
    expect([run.results.gold, run.contract('gold').reasons[0].until, texts]).toEqual(['paused', end, []]);
    s.pass(5);
    expect((await s.run(settings)).results.gold).toBe('topped-up');
  });

  test('that ends last is the one that counts', async () => {
    const ends = ['2098-01-01T00:00:00.000Z', '2099-01-01T00:00:00.000Z', '2097-01-01T00:00:00.000Z'];
    const run = await (await scene()).run(rules(...ends.map((end) => `- { match: {}, pause: ${end} }`)));
    expect(run.contract('gold').reasons).toMatchObject([{ code: 'paused-by-rule', until: ends[1] }]);
  });

  test.each([
    ['pause: true', 1],
    ['skip: true', 0],
  ])('that matches nothing is told: a rule with %s gives %i alerts', async (key, count) => {
    const [s, settings] = [await scene(), rules(`- { match: { name: glod }, ${key} }`)];
    const { run, texts } = await alerted(s, settings);
    expect([run.report.warnings.map(({ code }) => code), texts.length]).toEqual([['unused-rules'], count]);
    expect((await s.command(['doctor'], settings)).stdout).toMatch(/^WARN +rules .*\[unused-rules\]/m);
  });
});

test.each([
  ['maxFeePerUseUSD: 1', /did you mean maxFeePerUseUsd/],
  ['paused: true', /did you mean pause/],
  ['maxFeePerUseUsd: "0,1"', /ambiguous/],
  ['maxFeePerDayUsd: $25', /plain number/],
  ['maxFeePerDayUsd: ', /plain number/],
  ['pause: ', /write true, or a time/],
  ['pause: 2027-01-05', /with its zone/],
  ['pause: 2027-01-05T06:00:00', /with its zone/],
  ['pause: 2027-02-30T06:00:00Z', /with its zone/],
  ['feeReceiver: "utility::*"', /whole party id/],
  ['feeReceiver: "utility::1220…"', /whole party id/],
  [`feeReceiver: "${OPERATOR}"`, /only an agreement has/],
])('the guard %j is refused, and nothing is contacted', async (guard, words) => {
  const s = await scene();
  const { code, stderr } = await s.run(rules('- match: { kind: billing }', `  ${guard}`));
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringMatching(words), []]);
});

test.each(['TRUE', '2099-01-05 06:00 UTC', '"2099-01-05T06:00+01:00"', '2099-01-05T06:00:00+0000'])(
  'pause: %s is obeyed',
  async (value) => {
    const s = await scene();
    expect((await s.run(rules('- match: {}', `  pause: ${value}`))).results.gold).toBe('paused');
  },
);

test.each([
  ['KYC\u00a0gold', 'KYC gold'],
  ['KYC *', 'KYC\u202fgold'],
])('the pattern %j matches %j: every space is alike', async (pattern, name) => {
  const s = await scene({ due: [name] });
  expect((await s.run(rules(`- { match: { name: "${pattern}" }, pause: true }`))).results[name]).toBe(
    'paused',
  );
});

describe('the rule that a message offers works as it stands', () => {
  const offered = (text) => rules(/add this rule: `([^`]+)`/.exec(text)[1]);

  test('for a held agreement whose terms have changed', async () => {
    const s = await withAgreement();
    await s.run(COOLDOWN);
    s.world.changeTerms(s.agreement, { feePerUseUsd: 5, feeReceiver: party('other') });
    s.world.bill(s.agreement, 9750);
    const { reason } = (await s.run(COOLDOWN)).contract(OPERATOR);
    expect(reason).toMatch(/If nobody acts, a run from 20\S+ \S+ UTC on pays it all the same\./);
    s.pass(73);
    const run = await s.run({ ...COOLDOWN, ...offered(reason) });
    expect([run.codes(OPERATOR), s.world.deposit(s.agreement)]).toEqual([
      ['fee-too-high', 'other-receiver'],
      LOW,
    ]);
  });

  test.each(['gold', ' "a`b" *\n{😀} ', 'x'.repeat(3000)])('for a held billing (%#)', async (name) => {
    const s = await scene({ due: [name] });
    const { reason } = (await s.run({ MAX_AMULET_PER_RUN: '1', MAX_AMULET_PER_DAY: '1' })).contract(name);
    expect(reason.match(/To refuse/g)).toHaveLength(1);
    expect((await s.run(offered(reason))).results[name]).toBe('paused');
  });

  test('for an agreement that doctor finds unbounded', async () => {
    const s = await withAgreement();
    const settings = offered((await s.command(['doctor'])).stdout);
    expect((await s.command(['doctor'], settings)).stdout).toMatch(/^OK +terms/m);
    s.world.changeTerms(s.agreement, { feePerDayUsd: 1 });
    expect((await s.run(settings)).results[OPERATOR]).toBe('refused');
  });
});
