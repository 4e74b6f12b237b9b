import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { startSandbox } from '../dist/sandbox.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const PROGRAM = here('../bin/canton-auto-topup.js');
export const BASELINE = here('baseline.js');
export const PROBE = ['--import', new URL('probe.js', import.meta.url).href];

/** On the image's Node, every process runs with the image's settings. On another, it runs as an installed package does. */
function imageSettings() {
  const dockerfile = readFileSync(here('../Dockerfile'), 'utf8');
  if (!dockerfile.includes(`RUNTIME_IMAGE=node:${parseInt(process.versions.node)}-`)) return {};
  const variables = [...dockerfile.matchAll(/^ENV (?!PATH)(\w+)="(.*)"/gm)];
  return Object.fromEntries(variables.map(([, name, value]) => [name, value]));
}

export function show(work, figures, target, met) {
  console.log(`${work}\n  ${figures}\n  ${met ? 'met' : 'MISSED'}: ${target}`);
}

export async function stage({
  contracts,
  deposit,
  coins,
  coin,
  commitMs = 0,
  version = '3.5.10',
  ageMs = 0,
}) {
  const sandbox = await startSandbox();
  const { world } = sandbox;
  sandbox.ledger.version = version;
  sandbox.participant.commitMs = commitMs;
  sandbox.store.clockSkewMs = -ageMs;
  world.addUserService();
  for (let count = 0; count < coins; count++) world.addCoin(coin + count);
  const billings = Array.from({ length: contracts }, (_, index) =>
    world.addBilling({ credentialId: `c${index}`, deposit }),
  );
  return { sandbox, billings };
}

export function start(sandbox, args, settings = {}) {
  const env = {
    ...sandbox.environment(),
    ...imageSettings(),
    ENABLE_CREDENTIAL_BILLING_TOPUP: 'true',
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '1000',
    CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '10000',
    ...settings,
  };
  const child = spawn(process.execPath, args, {
    env,
    cwd: tmpdir(),
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  child.stdout.resume();
  child.stderr.resume();
  return { child, probes: createInterface({ input: child.stdio[3] }) };
}

/** One process, from spawn to exit, against a fresh sandbox unless it only reads. It must have done the work. */
async function sample({ scene, args, settings, commits = 0, exitCode = 0, pages, ...given }) {
  const { sandbox } = scene ? await stage(scene) : given;
  sandbox.exchanges.length = 0;
  const startedAt = performance.now();
  const { child, probes } = start(sandbox, args, settings);
  let probe = {};
  probes.on('line', (line) => (probe = JSON.parse(line)));
  const [code] = await once(child, 'close');
  const ms = performance.now() - startedAt;
  if (scene) await sandbox.close();
  if (pages && sandbox.requests('history').length !== pages)
    throw new Error(`${args.join(' ')}: not every page was read`);
  if (code !== exitCode || sandbox.participant.commits.length !== commits) {
    throw new Error(
      `${args.join(' ')}: exit code ${code}, ${sandbox.participant.commits.length} of ${commits} commits`,
    );
  }
  return {
    ms,
    cpuMs: probe.cpuMs,
    peakMib: probe.peakMib,
    requests: sandbox.exchanges.length,
    submissions: sandbox.requests('submit').length,
  };
}

/** Takes the jobs in turn, so that drift hits all alike. Gives each one's median times, and the worst of the rest. */
export async function compare(rounds, jobs) {
  const samples = jobs.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, job] of jobs.entries()) samples[index].push(await sample(job));
  }
  return samples.map((all) => {
    const worst = (key) => Math.max(...all.map((each) => each[key]));
    const median = (key) => all.map((each) => each[key]).sort((a, b) => a - b)[Math.floor(rounds / 2)];
    return {
      ms: median('ms'),
      cpuMs: median('cpuMs'),
      peakMib: worst('peakMib'),
      requests: worst('requests'),
      submissions: worst('submissions'),
    };
  });
}
