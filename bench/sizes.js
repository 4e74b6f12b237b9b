// The largest work that the program takes, which must fit the chart's memory.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { busySandbox, LIMITS } from './history.js';
import { compare, PROBE, PROGRAM, show, stage, start } from './measure.js';

/** The chart's memory limit. */
const CHART_MIB = 384;

const argsOf = (...command) => [...PROBE, PROGRAM, ...command];

/** Gives `work` a folder, and the settings for a chat and a Pushgateway that take everything. */
async function withMonitoring(work) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-sizes-'));
  const server = createServer((request, response) => request.resume().on('end', () => response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const alerts = {
    ALERT_WEBHOOK_URL: `${url}/hook`,
    ALERT_REPEAT_HOURS: '24',
    ALERT_STATE_FILE: join(folder, 'state'),
  };
  try {
    await work({ ...LIMITS, ...alerts, PUSHGATEWAY_URL: url }, folder);
  } finally {
    server.closeAllConnections();
    server.close();
    rmSync(folder, { recursive: true });
  }
}

/** Billings that an earlier run has filled, and that a bill has emptied again. */
async function heldSandbox(contracts) {
  const { sandbox, billings } = await stage({
    contracts,
    deposit: 250,
    coins: 1,
    coin: 1e9,
    ageMs: 100 * 3_600_000,
  });
  // Their first versions are then older than the history that is read, so each must be looked up.
  sandbox.store.clockSkewMs = 0;
  sandbox.scan.replaceRounds();
  for (const billing of billings) {
    sandbox.world.topUp(billing, 1250, 'auto-topup-earlier');
    sandbox.world.bill(billing, 1000);
  }
  return sandbox;
}

/** The maximum is what those billings were filled to, so their cooldown leaves nothing. */
const HELD = { CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '1250', MAX_AMULET_PER_DAY: '1e9' };

async function measure(work, sandbox, job, mostMib, rounds = 2) {
  const [{ ms, peakMib, requests }] = await compare(rounds, [{ sandbox, ...job }]);
  show(
    work,
    `${ms.toFixed(0)} ms, ${requests} requests, ${peakMib.toFixed(0)} MiB`,
    `at most ${mostMib} MiB`,
    peakMib <= mostMib,
  );
}

export const held = () =>
  withMonitoring(async (settings) => {
    const sandbox = await heldSandbox(10_000);
    const job = { args: argsOf('run'), settings: { ...settings, ...HELD }, exitCode: 3 };
    await measure('10,000 held, with alerts and metrics', sandbox, job, 300);
    await measure('the same with --json', sandbox, { ...job, args: argsOf('run', '--json') }, 300);
    await sandbox.close();
  });

/** With 12,000 deposits and their locks, these fill one read. */
function addSmallCoins({ world }) {
  for (let count = 0; count < 25_990; count++) world.addCoin(1);
}

export const largestRead = () =>
  withMonitoring(async (settings) => {
    const sandbox = await heldSandbox(12_000);
    addSmallCoins(sandbox);
    const job = { args: argsOf('run'), settings: { ...settings, ...HELD }, exitCode: 3 };
    await measure('the largest read: 12,000 held among 50,000 contracts and coins', sandbox, job, CHART_MIB);
    await sandbox.close();
  });

/** After each failure the run reads again. The last time, it also remembers nearly all of its commits. */
export const largestRun = () =>
  withMonitoring(async (settings) => {
    const { sandbox } = await stage({ contracts: 12_000, deposit: 250, coins: 1, coin: 1e9 });
    addSmallCoins(sandbox);
    let submissions = 0;
    sandbox.intercept('submit', (pass) =>
      [20, 6000, 11_900].includes(++submissions) ? { status: 429, body: 'Too many requests' } : pass(),
    );
    const job = {
      args: argsOf('run'),
      settings: { ...settings, MAX_AMULET_PER_DAY: '1e9' },
      commits: 12_000,
    };
    await measure(
      'the largest read, with all 12,000 topped up and three retries',
      sandbox,
      job,
      CHART_MIB,
      1,
    );
    await sandbox.close();
  });

export async function longestHistory() {
  const sandbox = await busySandbox(199_900);
  await measure(
    'the longest history: 200,000 transactions',
    sandbox,
    { args: argsOf('history', '--json') },
    CHART_MIB,
  );
  await sandbox.close();
}

export async function largestAnswers() {
  const { sandbox } = await stage({ contracts: 1, deposit: 250, coins: 1, coin: 1e6 });
  // Nothing but empty nodes, which take the most memory for their size.
  const nodes = Buffer.alloc(786_000, Buffer.from([0x1a, 0]));
  const preparedTransaction = Buffer.concat([Buffer.from([0x0a, 0xd0, 0xfc, 0x2f]), nodes]).toString(
    'base64',
  );
  sandbox.intercept('prepare', () => ({ status: 200, body: { preparedTransaction } }));
  // One character beyond Latin-1 doubles the memory of the whole text.
  const text = `${'x'.repeat(33_400_000)}€`;
  sandbox.intercept('list', async (pass, { body }) => {
    const reply = await pass();
    // The credentials come by the same route, and would be a second such answer.
    if (body.includes('Credential:Credential')) return reply;
    return { ...reply, body: [...reply.body, { workflowId: text }] };
  });
  const job = { args: argsOf('run'), settings: { REQUIRE_REHEARSAL: 'true' }, exitCode: 3 };
  await measure('an answer of 32 MiB, and a malformed rehearsal of 1 MiB', sandbox, job, CHART_MIB);
  await sandbox.close();
}

export const manyRules = () =>
  withMonitoring(async (_, folder) => {
    const job = (rules, contracts) => {
      const path = join(folder, `${rules}.yaml`);
      const lines = Array.from(
        { length: rules },
        (_, index) => `  - { match: { name: "*c${index}" }, min: 900 }\n`,
      );
      writeFileSync(path, `rules:\n${lines.join('')}`);
      const scene = { contracts, deposit: 5000, coins: 1, coin: 1e6 };
      return { scene, args: argsOf('run'), settings: { TOPUP_RULES_FILE: path } };
    };
    const [small, large] = await compare(3, [job(400, 500), job(4000, 5000)]);
    const ratio = large.cpuMs / small.cpuMs;
    const figures = `${large.cpuMs.toFixed(0)} ms of processor time: ${ratio.toFixed(1)} ×; ${large.peakMib.toFixed(0)} MiB`;
    show('4,000 patterns and 5,000 contracts, against 400 and 500', figures, 'at most 10 ×', ratio <= 10);
  });

export const largeService = () =>
  withMonitoring(async (settings) => {
    const { sandbox } = await stage({ contracts: 10_000, deposit: 5000, coins: 10_000, coin: 10_000 });
    const schedule = { AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *' };
    const { child, probes } = start(sandbox, argsOf('daemon'), { ...settings, ...schedule });
    const peaks = [];
    for (const runs of [5, 10, 20, 30]) {
      while (sandbox.requests('end').length <= runs) {
        if (child.exitCode !== null || child.signalCode)
          throw new Error(`The service did not make ${runs} runs`);
        // The sandbox keeps every answer.
        for (const exchange of sandbox.exchanges) exchange.reply = undefined;
        await delay(200);
      }
      child.kill('SIGUSR2');
      peaks.push(JSON.parse((await once(probes, 'line'))[0]).peakMib);
    }
    child.kill();
    await sandbox.close();
    show(
      'the service with 10,000 contracts and coins: its peak after 5, 10, 20 and 30 runs',
      `${peaks.map((mib) => mib.toFixed(0)).join(', ')} MiB`,
      `at most ${CHART_MIB} MiB, and at most 5% more in the last ten runs`,
      peaks[3] <= Math.min(CHART_MIB, peaks[2] * 1.05),
    );
  });
