// Whole runs whose planner has been made wrong, so that only the gate stands between a plan and the ledger.
import { jest } from '@jest/globals';
import * as planner from '../../src/deposits/plan.ts';
import { RetryBudget } from '../../src/run/record/retry-budget.ts';
import { parse } from '../../src/sandbox/decimal.ts';
import { cantonError } from '../../src/sandbox/replies.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { cc, NO_CC } from '../../src/deposits/amount.ts';
import { randomFrom } from '../simulation/random.js';
import { noRoute } from '../support/interceptors.js';
import { file } from '../support/program.js';
import { LIMITS } from '../support/settings.js';

let mislead;
jest.unstable_mockModule('../../src/deposits/plan.ts', () => ({
  ...planner,
  plan: (input) => planner.plan(mislead(input)),
}));
const { startRun } = await import('../simulation/runner.js');

const ignoring = (policy) => (input) => ({ ...input, policy: { ...input.policy, ...policy } });

afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

/** Three billings that each lack 9,750 CC, and coins for all three at once. */
function stage() {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  const sandbox = new Sandbox();
  const { world } = sandbox;
  world.addUserService();
  for (let count = 0; count < 10; count++) world.addCoin(10_000);
  const billings = ['a', 'b', 'c'].map((credentialId) => world.addBilling({ credentialId, deposit: 250 }));
  sandbox.participant.commitMs = 1000;

  async function run(settings) {
    const environment = { ...sandbox.settingsFor('http://sandbox.invalid'), ...LIMITS, ...settings };
    const started = await startRun(sandbox, environment, randomFrom(1));
    await jest.runAllTimersAsync();
    const { exitCode, contracts } = started.report;
    const stopped = contracts.filter(({ reasons }) => reasons.some(({ code }) => code === 'stopped-by-gate'));
    return { exitCode, stopped, spent: 100_000 - Number(world.balance()) };
  }
  return { sandbox, world, billings, run };
}

const stopped = (count, result, words) =>
  Array(count).fill(expect.objectContaining({ result, reason: expect.stringContaining(words) }));

describe.each([
  ['rehearsed', () => undefined],
  ['unrehearsed', (sandbox) => sandbox.intercept('prepare', noRoute)],
])('with %s submissions in flight together, the gate keeps', (_, prepare) => {
  test.each([
    ['MAX_AMULET_PER_RUN', '19499', { runLimit: undefined }],
    ['MAX_AMULET_PER_DAY', '19499', { dailyLimit: undefined }],
    ['WALLET_RESERVE_AMULET_BALANCE', '80501', { reserve: NO_CC }],
  ])('%s', async (setting, value, forgotten) => {
    const s = stage();
    prepare(s.sandbox);
    mislead = ignoring(forgotten);
    expect(await s.run({ [setting]: value })).toEqual({
      exitCode: 3,
      spent: 9750,
      stopped: stopped(2, 'underfunded', `${setting} leaves 9749 CC`),
    });
  });
});

test('it counts what earlier runs have locked in the day', async () => {
  const s = stage();
  s.world.topUp(s.billings[0], 10_000, 'auto-topup-earlier');
  mislead = ignoring({ dailyLimit: undefined });
  expect(await s.run({ MAX_AMULET_PER_DAY: '20000' })).toMatchObject({ spent: 19_500, stopped: [{}] });
});

test('it takes a day that cannot be read for a day that is used up', async () => {
  const s = stage();
  s.sandbox.intercept('history', noRoute);
  mislead = ignoring({ dailyLimit: undefined });
  expect(await s.run({ MAX_AMULET_PER_DAY: '50000' })).toMatchObject({ spent: 0, stopped: [{}, {}, {}] });
});

test('it counts a submission of unknown outcome as spent', async () => {
  const s = stage();
  s.sandbox.intercept('submit', () => 'drop', 1);
  mislead = (input) => ({ ...input, pending: [] });
  const settings = { MAX_AMULET_PER_RUN: '10000', MAX_RETRY_TOPUP_COUNT: '0' };
  expect(await s.run(settings)).toMatchObject({ spent: 0, stopped: [{}, {}] });
});

test.each(['skip: true', 'pause: true', 'maxFeePerDayUsd: 0.5'])('it keeps a rule with %s', async (guard) => {
  const s = stage();
  mislead = ignoring({ rules: [] });
  const TOPUP_RULES_FILE = file('r.yaml', `rules: [{ match: { name: a }, ${guard} }]`);
  expect(await s.run({ TOPUP_RULES_FILE })).toEqual({
    exitCode: 3,
    spent: 19_500,
    stopped: stopped(1, 'blocked', 'r.yaml:1 forbids it'),
  });
});

test('it fills a contract once, although a bill empties it and the plan goes on', async () => {
  const s = stage();
  s.sandbox.intercept('submit', (pass) => pass().then(() => (s.world.bill(s.billings[0], 9990), 'drop')));
  for (const billing of s.billings.slice(1)) s.world.close(billing);
  mislead = (input) => ({ ...input, only: undefined, leftOfFill: undefined });
  expect(await s.run()).toEqual({ exitCode: 3, spent: 9250, stopped: stopped(1, 'blocked', 'one fill') });
});

test('it keeps the maximum', async () => {
  const s = stage();
  const [min, max] = [cc('1000'), cc('10000.01')];
  mislead = ignoring({ limits: new Map([['CredentialBilling', { min, max }]]) });
  expect(await s.run()).toEqual({ exitCode: 3, spent: 0, stopped: stopped(3, 'blocked', 'one fill') });
});

test('it keeps the retry budget', async () => {
  const s = stage();
  mislead = (input) => input;
  jest.spyOn(RetryBudget.prototype, 'allows').mockReturnValue(true);
  s.sandbox.intercept('submit', () => cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Busy'));
  expect((await s.run({ MAX_RETRY_TOPUP_COUNT: '2' })).stopped).toEqual(
    stopped(3, 'blocked', 'retry budget'),
  );
  expect(s.sandbox.requests('submit')).toHaveLength(5);
});

test('it goes by the rehearsed figures, where the check has let them through', async () => {
  const s = stage();
  s.sandbox.participant.flaws = { CredentialBilling: { fee: parse('200') } };
  mislead = (input) => input;
  const settings = { MAX_AMULET_PER_RUN: '29250', TOPUP_TOLERANCE_AMULET: '200' };
  expect(await s.run(settings)).toMatchObject({ spent: 19_900, stopped: [{}] });
});
