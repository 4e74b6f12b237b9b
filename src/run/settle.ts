// Finds out what became of submissions that ended in an error.
import type { Completion } from '../canton/completions.ts';
import { COMMAND_ID_PREFIX, commandIdFor } from '../canton/top-up-command.ts';
import { type Holdings, isDeposit } from '../deposits/deposit.ts';
import { asFault } from '../net/fault.ts';
import { backoffMs, sleep } from '../net/retry.ts';
import type { RunContext } from './context.ts';
import { LONG_WAIT_IN_TIMEOUTS, mayCommit, undecided } from './doubts.ts';
import { sameLineage } from './entries.ts';
import type { Attempt, RunState } from './state.ts';
import { tellCommit, tellFailure } from './story.ts';

/** Closes the party's attempts that a fresh read, and the completions read after it, account for. */
export async function settle(holdings: Holdings, state: RunState, context: RunContext): Promise<void> {
  const attempts = attemptsOf(holdings.party, state);
  if (attempts.length === 0) return;
  const active = new Set([...holdings.contracts, ...holdings.coins].map((item) => item.contractId));
  const inputsOf = ({ command }: Attempt): string[] =>
    [command.deposit, ...command.coins].map((item) => item.contractId);
  const allSpent = (attempt: Attempt): boolean => !inputsOf(attempt).some((id) => active.has(id));

  // Even a plain error can hide a commit, since the transaction is fetched after it.
  const suspects = attempts.filter((attempt) => mayCommit(attempt) || allSpent(attempt));
  const completions = await consultCompletions(suspects, state, context, context.signal);
  // Completions can be late or unavailable. A risen deposit then tells, unless another run is seen at work.
  const ownUpdates = new Set(state.entries.flatMap((entry) => entry.updateIds));
  const anotherRun = completions?.some(
    ({ commandId, updateId }) =>
      commandId.startsWith(COMMAND_ID_PREFIX) && updateId && !ownUpdates.has(updateId),
  );

  for (const attempt of attemptsOf(holdings.party, state)) {
    if (!state.attempts.has(attempt)) continue;
    if (mayCommit(attempt) && inputsOf(attempt).every((id) => active.has(id))) continue;
    state.attempts.delete(attempt);
    if (!allSpent(attempt) || attempt.fault.is('duplicate')) continue;
    const rose = !anotherRun && depositRose(attempt, holdings, state);
    const twinMoved = state.entries.some(
      (entry) =>
        entry !== attempt.entry &&
        sameLineage(entry.contract, attempt.command.deposit) &&
        entry.contract.party === holdings.party &&
        !active.has(entry.contract.contractId),
    );
    if (rose && mayCommit(attempt) && !twinMoved) {
      const commit = { updateId: undefined, trafficBytes: undefined };
      state.credit(attempt, commit);
      tellCommit(context.story, attempt, commit, true);
    } else if (rose || (mayCommit(attempt) && !completions)) {
      // Nothing can tell whether it committed, so the report does not claim it, but the limit counts it.
      state.locked = state.locked.plus(attempt.step.added);
    }
  }
}

/** Before the report is written, gives each open attempt its last chance to show in it. */
export async function lastLook(state: RunState, context: RunContext): Promise<void> {
  const { config, cutOff } = context;
  for (let level = 0; state.attempts.size > 0; level++) {
    const answers = await Promise.all(
      config.parties.map((party) => consultCompletions(attemptsOf(party, state), state, context, cutOff)),
    );
    const awaited = undecided(state, config.requestTimeoutMs * LONG_WAIT_IN_TIMEOUTS);
    if (answers.includes(undefined) || awaited.length === 0) return;
    // Short enough for several looks within the grace after a signal.
    await sleep(Math.min(1000, backoffMs(config.backoff, level)), cutOff);
  }
}

function attemptsOf(party: string, state: RunState): Attempt[] {
  return [...state.attempts].filter(({ command }) => command.deposit.party === party);
}

/** Closes the attempts that the completions decide. Undefined when the ledger would not say. */
async function consultCompletions(
  attempts: readonly Attempt[],
  state: RunState,
  context: RunContext,
  signal: AbortSignal,
): Promise<Completion[] | undefined> {
  const [oldest] = attempts;
  if (!oldest) return [];
  let completions: Completion[];
  try {
    completions = await context.network.ledger.completions(
      oldest.command.deposit.party,
      oldest.offset,
      signal,
    );
  } catch (error) {
    // An interrupted look proves nothing, and the last look can still make it.
    if (signal === context.signal) signal.throwIfAborted();
    if (!signal.aborted)
      context.log.warn(`The command completions cannot be read. ${asFault(error).message}`);
    return undefined;
  }
  const named = attempts.map((attempt) => ({ attempt, commandId: commandIdFor(attempt.command.deposit) }));
  for (const completion of completions) {
    const concerned = named
      .filter(
        ({ attempt, commandId }) => commandId === completion.commandId && attempt.offset < completion.offset,
      )
      .map(({ attempt }) => attempt)
      .filter((attempt) => state.attempts.has(attempt));
    apply(completion, concerned, state, context);
  }
  return completions;
}

function apply(
  completion: Completion,
  concerned: Attempt[],
  state: RunState,
  { story, network }: RunContext,
): void {
  const { submissionId, rejection } = completion;
  // A run beside this one has the same command id, but not the same submission id.
  const own = concerned.find(({ command, fault }) =>
    submissionId === undefined ? !rejection && !fault.is('duplicate') : command.submissionId === submissionId,
  );
  for (const attempt of concerned) {
    if (!rejection || attempt === own || attempt.fault.is('duplicate')) state.attempts.delete(attempt);
    if (!rejection) state.dead.add(attempt.command.deposit.contractId);
  }
  if (own && !rejection) {
    state.credit(own, completion);
    tellCommit(story, own, completion, true);
  } else if (own && rejection && mayCommit(own)) {
    state.learn(own, rejection, network.ledger.now());
    tellFailure(story, own, rejection);
  }
}

/** A bill only lowers a deposit, so a successor that holds more has been topped up. */
function depositRose({ command: { deposit }, step }: Attempt, holdings: Holdings, state: RunState): boolean {
  const known = new Set(state.entries.map((entry) => entry.contract.contractId));
  return holdings.contracts.some(
    (contract) =>
      isDeposit(contract) &&
      !known.has(contract.contractId) &&
      sameLineage(contract, deposit) &&
      contract.locked.above(deposit.locked) &&
      !contract.locked.above(step.after),
  );
}
