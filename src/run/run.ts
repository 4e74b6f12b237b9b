import { stepsOf } from '../deposits/plan.ts';
import { asFault, Fault } from '../net/fault.ts';
import { backoffMs, sleep } from '../net/retry.ts';
import type { RunContext, RunOptions } from './context.ts';
import { startDeadline } from './deadline.ts';
import { contends, LONG_WAIT_IN_TIMEOUTS, undecided } from './doubts.ts';
import { nextPass, type Pass } from './next-pass.ts';
import { observe } from './observe.ts';
import { type Outcome, outcomeOf } from './outcome.ts';
import { lastLook } from './settle.ts';
import { RunState } from './state.ts';
import { tellOutcome } from './story.ts';
import { type PassResult, Submitter } from './submit.ts';

export const NO_OPEN_ROUND =
  'The scan proxy lists no mining round that is still active and has been open for ' +
  'MINING_ROUND_OPEN_TIME_OFFSET_SECONDS.';

/** One run: observe, plan, submit, and again after a failure. Never throws. */
export async function run(options: RunOptions): Promise<Outcome> {
  const { config } = options;
  const startedAt = Date.now();
  const state = new RunState([...config.policy.limits.keys()]);
  const { release, ...signals } = startDeadline(config.runTimeoutMs, options.interrupt);
  const context = { ...options, ...signals };
  try {
    await topUp(state, context);
  } catch (error) {
    const fault = asFault(error);
    const waiting = state.awaited !== undefined && context.signal.aborted;
    state.stop ??= waiting ? fault.with({}, [fault.message, state.awaited].join(' ')) : fault;
  }
  await lastLook(state, context);
  release();

  const { scanFault } = state;
  if (scanFault && !state.stop) {
    if (scanFault.is('credentials')) state.problems.push({ party: undefined, fault: scanFault });
    else options.log.warn(`The scan proxy is unavailable, but nothing more is due. ${scanFault.message}`);
  }
  const outcome = outcomeOf(state, options, startedAt);
  tellOutcome(outcome, options);
  return outcome;
}

async function topUp(state: RunState, context: RunContext): Promise<void> {
  const { config, log, signal } = context;
  let setbacks = 0;
  let waits = 0;

  while (!state.stop) {
    await observe(state, context);
    const pass = nextPass(state, context);
    const result = await tryPass(pass, state, context);
    if (result === undefined) return;

    if (typeof result === 'string') {
      if (result !== state.awaited) log.warn(`${result} Waiting.`);
      state.awaited = result;
      await sleep(Math.min(config.requestTimeoutMs, backoffMs(config.backoff, waits++)), signal);
      continue;
    }
    waits = 0;
    if (result.faults.length === 0 && result.unsent === 0 && !pass.othersWait) return;

    if (result.commits > 0) setbacks = 0;
    if (result.faults.some((fault) => fault.action !== 'blocked' && fault.action !== 'stop')) {
      // One contract's failures must not keep the untried ones waiting for long, unless the network is the cause.
      const grows =
        result.untried > 0
          ? result.faults.some((fault) => fault.is('congested'))
          : state.retriesUsed < config.retryBudget;
      await sleep(backoffMs(config.backoff, grows ? setbacks++ : 0), signal);
    }
  }
}

/** Submits the pass, or says what it must wait for. Undefined when nothing is left to do. */
async function tryPass(
  pass: Pass,
  state: RunState,
  context: RunContext,
): Promise<PassResult | string | undefined> {
  const { config, network, dryRun, signal } = context;
  if (mustAwaitLedger(pass, state, config.requestTimeoutMs))
    return 'The ledger has not decided on a submission yet.';
  if (pass.entries.length === 0 && !pass.lacksRound) return undefined;
  if (state.scanFault) throw state.scanFault;
  if (!pass.round) {
    if (dryRun)
      throw new Fault(NO_OPEN_ROUND, { code: 'NO_OPEN_ROUND', action: 'stop', traits: ['passing'] });
    return NO_OPEN_ROUND;
  }
  if (dryRun) return undefined;
  const rules = await network.scan.amuletRules(signal);
  if (state.dead.has(rules.contractId)) return 'The scan proxy still serves AmuletRules that are archived.';
  state.awaited = undefined;
  return new Submitter({ round: pass.round, rules }, state, context).send(pass.entries);
}

/**
 * An undecided submission gets one request timeout before it is sent again, which is harmless. It gets
 * longer when nothing else is left to do, or when going on would contend for its coin.
 */
function mustAwaitLedger(pass: Pass, state: RunState, timeoutMs: number): boolean {
  const steps = pass.entries.flatMap((entry) => stepsOf(entry.decision));
  return (
    undecided(state, timeoutMs).length > 0 ||
    undecided(state, timeoutMs * LONG_WAIT_IN_TIMEOUTS).some(
      (attempt) => steps.length === 0 || contends(attempt, steps),
    )
  );
}
