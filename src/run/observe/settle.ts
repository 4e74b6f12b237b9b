// Asks the ledger about submissions that ended in an error. unknown-outcomes.ts weighs the answers.
import type { Completion } from '../../canton/commands/completions.ts';
import { commandIdFor } from '../../canton/commands/top-up-command.ts';
import { type Holdings, idsOf } from '../../deposits/contracts/deposit.ts';
import { asFault } from '../../net/fault.ts';
import { backoffMs, sleep } from '../../net/retry.ts';
import type { RunContext } from '../context.ts';
import { logSettlements } from '../log-lines.ts';
import type { Submission } from '../record/submission.ts';

/** The completions are fetched after the read, so that they can explain every commit that it shows. */
export async function lookUpAfterRead(read: Holdings, context: RunContext): Promise<Completion[]> {
  const { record, signal } = context;
  const completions = await lookUp(record.unknown.toLookUp(read.party, read), signal, context);
  // An interrupted lookup proves nothing, and `settleAtEnd` can still make it.
  if (!completions) signal.throwIfAborted();
  const listed = new Set(idsOf(read.contracts));
  for (const submission of record.unknown.toLookUp(read.party, read)) {
    if (!listed.has(submission.command.deposit.contractId)) await findReceipt(submission, context);
  }
  return completions ?? [];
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
  context: RunContext,
): Promise<Completion[] | undefined> {
  const { network, record, log, contractLog } = context;
  const [oldest] = submissions;
  if (!oldest) return [];
  let completions: Completion[];
  try {
    completions = await network.ledger.completions(oldest.command.deposit.party, oldest.offset, signal);
  } catch (error) {
    if (!signal.aborted) log.warn(`The command completions cannot be read. ${asFault(error).message}`);
    return undefined;
  }
  const commits = new Map(
    completions.filter(({ rejection }) => !rejection).map((each) => [each.commandId, each]),
  );
  for (const submission of submissions) {
    const commit = commits.get(commandIdFor(submission.command));
    if (commit) await findReceipt(submission, context, commit.offset);
  }
  logSettlements(contractLog, record.recordCompletions(completions, submissions));
  return completions;
}

/** A commit is checked by its own transaction. The contract as read may have been billed since. */
async function findReceipt(
  submission: Submission,
  { network, record, log, cutOff }: RunContext,
  offset?: number,
): Promise<void> {
  try {
    const receipt = await network.history.receipt(submission.command, cutOff, offset);
    record.recordReceipt(submission, receipt ?? 'none');
  } catch (error) {
    if (!cutOff.aborted) log.warn(`The transaction of a commit cannot be read. ${asFault(error).message}`);
  }
}
