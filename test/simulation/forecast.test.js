// The forecast of `history`, against daily runs beside steady fees.
import { jest } from '@jest/globals';
import { readStatement } from '../../src/history/statement.ts';
import { DAY_MS } from '../../src/sandbox/choices.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { connectInProcess } from '../support/in-process.js';
import { LIMITS } from '../support/settings.js';
import { randomFrom } from './random.js';
import { startRun } from './runner.js';

const [START, PAST_DAYS, AHEAD] = [Date.UTC(2027, 0, 1), 10, 40];
const SEEDS = Array.from({ length: process.env.SIMULATION_SEEDS ? 30 : 4 }, (_, index) => index + 1);

afterEach(() => jest.useRealTimers());

/** Sends this share of `toSend` at `sendBy`, and gives the days on which a deposit was underfunded. */
async function underfundedDays(seed, share) {
  jest.useFakeTimers({ now: START, doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  const random = randomFrom(seed);
  const sandbox = new Sandbox();
  const { world, scan } = sandbox;
  const reserve = random.pick([0, 3000]);
  const settings = { ...LIMITS, WALLET_RESERVE_AMULET_BALANCE: String(reserve) };
  world.addUserService();
  world.addCoin(reserve + random.between(1, 12_000));
  const holders = [
    world.addAgreement({ deposit: random.between(9000, 15_000) }),
    // Its cap is below the maximum.
    world.addBilling({ credentialId: 'capped', deposit: 8000, targetUsd: random.between(600, 1200) }),
    world.addBilling({ credentialId: 'gold', deposit: random.between(9000, 12_000) }),
  ];
  const charges = holders.map(() => random.between(300, 700));
  function billOn(day) {
    jest.setSystemTime(START + (day + 0.5) * DAY_MS);
    scan.replaceRounds();
    for (const [index, holder] of holders.entries())
      if (Number(world.deposit(holder)) > charges[index]) world.bill(holder, charges[index]);
  }
  for (let day = 0; day < PAST_DAYS; day++) billOn(day);

  jest.setSystemTime(START + PAST_DAYS * DAY_MS);
  const options = { days: PAST_DAYS, ahead: AHEAD, withPrices: true, signal: new AbortController().signal };
  const statement = readStatement({ ...(await connectInProcess(sandbox, settings)), ...options });
  await jest.runAllTimersAsync();
  let { toSend, sendBy } = (await statement).wallets[0].forecast;

  const underfunded = [];
  for (let day = PAST_DAYS; day < PAST_DAYS + AHEAD; day++) {
    billOn(day);
    if (Date.now() >= sendBy) {
      world.addCoin(toSend.scale(share).toString());
      sendBy = Infinity;
    }
    const run = await startRun(
      sandbox,
      { ...sandbox.settingsFor('http://sandbox.invalid'), ...settings },
      random,
    );
    await jest.runAllTimersAsync();
    if (run.report.contracts.some(({ result }) => result === 'underfunded')) underfunded.push(day);
  }
  return underfunded;
}

test.each(SEEDS)('toSend by sendBy is enough, and three quarters of it are not (seed %i)', async (seed) => {
  expect(await underfundedDays(seed, 1)).toEqual([]);
  expect(await underfundedDays(seed, 0.75)).not.toEqual([]);
});
