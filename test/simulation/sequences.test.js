// Promises 10, 11 and 13, over days of runs under faults, beside an operator that drains and packages that misbehave.
import assert from 'node:assert/strict';
import { jest } from '@jest/globals';
import { RecentTopUps } from '../../src/history/recent-top-ups.ts';
import { RunRecord } from '../../src/run/record/record.ts';
import { Rehearser } from '../../src/run/rehearsal/rehearser.ts';
import { DAY_MS, depositOf } from '../../src/sandbox/choices.ts';
import { format, parse, total } from '../../src/sandbox/decimal.ts';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { noRoute } from '../support/interceptors.js';
import { file } from '../support/program.js';
import '../../src/config/rules-file.ts';
import { stirUp, wait } from './faults.js';
import { checkHarm } from './harm.js';
import { ceilingOf, gainOf, payerOf, predecessorOf } from './promises.js';
import { startRun } from './runner.js';
import { drawScenario } from './scenario.js';
import { overSeeds, seedsFor } from './seeds.js';

const SPECK = parse('0.000001');
const periodMs = (hours) => hours * 3_600_000 * 0.99;

const FEE_CEILING = '450';
let rulesFile;
beforeEach(() => {
  rulesFile = file('rules.yaml', `rules: [{ match: {}, maxFeePerDayUsd: ${FEE_CEILING} }]`);
});

const FLAWS = [
  { adds: (added) => added * 2n },
  { adds: () => parse('-0.5') },
  { adds: () => 0n },
  { adds: (added) => added / 2n },
  { lockMs: 2 * DAY_MS },
  { changeOwner: OPERATOR },
  { lockOwner: OPERATOR },
  { lockMs: 3650 * DAY_MS },
];

async function simulate(random) {
  const { chance, pick, between, amount } = random;
  const scenario = drawScenario(random);
  const { sandbox, parties, holders } = scenario;
  const { world, participant, store } = sandbox;
  sandbox.ledger.version = '3.5.10';
  for (const party of parties) world.addCoin(amount(1, pick([5000, 500_000, 500_000])), party);
  const limits = { hours: pick([0, 6, 24, 72]), daily: chance(0.6) ? amount(5000, 40_000) : undefined };
  const environment = {
    ...scenario.environment,
    TOPUP_COOLDOWN_HOURS: String(limits.hours),
    MAX_AMULET_PER_DAY: limits.daily,
  };
  const hasCeiling = chance(0.4);
  if (hasCeiling) environment.TOPUP_RULES_FILE = rulesFile;
  // A package that adds what it likes passes any limit, so the two promises are tried apart.
  const flawed = chance(0.3);
  if (flawed) participant.flaws = { [pick(holders).template]: pick(FLAWS) };

  const runs = [];
  for (let count = between(3, 6); count > 0; count--) {
    sandbox.scan.replaceRounds();
    // Only without rehearsals does a flaw get as far as a commit.
    if (flawed && chance(0.5)) sandbox.intercept('prepare', noRoute);
    const calm = stirUp(scenario, random);
    const run = await startRun(sandbox, environment, random);
    runs.push(run);
    if (chance(0.3)) void wait(between(0, pick([400, 6000]))).then(() => (run.killed = !run.report));
    await jest.runAllTimersAsync();
    calm();

    jest.setSystemTime(Date.now() + pick([0.1, 1, 1, 5.95, 12, 23.8, 30]) * 3_600_000);
    const alive = holders.filter((holder) => store.isActive(world.current(holder)));
    for (const holder of alive.filter(() => chance(0.6))) {
      if (chance(0.3)) world.changeTerms(holder, { feePerDayUsd: amount(1, 900) });
      world.bill(holder, format((depositOf(world.current(holder)) * BigInt(between(90, 99))) / 100n));
    }
    if (alive.length > 1 && chance(0.2)) {
      const ended = pick(alive);
      world.close(ended);
      holders.push(world.addAgreement({ party: payerOf(ended), deposit: 0 }));
    }
  }

  if (flawed) for (const run of runs) checkHarm(sandbox, run);
  else checkLimits(store, participant.commits, limits);
  if (hasCeiling && !flawed) checkCeiling(participant.commits);
  const reasons = runs.flatMap(
    ({ report }) => report?.contracts.map(({ reason }) => reason ?? '') ?? ['killed'],
  );
  return reasons.flatMap(
    (reason) =>
      /cooldown of|PER_DAY leaves|did harm|in a rehearsal|another top-up|cannot be read|killed|accepts at most/.exec(
        reason,
      ) ?? [],
  );
}

