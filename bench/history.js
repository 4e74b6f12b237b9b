// What reading the ledger's history costs: in requests when it is quiet, and in time and memory when it is long.
import { fileURLToPath } from 'node:url';
import { compare, PROBE, PROGRAM, show, stage } from './measure.js';

const BASELINE = fileURLToPath(new URL('history-baseline.js', import.meta.url));
const LIMITS = { TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '1000000' };
/** Discovery, token, ledger end, contracts, rounds, rules and the submission. */
const REQUESTS_WITHOUT_HISTORY = 7;

export async function quietHistory() {
  const job = (deposit, commits) => ({
    scene: { contracts: 1, deposit, coins: 1, coin: 1e6 },
    settings: LIMITS,
    args: [PROGRAM, 'run'],
    commits,
  });
  const [idle, due] = await compare(1, [job(5000, 0), job(250, 1)]);
  show(
    'both limits set, with a quiet history',
    `${idle.requests} requests with nothing due, ${due.requests} with one top-up`,
    `5, and at most ${REQUESTS_WITHOUT_HISTORY} + 3`,
    idle.requests === 5 && due.requests <= REQUESTS_WITHOUT_HISTORY + 3,
  );
}

/** Ten billings that an earlier run has filled, and that these many bills have emptied. */
async function busySandbox(transactions) {
  const { sandbox, billings } = await stage({ contracts: 10, deposit: 250, coins: 1, coin: 1e6 });
  for (const billing of billings) sandbox.world.topUp(billing, 10_000, 'auto-topup-earlier');
  const fee = String(95_000 / transactions);
  for (let count = 0; count < transactions; count++) sandbox.world.bill(billings[count % 10], fee);
  // The sandbox would keep every page that it has sent.
  sandbox.intercept('history', (pass) => {
    for (const exchange of sandbox.exchanges) delete exchange.reply;
    return pass();
  });
  return sandbox;
}

const READERS = [
  ['a run under both limits', { args: [PROGRAM, 'run'], settings: LIMITS, exitCode: 3 }],
  ['history', { args: [PROGRAM, 'history'] }],
  ['history --json', { args: [PROGRAM, 'history', '--json'] }],
  ['history --csv', { args: [PROGRAM, 'history', '--csv'] }],
];

export async function longHistory() {
  const jobsFor = async (transactions) => {
    const shared = { sandbox: await busySandbox(transactions), pages: Math.ceil(transactions / 500) + 1 };
    const jobs = [...READERS.map(([, job]) => job), { args: [BASELINE] }];
    return jobs.map((job) => ({ ...job, ...shared, args: [...PROBE, ...job.args] }));
  };
  // Both sizes take turns too, or a machine that slows down would look like growth.
  const [short, long] = [await jobsFor(10_000), await jobsFor(100_000)];
  const results = await compare(5, [...short, ...long]);
  for (const [{ sandbox }] of [short, long]) await sandbox.close();
  const [small, large, baseline] = [
    results.slice(0, short.length),
    results.slice(short.length),
    results.at(-1),
  ];
  READERS.forEach(([name], index) => {
    const { ms, peakMib } = large[index];
    const [growth, ratio] = [ms / small[index].ms, ms / baseline.ms];
    show(
      `100,000 transactions, ${name}`,
      `${ms.toFixed(0)} ms, ${growth.toFixed(1)} × the time for 10,000; baseline ${baseline.ms.toFixed(0)} ms: ${ratio.toFixed(2)} ×; ${peakMib.toFixed(0)} MiB`,
      'at most 10 ×, 1.5 × and 200 MiB',
      growth <= 10 && ratio <= 1.5 && peakMib <= 200,
    );
  });
}
