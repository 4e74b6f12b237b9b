import { GUARDS } from '../../src/config/settings.ts';
import { file } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import {
  envOf,
  EXAMPLES,
  helm,
  podOf,
  render,
  renderParent,
  valuesOf,
  warningsOf,
  warningsOfEach,
  withNotes,
} from './chart.js';

const SETTINGS = {
  DRY_RUN: 'true',
  WALLET_RESERVE_AMULET_BALANCE: '5000',
  MAX_AMULET_PER_RUN: '0',
  MAX_AMULET_PER_DAY: '100',
  TOPUP_COOLDOWN_HOURS: '24',
  REQUIRE_REHEARSAL: 'true',
  TOPUP_TOLERANCE_AMULET: '0',
};
const rules = [{ match: {}, skip: true }];
const IN_FORCE = { ...SETTINGS, TOPUP_RULES_FILE: '/etc/canton-auto-topup/rules/rules.yaml' };
const eachGuardAs = (value) => Object.keys(IN_FORCE).map((name) => ({ name, value }));

describeWith('helm')('an empty value', () => {
  test("is tried here for each of the program's guards", () => {
    expect(Object.keys(IN_FORCE)).toEqual(expect.arrayContaining([...GUARDS]));
  });

  test.each(['', undefined, ' \n', '""', "' '", '\u00a0'])('%j in extraEnv erases no guard', (value) => {
    const { of, tests } = render('cronjob', { settings: SETTINGS, rules, extraEnv: eachGuardAs(value) });
    for (const pod of [of('CronJob')[0], tests[0]]) expect(envOf(pod)).toMatchObject(IN_FORCE);
  });

  test("erases no guard of a workload's entry, also under a parent chart", () => {
    const workloads = [{ name: 'a', parties: ['a::1'], mode: 'Deployment', settings: SETTINGS, rules }];
    const topup = { ...valuesOf('cronjob'), parties: [], workloads, extraEnv: eachGuardAs('') };
    expect(envOf(renderParent('topup', { topup }).of('Deployment')[0])).toMatchObject(IN_FORCE);
  });

  test('erases no guard that comes earlier in extraEnv', () => {
    const earlier = Object.entries(IN_FORCE).map(([name, value]) => ({ name, value }));
    const [job] = render('cronjob', { extraEnv: [...earlier, ...eachGuardAs('')] }).of('CronJob');
    expect(envOf(job)).toMatchObject(IN_FORCE);
  });

  test('hides no guard of existingSecret, over which any variable of the pod would win', () => {
    const [job] = render('cronjob', { extraEnv: eachGuardAs('') }).of('CronJob');
    expect(podOf(job).spec.containers[0].env.filter(({ value }) => !value)).toEqual([]);
  });

  test.each(['', null])('%j is refused in the settings of a later file, and of an entry', (empty) => {
    const settings = Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, empty]));
    const earlier = ['--values', file('earlier.json', JSON.stringify({ settings: SETTINGS }))];
    const workloads = [{ name: 'a', parties: ['a::1'], settings }];
    for (const values of [{ settings }, { parties: [], workloads }]) {
      const { status, stderr } = helm(['template', 'x', ...earlier], 'cronjob', values);
      expect([status, Object.keys(SETTINGS).filter((name) => !stderr.includes(name))]).toEqual([1, []]);
    }
  });

  test('still erases another setting, and a value that is written still turns a guard off', () => {
    const extraEnv = [
      { name: 'OAUTH_AUDIENCE', value: '' },
      { name: 'DRY_RUN', value: 'false' },
      { name: 'TOPUP_COOLDOWN_HOURS', value: '0' },
    ];
    const [job] = render('cronjob', { settings: SETTINGS, extraEnv }).of('CronJob');
    expect(envOf(job)).toMatchObject({ OAUTH_AUDIENCE: '', DRY_RUN: 'false', TOPUP_COOLDOWN_HOURS: '0' });
  });

  test('leaves the notes right about DRY_RUN', () => {
    const { notes } = withNotes('cronjob', { settings: SETTINGS, extraEnv: eachGuardAs('') });
    expect(notes).toMatch(/DRY_RUN is on.*remove settings.DRY_RUN/s);
  });

  const valueFrom = { configMapKeyRef: { name: 'limits', key: 'dry', optional: true } };
  test.each([
    [{ settings: SETTINGS, extraEnv: [{ name: 'DRY_RUN' }] }, /its other value still counts/],
    [{ extraEnv: [{ name: 'DRY_RUN' }] }, /runs without this guard, unless the Secret auto-topup/],
    [{ settings: SETTINGS, extraEnv: [{ name: 'DRY_RUN', valueFrom }] }, /If that value is empty or missing/],
    [{ rules, extraEnv: [{ name: 'TOPUP_RULES_FILE', value: '$(FILE)' }] }, /If that value is empty/],
    [{ rules: null }, /rules is null, so Helm has dropped/],
    [{ extraEnv: null }, /extraEnv is null, so Helm has dropped/],
  ])('gets a warning, as in %j', (values, warning) => {
    expect(warningsOf('cronjob', values)).toEqual([expect.stringMatching(warning)]);
  });
});

