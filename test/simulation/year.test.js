// A year of daily runs, in simulated time, beside an operator, a wallet and a network that has bad days.
import { jest } from '@jest/globals';
import { DAY_MS } from '../../src/sandbox/choices.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { party } from '../../src/sandbox/templates.ts';
import { BAD_GATEWAY, TIMELY } from '../support/interceptors.js';
import { LIMITS } from '../support/settings.js';
import { hasLapsed } from './promises.js';
import { randomFrom } from './random.js';
import { startRun } from './runner.js';

const START = Date.UTC(2027, 0, 1);
const nameOf = ({ payload }) => payload.credentialId ?? payload.operator.split('::')[0];

afterEach(() => jest.useRealTimers());

/** Gives each lock that lapsed, with whether a report of its last week had warned of it, and each result that came up. */
async function live(days, settings) {
  jest.useFakeTimers({ now: START, doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  const random = randomFrom(1);
  const sandbox = new Sandbox();
  const { world, scan, participant } = sandbox;
  world.addUserService();
  const agreements = [
    world.addAgreement({ operator: party('quiet'), deposit: 9000 }),
    world.addAgreement({ operator: party('busy'), deposit: 3000, lockDays: 12 }),
  ];
  const billings = [
    world.addBilling({ credentialId: 'failing', deposit: 1200, feePerDayUsd: 5 }),
    world.addBilling({ credentialId: 'hopeless', deposit: 2000, feePerDayUsd: 40 }),
    world.addBilling({ credentialId: 'cheap', deposit: 4000 }),
  ];
  const forgotten = world.addBilling({ credentialId: 'above-cap', deposit: 1800, targetUsd: 100 });
  const holders = [...agreements, ...billings, forgotten];

  let outage = false;
  const mishaps = [
    (pass) => pass().then(() => 'drop'),
    (pass) => pass().then(() => TIMELY),
    () => BAD_GATEWAY,
  ];
  sandbox.intercept('submit', (pass) => (random.chance(0.4) ? random.pick(mishaps)(pass) : pass()));
  sandbox.intercept('end', (pass) => (outage ? BAD_GATEWAY : pass()));
  sandbox.intercept('completions', (pass) => (random.chance(0.3) ? BAD_GATEWAY : pass()));
  participant.commitMs = 2000;

  const [warnedOn, lapses, results] = [new Map(), {}, new Set()];
  for (let day = 0; day < days; day++) {
    jest.setSystemTime(START + day * DAY_MS);
    scan.replaceRounds({ price: (0.12 + random.next() * 0.06).toFixed(6) });
    world.takeExpiredCoin();
    for (const holder of holders.filter((each) => hasLapsed(sandbox, world.current(each)))) {
      lapses[nameOf(holder)] ??= day - warnedOn.get(holder.origin) <= 7 ? 'announced' : 'unannounced';
    }
    for (const billing of billings) world.billDue(billing);
    world.accrue(agreements[1], 5);
    if (day % 20 === 0) world.accrue(agreements[0], 1);
    // The wallet is empty until May, and every month has four days without a ledger.
    if (day % 30 === 0 && day >= 120) world.addCoin(30_000);
    outage = day % 31 >= 24 && day % 31 < 28;

    const run = await startRun(
      sandbox,
      { ...sandbox.settingsFor('http://sandbox.invalid'), ...LIMITS, ...settings },
      random,
    );
    await jest.runAllTimersAsync();
    for (const { contractId, result, reason } of run.report.contracts) {
      results.add(result);
      if (/lock end/.test(reason)) warnedOn.set(sandbox.store.find(contractId).origin, day);
    }
  }
  return { lapses, results };
}

test('in a year, only locks that must be left alone lapse, and the reports say so first', async () => {
  const { lapses, results } = await live(365, {});
  // The arrears of `hopeless` outgrow the maximum, which leaves it blocked.
  expect(lapses).toEqual({ 'above-cap': 'announced', hopeless: 'announced' });
  expect([...results]).toEqual(expect.arrayContaining(['renewed', 'topped-up', 'underfunded']));
});

test('with renewal off, quiet agreements and a failing billing lapse unannounced', async () => {
  const { lapses } = await live(100, { LOCK_RENEWAL_DAYS: '0' });
  expect(lapses).toMatchObject({ quiet: 'unannounced', busy: 'unannounced', failing: 'unannounced' });
});
