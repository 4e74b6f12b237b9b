// Asks the ledger about submissions that ended in an error. unknown-outcomes.ts weighs the answers.
import type { Completion } from '../canton/completions.ts';
import type { Holdings } from '../deposits/deposit.ts';
import { asFault } from '../net/fault.ts';
import { backoffMs, sleep } from '../net/retry.ts';
import type { RunContext } from './context.ts';
import { logSettlements } from './log-lines.ts';
import type { Submission } from './unknown-outcomes.ts';

/** The completions are fetched after the read, so that they can explain every commit that it shows. */
export async function settleAfterRead(read: Holdings, context: RunContext): Promise<void> {
  const { record, signal, contractLog } = context;
  const completions = await lookUp(record.unknown.toLookUp(read.party, read), signal, context);
  // An interrupted lookup proves nothing, and `settleAtEnd` can still make it.
  if (!completions) signal.throwIfAborted();
  logSettlements(contractLog, record.recordSpentInputs(read, completions));
}

/** Before the report is written, gives each open submission its last chance to show in it. */
export async function settleAtEnd(context: RunContext): Promise<void> {
  const { config, record, cutOff } = context;
  for (let level = 0; ; level++) {
    const lookups = config.parties.map((party) => lookUp(record.unknown.toLookUp(party), cutOff, context));
    const unreadable = (await Promise.all(lookups)).includes(undefined);
    if (unreadable || !record.unknown.worthWaiting([], config.requestTimeoutMs)) return;
    // Short enough for several lookups within the grace after a signal.
    await sleep(Math.min(1000, backoffMs(config.backoff, level)), cutOff);
  }
}

/** Records what the completions say of one party's submissions. Undefined when they cannot be read. */
async function lookUp(
  submissions: readonly Submission[],
  signal: AbortSignal,
  { network, record, log, contractLog }: RunContext,
): Promise<Completion[] | undefined> {
  const [oldest] = submissions;
  if (!oldest) return [];
  let completions: Completion[];
  try {
    completions = await network.ledger.completions(oldest.command.deposit.party, oldest.offset, signal);
  } catch (error) {
    if (!signal.aborted) log.warn(`The command completions cannot be read. ${asFault(error).message}`);
    return undefined;
  }
  logSettlements(contractLog, record.recordCompletions(completions, submissions));
  return completions;
}