describeWith('helm')('spending', () => {
  test.each(EXAMPLES)('is bounded in each workload of the %s example, which can still pay', (example) => {
    const { of } = render(example);
    const { rules = [] } = valuesOf(example);
    for (const env of [...of('CronJob'), ...of('Deployment')].map(envOf)) {
      expect(env).toMatchObject({ TOPUP_COOLDOWN_HOURS: '72', REQUIRE_REHEARSAL: 'true' });
      const maxima = Object.keys(env).filter((name) => name.endsWith('MAX_AMULET_BALANCE'));
      const largest = Math.max(...maxima.map((name) => env[name]), ...rules.map(({ max = 0 }) => max));
      expect(Number(env.MAX_AMULET_PER_DAY)).toBeGreaterThanOrEqual(largest);
    }
    // Anyone can choose a credentialId, or the first half of a party's id.
    for (const { match } of rules.filter(({ skip }) => !skip))
      expect(match.issuer).toMatch(/^\w+::1220[0-9a-f]{64}$/);
  });

  const { image, existingSecret, settings } = valuesOf('cronjob');
  const unlimited = Object.fromEntries(Object.entries(settings).filter(([name]) => !(name in SETTINGS)));
  const values = { image, existingSecret, settings: unlimited };
  const WARNING = 'Nothing bounds spending';

  test('gets a warning for each workload in which nothing bounds it', () => {
    const cooldown = { TOPUP_COOLDOWN_HOURS: 72 };
    const gold = { credentialId: 'gold' };
    const unbounded = [
      {},
      { settings: { DRY_RUN: true } },
      { settings: { MAX_AMULET_PER_RUN: 100, WALLET_RESERVE_AMULET_BALANCE: 100 } },
      { settings: { TOPUP_COOLDOWN_HOURS: '0.0' } },
      { settings: cooldown, rules: [{ match: gold, cooldownHours: 0 }] },
      { rules: [{ match: gold, cooldownHours: 72 }] },
    ];
    const bounded = [
      { settings: cooldown },
      { settings: { MAX_AMULET_PER_DAY: 100 } },
      { settings: { MAX_AMULET_PER_DAY: 0 } },
      { settings: { MAX_AMULET_PER_RUN: 0 } },
      { settings: cooldown, rules: [{ match: gold, skip: true, cooldownHours: 0 }] },
      {
        rules: [
          { match: gold, cooldownHours: 72 },
          { match: {}, skip: true },
        ],
      },
    ];
    expect(warningsOfEach([...unbounded, ...bounded], null, values)).toEqual([
      ...unbounded.map(() => expect.stringContaining(WARNING)),
      ...bounded.map(() => ''),
    ]);
  });

  test.each([
    [{ valueFrom: { configMapKeyRef: { name: 'limits', key: 'day' } } }, false],
    [{ value: '' }, true],
  ])('with the daily limit %j in extraEnv gets a warning: %s', (entry, warned) => {
    const extraEnv = [{ name: 'MAX_AMULET_PER_DAY', ...entry }];
    expect(warningsOfEach([{}], null, { ...values, extraEnv })[0].includes(WARNING)).toBe(warned);
  });
});
