// Hourly runs in simulated time, with coin in the wallet, beside operators that bill late and a price that moves.
import { jest } from '@jest/globals';
import { depositOf } from '../../src/sandbox/choices.ts';
import { format } from '../../src/sandbox/decimal.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { LIMITS } from '../support/settings.js';
import { randomFrom } from './random.js';
import { startRun } from './runner.js';

const [START, HOUR_MS, MAX] = [Date.UTC(2027, 0, 1), 3_600_000, 10_000];
/** `npm run simulate` plays the whole year. */
const DAYS = process.env.SIMULATION_SEEDS ? 365 : 14;

afterEach(() => jest.useRealTimers());

const stateOf = ({ payload }) => payload.billingState ?? payload.baseFeeBillingState;

/** Counts the bills that failed, by whether a full deposit could have paid them at the last run's price. */
async function live(days, settings) {
  jest.useFakeTimers({ now: START, doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  const random = randomFrom(1);
  const sandbox = new Sandbox();
  const { world, scan } = sandbox;
  world.addUserService();
  world.addCoin(100_000_000);
  // Each daily fee is above the minimum, so that the minimum alone does not provide for it.
  const fees = new Map([
    [world.addBilling({ credentialId: 'dear', deposit: 1500, feePerDayUsd: 300 }), 300],
    [world.addAgreement({ deposit: 1500, feePerDayUsd: 200 }), 200],
  ]);
  const counts = { paid: 0, avoidable: 0, unavoidable: 0 };
  const billsAt = new Map([...fees.keys()].map((holder) => [holder, START]));

  for (let hour = 0; hour < days * 24; hour++) {
    jest.setSystemTime(START + hour * HOUR_MS);
    const price = 0.12 + random.next() * 0.06;
    scan.replaceRounds({ price: price.toFixed(6) });
    await startRun(
      sandbox,
      { ...sandbox.settingsFor('http://sandbox.invalid'), ...LIMITS, ...settings },
      random,
    );
    await jest.runAllTimersAsync();
    sandbox.exchanges.length = 0;

    jest.setSystemTime(START + (hour + random.between(1, 59) / 60) * HOUR_MS);
    for (const [holder, fee] of fees) {
      const billedUntil = Date.parse(stateOf(world.current(holder)).billedUntil);
      if (Date.now() < Math.max(billedUntil, billsAt.get(holder))) continue;
      const bill = ((Math.floor((Date.now() - billedUntil) / (24 * HOUR_MS)) + 1) * fee) / price;
      const before = Number(format(depositOf(world.current(holder))));
      world.billDue(holder);
      const failed = Number(format(depositOf(world.current(holder)))) === before;
      counts[!failed ? 'paid' : bill <= MAX ? 'avoidable' : 'unavoidable']++;
      billsAt.set(holder, Date.now() + random.pick([0, 0, 30, 47.5, 71.5]) * HOUR_MS);
    }
  }
  return counts;
}

test(
  `in ${DAYS} days, no bill fails that a full deposit could have paid`,
  async () => {
    const { paid, avoidable } = await live(DAYS);
    expect(avoidable).toBe(0);
    expect(paid).toBeGreaterThan(DAYS / 2);
  },
  DAYS * 4000,
);

test('such bills do fail where no run may pay', async () => {
  expect((await live(1, { MAX_AMULET_PER_RUN: '0' })).avoidable).toBeGreaterThan(0);
});
