import { jest } from '@jest/globals';
import fc from 'fast-check';
import { HoldingsBuilder } from '../../src/canton/state/holdings-builder.ts';
import { Clock } from '../../src/canton/clock.ts';
import { ScanProxy } from '../../src/canton/scan-proxy.ts';
import { submissionBody } from '../../src/canton/commands/top-up-command.ts';
import { NO_HISTORY } from '../../src/deposits/limits/recent-history.ts';
import { cc, NO_CC } from '../../src/deposits/amount.ts';
import { KINDS } from '../../src/deposits/contracts/deposit.ts';
import { plan } from '../../src/deposits/plan.ts';
import { depositOf } from '../../src/sandbox/choices.ts';
import { divide, format, parse, total } from '../../src/sandbox/decimal.ts';
import { createdEvent } from '../../src/sandbox/events.ts';
import { decodeBody, submitRequest } from '../../src/sandbox/requests.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { TEMPLATES } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';

const OPTIONS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 200),
};

jest.setTimeout(60_000 + OPTIONS.numRuns * 20);

/** Round figures, figures that use all ten places, and dust, up to `most`. */
const figure = (most) =>
  fc
    .oneof(
      {
        weight: 3,
        arbitrary: fc.integer({ min: 1, max: 20 }).map((step) => (parse(String(most)) * BigInt(step)) / 20n),
      },
      { weight: 5, arbitrary: fc.noBias(fc.bigInt(1n, parse(String(most)))) },
      { weight: 1, arbitrary: fc.bigInt(1n, 1000n) },
    )
    .map(format);
const sometimes = (arbitrary) => fc.oneof(fc.constant(undefined), arbitrary);

const situations = fc.record({
  price: fc.oneof(...['0.001', '1', '500'].map(figure)).filter((price) => parse(price) >= 1000n),
  fees: sometimes(fc.record({ createFee: figure('0.05'), lockHolderFee: figure('0.01') })),
  maxInputs: fc.constantFrom(2, 3, 5, 100),
  limits: fc.oneof(
    { weight: 5, arbitrary: fc.tuple(figure(5000), figure(10_000)) },
    { weight: 1, arbitrary: figure(5000).map((both) => [both, both]) },
  ),
  coins: fc
    .constantFrom(300, 1500, 15_000)
    .chain((most) => fc.array(figure(most), { maxLength: 25, size: 'max' })),
  contracts: fc.array(
    fc.record({
      billing: fc.boolean(),
      deposit: fc.oneof(fc.constant('0'), figure(2000), figure(12_000)),
      targetUsd: fc.oneof(figure(500), fc.constant('1000000000')),
      feePerDayUsd: sometimes(figure(20)),
      accrued: sometimes(figure(3000)),
      failing: fc.constantFrom(false, false, true),
      locks: fc.constantFrom(1, 1, 2),
      lockDays: fc.constantFrom(30, 30, 3, -1),
    }),
    { minLength: 1, maxLength: 6, size: 'max' },
  ),
  reserve: sometimes(figure(5000)),
  runLimit: sometimes(figure(20_000)),
  allowPartial: fc.boolean(),
});

/** Builds the situation in the sandbox, and a way to plan from what the sandbox holds. */
async function stage({
  price,
  fees,
  maxInputs,
  limits,
  coins,
  contracts,
  reserve = '0',
  runLimit,
  allowPartial,
}) {
  const sandbox = new Sandbox();
  const { world, scan, store } = sandbox;
  scan.replaceRounds({ price, maxInputs, ...fees });
  const service = world.addUserService();
  for (const amount of coins) world.addCoin(amount);
  const holders = contracts.map((terms, index) =>
    terms.billing ? world.addBilling({ ...terms, credentialId: `c${index}` }) : world.addAgreement(terms),
  );

  const request = { headers: { authorization: `Bearer ${sandbox.identity.issue(scan.audience)}` } };
  const proxy = new ScanProxy(
    {
      read: ({ path }, schema) =>
        schema.parse(scan[path.endsWith('rules') ? 'rules' : 'rounds'](request).body),
    },
    new Clock(),
  );
  const [rules, [, round]] = [await proxy.amuletRules(), await proxy.rounds()];
  const [min, max] = limits.toSorted((a, b) => Number(parse(a) - parse(b)));
  const bounds = { min: cc(min), max: cc(max) };
  const policy = {
    limits: new Map([
      ['CredentialBilling', bounds],
      ['CommercialAgreement', bounds],
    ]),
    rules: [],
    reserve: cc(reserve),
    runLimit: runLimit && cc(runLimit),
    allowPartial,
    cooldownHours: 0,
    renewalDays: 7,
  };

  function planNow() {
    const holdings = new HoldingsBuilder(ACME, KINDS);
    for (const contract of store.active(TEMPLATES)) holdings.add(createdEvent(contract, [ACME]));
    return plan({
      policy,
      round,
      now: Date.now(),
      holdings: [holdings],
      pending: [],
      lockedSoFar: NO_CC,
      history: NO_HISTORY,
    });
  }

  /** Throws if the sandbox rejects a step. */
  async function carryOut(steps) {
    const commits = new Map();
    const changeOf = (step) => commits.get(step).tx.created.find(({ template }) => template === 'Amulet');
    for (const step of steps) {
      const body = submissionBody({
        deposit: {
          ...step.deposit,
          contractId: commits.get(step.previous)?.successor.id ?? step.deposit.contractId,
        },
        raise: step,
        coins: step.inputs.map((input) =>
          input.changeOf ? { contractId: changeOf(input.changeOf).id } : input,
        ),
        userServiceId: service.id,
        rules,
        round: round.disclosure,
        submissionId: 'property',
      });
      commits.set(
        step,
        await sandbox.participant.submit(decodeBody(submitRequest, JSON.stringify(body)).commands, 'user'),
      );
      expect(format(depositOf(commits.get(step).successor))).toBe(step.after.toString());
      expect(changeOf(step)?.payload.amount.initialAmount ?? format(0n)).toBe(step.change.toString());
    }
  }
  return { world, holders, min: parse(min), max: parse(max), planNow, carryOut };
}