function checkLimits(store, commits, { hours, daily }) {
  const topUps = commits.filter((commit) => gainOf(commit) > 0n);
  for (const commit of topUps) {
    const upTo = (period) =>
      topUps.filter(({ offset, time }) => offset <= commit.offset && time > commit.time - periodMs(period));
    if (daily) assert(total(upTo(24).map(gainOf)) <= parse(daily), 'promise 10: the daily limit was passed');
    const own = upTo(hours).filter(({ successor }) => successor.origin === commit.successor.origin);
    if (own.length < 2) continue;
    const lacked = ceilingOf(store, commit) - depositOf(predecessorOf(own[0]));
    assert(
      total(own.map(gainOf)) <= lacked + SPECK,
      'promise 10: a contract got more than its cooldown allows',
    );
  }
}

function checkCeiling(commits) {
  for (const commit of commits.filter((each) => gainOf(each) > SPECK)) {
    const { params, utilityFees } = predecessorOf(commit).payload;
    const fee = (params ?? utilityFees.baseFee)?.feePerDayUsd.rate ?? '0';
    assert(parse(fee) <= parse(FEE_CEILING), 'promise 13: a run paid under terms that a rule refuses');
  }
}

const seeds = seedsFor(0.25);
const TIMEOUT_MS = 90_000 + seeds.length * 1000;

afterEach(() => jest.restoreAllMocks());

test(
  `the limits and the check of commits hold in ${seeds.length} sequences of runs`,
  async () => {
    const seen = await overSeeds(seeds, simulate);
    if (seeds.length >= 75)
      expect([...seen].sort()).toEqual([
        'PER_DAY leaves',
        'accepts at most',
        'another top-up',
        'cannot be read',
        'cooldown of',
        'did harm',
        'in a rehearsal',
        'killed',
      ]);
  },
  TIMEOUT_MS,
);

describe('the simulation fails', () => {
  const firstFailure = () =>
    overSeeds(
      Array.from({ length: 75 }, (_, index) => index + 1),
      simulate,
      1,
    );
  const { history } = RecentTopUps.prototype;
  const withHistory = (change) =>
    jest.spyOn(RecentTopUps.prototype, 'history').mockImplementation(function (...args) {
      return change(history.apply(this, args));
    });

  test('without the cooldown', async () => {
    withHistory((known) => ({
      ...known,
      byParty: new Map([...known.byParty].map(([party, read]) => [party, { ...read, pasts: new Map() }])),
    }));
    await expect(firstFailure()).rejects.toThrow('more than its cooldown allows');
  });

  test('without the daily limit', async () => {
    withHistory((known) => ({ ...known, payments: [] }));
    await expect(firstFailure()).rejects.toThrow('the daily limit was passed');
  });

  test('without the ceiling on fees', async () => {
    rulesFile = file('rules.yaml', 'rules: []');
    await expect(firstFailure()).rejects.toThrow('promise 13');
  });

  test('without the check before a submission', async () => {
    const { rehearse } = Rehearser.prototype;
    jest.spyOn(Rehearser.prototype, 'rehearse').mockImplementation(async function (submission) {
      return { ...(await rehearse.call(this, submission)), mismatch: undefined };
    });
    await expect(firstFailure()).rejects.toThrow('although its rehearsal showed harm');
  });

  test('without the check of commits', async () => {
    const { recordCommit } = RunRecord.prototype;
    // A receipt that does not say what was archived is booked with the ledger's figures, but not checked.
    jest.spyOn(RunRecord.prototype, 'recordCommit').mockImplementation(function (submission, receipt) {
      recordCommit.call(this, submission, { ...receipt, archived: undefined });
    });
    await expect(firstFailure()).rejects.toThrow('promise 11');
  });
});
