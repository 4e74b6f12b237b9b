// What a refusal or a hold tells the user to do.
import { cantonError } from '../../src/sandbox/replies.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { file } from '../support/program.js';
import { scene } from '../support/scene.js';

const rules = (...lines) => ({
  TOPUP_RULES_FILE: file('rules.yaml', `rules:\n${lines.map((line) => `  - ${line}\n`).join('')}`),
});

test.each([
  [
    '{ operator: "utility::*" }',
    ['gold', OPERATOR],
    'warn',
    'skips the billing gold, the agreement utility::',
  ],
  ['{ name: "utility::*" }', [OPERATOR], 'ok', 'skips the agreement utility::'],
  ['{ operator: "utility::*", kind: agreement }', [OPERATOR], 'ok', 'skips the agreement utility::'],
  ['{ kind: Billing }', ['gold'], 'ok', 'skips the billing gold'],
])('doctor lists what a skip of %s takes', async (match, skipped, status, words) => {
  const s = await scene();
  s.world.addAgreement({ deposit: 500 });
  const settings = rules(`{ match: ${match}, skip: true }`);
  const [preview, doctor] = await Promise.all(
    ['status', 'doctor'].map((name) => s.command([name, '--json'], settings)),
  );
  expect(Object.keys(preview.results).filter((name) => preview.results[name] === 'skipped')).toEqual(skipped);
  expect(doctor.report.checks.filter(({ name }) => name === 'skip')).toMatchObject([
    { status, text: expect.stringContaining(words) },
  ]);
});

test('a rule by name need only suit one kind', async () => {
  const s = await scene();
  const settings = { CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '30000' };
  const codeWith = async (min) =>
    (await s.command(['status'], { ...settings, ...rules(`{ match: { name: gold }, min: ${min} }`) })).code;
  expect([await codeWith(20_000), await codeWith(40_000)]).toEqual([0, 2]);
});

test.each(['MAX_AMULET_PER_RUN', 'MAX_AMULET_PER_DAY'])(
  '%s=0 is called a pause, and locks are still renewed',
  async (name) => {
    const s = await scene();
    s.world.addAgreement({ deposit: 5000, lockDays: 2 });
    const [doctor, run] = [await s.command(['doctor'], { [name]: '0' }), await s.run({ [name]: '0' })];
    expect([run.code, run.results, doctor.code]).toEqual([
      3,
      { gold: 'underfunded', [OPERATOR]: 'renewed' },
      0,
    ]);
    for (const text of [run.contract('gold').reason, doctor.stdout]) {
      expect(text).toContain(`top-ups are paused, since ${name} is 0`);
      expect(text).not.toMatch(/never fit|Raise that limit/);
    }
  },
);

test.each([
  [{ MAX_AMULET_PER_RUM: '1' }, /Did you mean MAX_AMULET_PER_RUN\?/],
  [{ MAX_AMULET_PER_DYA: '1' }, /Did you mean MAX_AMULET_PER_DAY\?/],
  ...['MAX_AMULET_PER_MONTH', 'MAX_AMULET_PER_HOUR', 'MAX_AMULET_PER_YEAR', 'TOPUP_COOLDOWN_DAYS'].map(
    (name) => [
      { [name]: '1' },
      /is not a setting\. The guards that exist are .*MAX_AMULET_PER_RUN, MAX_AMULET_PER_DAY, TOPUP_COOLDOWN_HOURS/,
    ],
  ),
  [{ TOPUP_COOLDOWN_HOURS: '72h' }, /"72h": write hours, from 0 to 720, as a plain number such as 72\n/],
  [{ ALERT_REPEAT_HOURS: '721' }, /"721": write hours, from 0 to 720/],
  [{ LOCK_RENEWAL_DAYS: '7d' }, /"7d": write a whole number from 0 to 20\n/],
  [{ RUN_TIMEOUT_SECONDS: '15m' }, /"15m": write seconds, above 0/],
])('%j is refused with what is allowed, and the page that says more', async (settings, words) => {
  const s = await scene();
  const { code, report, stderr } = await s.run(settings);
  expect([code, report.error.message, s.sandbox.exchanges]).toEqual([2, expect.stringMatching(words), []]);
  expect(stderr).toContain('docs/settings.md explains each');
});

test('a line that is no assignment does not suggest another limit either', async () => {
  const { stderr } = await (
    await scene()
  ).command(['run', '--dotenv', file('a.env', 'ENV MAX_AMULET_PER_MONTH 100000\n')]);
  expect(stderr).toContain('is not written as MAX_AMULET_PER_MONTH=value');
});

test.each([
  [
    '{ match: {}, limit: 5 }',
    'unknown key "limit". The keys here are match, skip, min, max, minDays, maxDays, cooldownHours',
  ],
  [
    '{ match: { id: x } }',
    'unknown key "id". The keys here are kind, party, name, credentialId, issuer, operator',
  ],
  ['{ match: {}, minDays: 2w }', 'write days as a plain number'],
])('the rule %s is refused with what is allowed there', async (rule, words) => {
  const { report } = await (await scene()).run(rules(rule));
  expect(report.error.message).toContain(words);
  expect(report.error.message).toContain('docs/limits.md#rules');
});

test('a frozen party blocks its contract, and spends no retry', async () => {
  const s = await scene({ due: ['gold', 'silver'] });
  s.rejectAlways(s.gold, () => cantonError('FROZEN_PARTIES', 9, 'Some parties are frozen'));
  const run = await s.run();
  expect([run.code, run.results, run.codes('gold'), run.report.retries.used]).toEqual([
    3,
    { gold: 'blocked', silver: 'topped-up' },
    ['FROZEN_PARTIES'],
    0,
  ]);
});