const stepsOf = (planned) => planned.flatMap(({ steps }) => steps);

test('the sandbox accepts every step, and the result keeps within every limit', async () => {
  const seen = { steps: 0, chained: 0, inSteps: 0, partial: 0, renewed: 0, notLowered: 0 };
  const property = fc.asyncProperty(situations, async (situation) => {
    const { world, holders, min, max, planNow, carryOut } = await stage(situation);
    const wallet = parse(world.balance());
    const planned = planNow();
    const steps = stepsOf(planned);

    const inputs = steps.flatMap((step) => step.inputs);
    expect(new Set(inputs).size).toBe(inputs.length);
    for (const { inputs: own, previous, deposit } of steps) {
      expect(own.length + (previous ? 1 : deposit.lockedCoinIds.length)).toBeLessThanOrEqual(
        situation.maxInputs,
      );
    }
    await carryOut(steps);

    const gains = holders.map((holder) => parse(world.deposit(holder)) - depositOf(holder));
    holders.forEach((holder, index) => {
      const decision = planned.find(({ contract }) => contract.contractId === holder.id);
      const { verdict } = decision;
      const shortfall = decision.shortfall.length > 0;
      const warning = decision.sideReasons.some(({ code }) => code === 'lock-ending');
      const ending = situation.contracts[index].lockDays < 7 && depositOf(holder) > 0n;
      if (world.current(holder) === holder) {
        // Promise 9: a lock that is left to end comes with a reason.
        if (ending) expect(verdict.state === 'blocked' || shortfall || warning).toBe(true);
        if (ending && !situation.fees && shortfall)
          expect(parse(holder.payload.accruedFeesCc)).toBeGreaterThan(depositOf(holder));
        seen.notLowered += Number(warning);
        return;
      }
      if (gains[index] === 0n) {
        expect([ending, verdict.state !== 'due' || shortfall]).toEqual([true, true]);
        seen.renewed++;
        return;
      }
      const after = parse(world.deposit(holder));
      expect(gains[index]).toBeGreaterThan(0n);
      expect(after).toBeLessThanOrEqual(max);

      const { billing, targetUsd, accrued = '0' } = situation.contracts[index];
      const cap = billing ? divide(parse(targetUsd), parse(situation.price)) : max;
      const rounding = billing ? 3n * (divide(1n, parse(situation.price)) + 1n) : 0n;
      const full = (cap < max ? cap : max) - rounding;
      const lifted = min + (billing ? 0n : parse(accrued));
      expect(after).toBeGreaterThanOrEqual(shortfall && lifted < full ? lifted : full);
      if (shortfall) expect(situation.allowPartial).toBe(true);
      seen.partial += Number(shortfall);
    });
    const [left, reserve] = [parse(world.balance()), parse(situation.reserve ?? '0')];
    expect(left).toBeGreaterThanOrEqual(wallet < reserve ? wallet : reserve);
    if (situation.runLimit) expect(total(gains)).toBeLessThanOrEqual(parse(situation.runLimit));

    seen.steps += steps.length;
    seen.chained += inputs.filter((input) => input.changeOf).length;
    seen.inSteps += steps.filter((step) => step.previous).length;
  });
  await fc.assert(property, OPTIONS);
  // An empty plan keeps every limit, so the situations must be shown to reach each kind of step.
  expect(Object.entries(seen).filter(([, count]) => count < OPTIONS.numRuns / 50)).toEqual([]);
});

test('with coin enough, one plan fills every due deposit, renews every ending lock, and the next has nothing to do', async () => {
  const property = fc.asyncProperty(situations, async (situation) => {
    const rich = {
      ...situation,
      coins: [...situation.coins, '100000000'],
      reserve: '5',
      runLimit: undefined,
    };
    const { planNow, carryOut } = await stage(rich);
    await carryOut(stepsOf(planNow()));
    expect(planNow().filter(({ verdict, renewal }) => verdict.state === 'due' || renewal)).toEqual([]);
  });
  await fc.assert(property, OPTIONS);
});
