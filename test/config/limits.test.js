import { readConfig } from '../../src/config/config.ts';
import { file } from '../support/program.js';
import { LIMITS } from '../support/settings.js';

function read(settings) {
  const required = {
    ISSUER: 'acme::1220ab',
    JSON_API_URL: 'http://participant:7575',
    SP_API_URL: 'http://validator:5003',
    OAUTH_TOKEN_FILE: file('token', 'token'),
  };
  return readConfig({ ...LIMITS, ...required, ...settings }, 'once');
}

const rule = (hours) => ({
  TOPUP_RULES_FILE: file('rules.yaml', `rules:\n  - match: {}\n    cooldownHours: ${hours}`),
});

test('there is no cooldown and no daily limit unless one is set', async () => {
  const { config } = await read({ TOPUP_RULES_FILE: file('rules.yaml', 'rules: [{ match: {} }]') });
  const { cooldownHours, dailyLimit, rules } = config.policy;
  expect([cooldownHours, dailyLimit, rules[0].cooldownHours]).toEqual([0, undefined, undefined]);
});

test.each(['0', '0.5', '72', '720'])('takes a cooldown of %s hours, also in a rule', async (hours) => {
  const { policy } = (await read({ TOPUP_COOLDOWN_HOURS: hours, ...rule(hours) })).config;
  expect([policy.cooldownHours, policy.rules[0].cooldownHours]).toEqual([Number(hours), Number(hours)]);
});

test.each([
  ['720.01', 'from 0 to 720'],
  ['1e+03', 'from 0 to 720'],
  ['-1', 'must not be negative'],
  ['72h', 'plain number'],
  ['1,5', 'ambiguous'],
])('refuses a cooldown of %s, also in a rule', async (hours, why) => {
  const { config, faults } = await read({ TOPUP_COOLDOWN_HOURS: hours, ...rule(hours) });
  expect([config, ...faults]).toEqual([
    undefined,
    expect.stringMatching(`rules\\.yaml:3: cooldownHours is .*${why}`),
    expect.stringMatching(`^TOPUP_COOLDOWN_HOURS is .*${why}`),
  ]);
});

test.each([
  ['0', '0.0000000000'],
  ['2e+04', '20000.0000000000'],
])('takes a daily limit of %s', async (text, expected) => {
  const { config } = await read({ MAX_AMULET_PER_DAY: text });
  expect(config.policy.dailyLimit.toString()).toBe(expected);
});

test.each(['-1', '20,000', 'none'])('refuses a daily limit of %s', async (text) => {
  const { config, faults } = await read({ MAX_AMULET_PER_DAY: text });
  expect([config, ...faults]).toEqual([undefined, expect.stringMatching(/^MAX_AMULET_PER_DAY is /)]);
});
