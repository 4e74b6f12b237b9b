// Measures the built program against the sandbox, beside the baseline. Give words to run only some of it.
import { once } from 'node:events';
import { cpus } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { longHistory, quietHistory } from './history.js';
import { BASELINE, compare, PROBE, PROGRAM, show, stage, start } from './measure.js';
import {
  held,
  largeService,
  largestAnswers,
  largestRead,
  largestRun,
  longestHistory,
  manyRules,
} from './sizes.js';

async function againstBaseline(work, rounds, job, most, also) {
  const [ours, baseline] = await compare(rounds, [
    { ...job, args: [PROGRAM, 'run'] },
    { ...job, args: [BASELINE] },
  ]);
  const ratio = ours.ms / baseline.ms;
  const counts = `${ours.requests} requests (baseline ${baseline.requests}), ${ours.submissions} submissions`;
  const figures = `${ours.ms.toFixed(0)} ms, baseline ${baseline.ms.toFixed(0)} ms: ${ratio.toFixed(2)} ×; ${counts}`;
  show(work, figures, `at most ${most} ×, ${also.text}`, ratio <= most && also.check(ours));
}

async function scaling(work, command, terms, withBaseline) {
  const job = (count, args) => ({
    scene: { ...terms, contracts: count, coins: count, coin: 10_000 },
    args: [...PROBE, ...args],
  });
  const jobs = [job(1000, [PROGRAM, command]), job(10_000, [PROGRAM, command])];
  const [small, large, baseline] = await compare(5, withBaseline ? [...jobs, job(10_000, [BASELINE])] : jobs);
  const ratio = large.ms / small.ms;
  const beside = baseline
    ? `; baseline ${baseline.ms.toFixed(0)} ms, ${baseline.peakMib.toFixed(0)} MiB`
    : '';
  const figures = `${large.ms.toFixed(0)} ms, ${small.ms.toFixed(0)} ms for 1,000: ${ratio.toFixed(1)} ×; ${large.peakMib.toFixed(0)} MiB${beside}`;
  show(
    `10,000 contracts and 10,000 coins, ${work}`,
    figures,
    'at most 10 ×, at most 200 MiB',
    ratio <= 10 && large.peakMib <= 200,
  );
}

async function issuedCredentials() {
  const { sandbox } = await stage({ contracts: 1, deposit: 5000, coins: 1, coin: 1e6 });
  const { ISSUER } = sandbox.environment();
  for (let count = 0; count < 10_000; count++)
    sandbox.world.addCredential(`c${count}`, `customer${count}::1220ab`, ISSUER);
  const [{ ms, peakMib, requests }] = await compare(3, [{ sandbox, args: [...PROBE, PROGRAM, 'run'] }]);
  await sandbox.close();
  const figures = `${ms.toFixed(0)} ms, ${requests} requests, ${peakMib.toFixed(0)} MiB`;
  show('a party that has issued 10,000 credentials', figures, 'at most 200 MiB', peakMib <= 200);
}

async function service() {
  const { sandbox, billings } = await stage({ contracts: 10, deposit: 5000, coins: 1, coin: 1e9 });
  sandbox.intercept('end', (pass) => {
    sandbox.world.bill(billings[0], 9500);
    return pass();
  });
  const settings = {
    AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *',
    CLOCK_SPEED: '40',
    REQUEST_TIMEOUT_SECONDS: '600',
    PUSHGATEWAY_URL: sandbox.origin,
  };
  // The optimising compilers add code to the heap for thousands of runs, which would mask a small leak.
  const flags = ['--expose-gc', '--no-opt', '--no-sparkplug'];
  const { child, probes } = start(sandbox, [...flags, ...PROBE, PROGRAM, 'daemon'], settings);
  const deadline = Date.now() + 300_000;
  async function after(runs) {
    while (sandbox.participant.commits.length < runs) {
      if (child.exitCode !== null || Date.now() > deadline)
        throw new Error(`The service did not make ${runs} runs`);
      await delay(5);
    }
    child.kill('SIGUSR2');
    return { ...JSON.parse((await once(probes, 'line'))[0]), sockets: sandbox.sockets.size };
  }
  try {
    const [early, late] = [await after(1000), await after(2000)];
    const pair = (key, digits) => `${early[key].toFixed(digits)} then ${late[key].toFixed(digits)}`;
    show(
      'the service, after 1,000 and after 2,000 runs of one top-up each',
      `heap ${pair('heapMib', 1)} MiB, resident ${pair('rssMib', 0)} MiB, sockets ${pair('sockets', 0)}`,
      'the heap grows by at most 0.1 MiB, no more sockets',
      late.heapMib - early.heapMib <= 0.1 && late.sockets <= early.sockets,
    );
  } finally {
    child.kill();
    await sandbox.close();
  }
}

const due = { contracts: 48, deposit: 250 };
const exactly48 = { text: 'exactly 48 submissions', check: ({ submissions }) => submissions === 48 };
const BENCHMARKS = {
  idle: () =>
    againstBaseline(
      'nothing due, 48 contracts',
      31,
      { scene: { contracts: 48, deposit: 5000, coins: 1, coin: 1e6 } },
      1.5,
      {
        text: '6 requests',
        check: ({ requests }) => requests === 6,
      },
    ),
  chain: () =>
    againstBaseline(
      '48 due, one coin, 100 ms a commit',
      3,
      { scene: { ...due, coins: 1, coin: 1e6, commitMs: 100 }, commits: 48 },
      1.15,
      exactly48,
    ),
  parallel: () =>
    againstBaseline(
      '48 due, 48 coins, 200 ms a commit, TOPUP_CONCURRENCY=8',
      3,
      {
        scene: { ...due, coins: 48, coin: 10_000, commitMs: 200 },
        settings: { TOPUP_CONCURRENCY: '8' },
        commits: 48,
      },
      0.2,
      exactly48,
    ),
  pages: () => scaling('nothing due, in pages', 'run', { deposit: 5000 }, true),
  stream: () => scaling('nothing due, by WebSocket', 'run', { deposit: 5000, version: '3.4.11' }, false),
  planning: () => scaling('all due, planned by status', 'status', { deposit: 250 }, false),
  credentials: issuedCredentials,
  quiet: quietHistory,
  history: longHistory,
  service,
  held,
  rules: manyRules,
  'largest-read': largestRead,
  'largest-run': largestRun,
  'longest-history': longestHistory,
  'largest-answers': largestAnswers,
  'large-service': largeService,
};

const wanted = process.argv.slice(2);
const unknown = wanted.filter((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown.length > 0) {
  console.error(`No benchmark ${unknown.join(', ')}. There are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
console.log(
  `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. The ledger is simulated, on loopback.\n`,
);
for (const name of wanted.length > 0 ? wanted : Object.keys(BENCHMARKS)) await BENCHMARKS[name]();
