import { jest } from '@jest/globals';
import { ContractList } from '../../src/run/record/contract-list.ts';
import { stirUp, wait } from './faults.js';
import { checkRehearsed } from './harm.js';
import { checkFinished, checkLedger, checkRun } from './promises.js';
import { startRun } from './runner.js';
import { drawScenario } from './scenario.js';
import { overSeeds, seedsFor } from './seeds.js';

const seeds = seedsFor();

async function simulate(random) {
  const scenario = drawScenario(random);
  const { sandbox, environment, parties } = scenario;
  const calm = stirUp(scenario, random);

  const runs = [await startRun(sandbox, environment, random)];
  const soon = () => wait(random.between(0, random.pick([400, 6000, 60_000])));
  if (random.chance(0.25))
    void soon().then(async () => runs.push(await startRun(sandbox, environment, random)));
  const fate = random.next();
  if (fate < 0.15) void soon().then(runs[0].interrupt);
  else if (fate < 0.3) void soon().then(() => (runs[0].killed = !runs[0].report));
  await jest.runAllTimersAsync();
  for (const run of runs) if (!run.killed && !run.report) throw new Error('a run never ended');

  calm();
  for (const party of parties) sandbox.world.addCoin(1_000_000, party);
  const last = await startRun(
    sandbox,
    { ...environment, MAX_AMULET_PER_RUN: undefined, RUN_TIMEOUT_SECONDS: undefined },
    random,
  );
  await jest.runAllTimersAsync();

  checkLedger(scenario, [...runs, last]);
  for (const run of [...runs, last]) checkRun(scenario, run);
  for (const run of [...runs, last]) checkRehearsed(sandbox, run);
  checkFinished(scenario, last);

  return [
    ...sandbox.requests('submit').map(({ reply }) => reply?.body?.code),
    ...runs.flatMap(({ report }) =>
      report
        ? [
            report.error?.code,
            ...report.contracts.flatMap(({ result, reasons }) => [
              result,
              ...reasons.map(({ code }) => code),
            ]),
          ]
        : ['killed'],
    ),
  ];
}

test(
  `the promises hold in ${seeds.length} runs under faults`,
  async () => {
    const seen = await overSeeds(seeds, simulate);
    const hardCases = [
      ...[
        'CONTRACT_NOT_FOUND',
        'LOCAL_VERDICT_INACTIVE_CONTRACTS',
        'LOCAL_VERDICT_LOCKED_CONTRACTS',
        'SUBMISSION_ALREADY_IN_FLIGHT',
      ],
      ...[
        'INTERRUPTED',
        'RUN_TIMEOUT',
        'killed',
        'topped-up',
        'underfunded',
        'blocked',
        'failed',
        'capped',
        'renewed',
        'not-rehearsed',
        'replaced',
      ],
    ];
    if (seeds.length >= 300) expect(hardCases.filter((event) => !seen.has(event))).toEqual([]);
  },
  60_000 + seeds.length * 600,
);

test("the simulation fails where an agreement's identity rests on its receiver", async () => {
  const { recordRead } = ContractList.prototype;
  const spy = jest
    .spyOn(ContractList.prototype, 'recordRead')
    .mockImplementation(function (holdings, offset) {
      for (const contract of holdings.contracts) contract.lineage += contract.feeReceiver ?? '';
      return recordRead.call(this, holdings, offset, new Map());
    });
  const someSeeds = Array.from({ length: 100 }, (_, index) => index + 1);
  await expect(overSeeds(someSeeds, simulate, 1)).rejects.toThrow(/promise 12|retr/);
  spy.mockRestore();
});
