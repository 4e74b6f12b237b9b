// What reading the ledger's history costs: in requests when it is quiet, and in time and memory when it is long.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compare, PROBE, PROGRAM, show, stage } from './measure.js';

const BASELINE = fileURLToPath(new URL('history-baseline.js', import.meta.url));
export const LIMITS = { TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '1000000' };
/** Discovery, token, ledger end, contracts, credentials, rounds, rules, the rehearsal and the submission. */
const REQUESTS_WITHOUT_HISTORY = 9;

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
    `6, and at most ${REQUESTS_WITHOUT_HISTORY} + 2`,
    idle.requests === 6 && due.requests <= REQUESTS_WITHOUT_HISTORY + 2,
  );
}

/** Ten billings that an earlier run has filled, and that these many bills have emptied. */
export async function busySandbox(transactions) {
  const { sandbox, billings } = await stage({ contracts: 10, deposit: 250, coins: 1, coin: 1e6 });
  for (const billing of billings) sandbox.world.topUp(billing, 10_000, 'auto-topup-earlier');
  const fee = (95_000 / transactions).toFixed(10);
  for (let count = 0; count < transactions; count++) sandbox.world.bill(billings[count % 10], fee);
  return sandbox;
}

/** Makes each answer once, and serves it ready-made from then on, so that the sandbox's work is in no time that counts. */
function keepAnswers(sandbox, route) {
  const answers = new Map();
  sandbox.intercept(route, async (pass, { body }) => {
    if (!answers.has(body)) {
      const reply = await pass();
      const headers = { 'content-type': 'application/json' };
      answers.set(body, { ...reply, headers, body: JSON.stringify(reply.body) });
    }
    return answers.get(body);
  });
}

const READERS = [
  ['a run under both limits', { args: [PROGRAM, 'run'], settings: LIMITS, exitCode: 3 }],
  ['history', { args: [PROGRAM, 'history'] }],
  ['history --json', { args: [PROGRAM, 'history', '--json'] }],
  ['history --csv', { args: [PROGRAM, 'history', '--csv'] }],
];

/** A first run, which does not count, makes the pages. The baseline then repeats that run's requests. */
async function prepare(job, sandbox, transactions, requestsFile) {
  const ours = { ...job, sandbox, args: [...PROBE, ...job.args] };
  await compare(1, [ours]);
  const bodies = sandbox.requests('history').map(({ request }) => request.body);
  const asked = bodies.reduce((count, body) => count + JSON.parse(body).maxPageSize, 0);
  if (asked < transactions) throw new Error('Not every page was read');
  writeFileSync(requestsFile, bodies.join('\n'));
  const pages = bodies.length;
  return { ours: { ...ours, pages }, baseline: { sandbox, pages, args: [...PROBE, BASELINE, requestsFile] } };
}

export async function longHistory() {
  const folder = mkdtempSync(join(tmpdir(), 'bench-history-'));
  const [short, long] = [await busySandbox(10_000), await busySandbox(100_000)];
  try {
    for (const sandbox of [short, long]) for (const route of ['list', 'history']) keepAnswers(sandbox, route);
    for (const [name, job] of READERS) {
      const small = await prepare(job, short, 10_000, join(folder, 'short'));
      const large = await prepare(job, long, 100_000, join(folder, 'long'));
      // Both sizes take turns too, or a machine that slows down would look like growth.
      const [few, { ms, cpuMs, peakMib }, baseline] = await compare(5, [
        small.ours,
        large.ours,
        large.baseline,
      ]);
      const [growth, ratio] = [ms / few.ms, ms / baseline.ms];
      show(
        `100,000 transactions, ${name}`,
        `${ms.toFixed(0)} ms, ${growth.toFixed(1)} × the time for 10,000; baseline ${baseline.ms.toFixed(0)} ms: ${ratio.toFixed(2)} × (${(cpuMs / baseline.cpuMs).toFixed(2)} × its processor time); ${peakMib.toFixed(0)} MiB`,
        'at most 10 ×, 1.5 × and 200 MiB',
        growth <= 10 && ratio <= 1.5 && peakMib <= 200,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
    for (const sandbox of [short, long]) await sandbox.close();
  }
}
