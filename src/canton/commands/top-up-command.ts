import { createHash, randomUUID } from 'node:crypto';
import * as z from 'zod/mini';
import { type Cc, sum } from '../../deposits/amount.ts';
import type { Effect } from '../../deposits/check.ts';
import { type Coin, type Deposit, type Holdings, isDeposit, userServiceFor } from '../../deposits/deposit.ts';
import { earliestEndOf } from '../../deposits/locks.ts';
import type { Raise } from '../../deposits/raise.ts';
import { identifier } from '../daml-values.ts';
import { createdEventSchema, HoldingsBuilder } from '../state/holdings-builder.ts';
import type { Disclosure, OpenRound } from '../scan-proxy.ts';
import { ON_LEDGER } from '../templates.ts';

export interface TopUpCommand {
  /** The version that the command consumes. */
  readonly deposit: Deposit;
  readonly raise: Raise;
  readonly coins: readonly Coin[];
  readonly userServiceId: string | undefined;
  readonly rules: Disclosure;
  readonly round: Disclosure;
  readonly submissionId: string;
}

export interface Commit {
  readonly updateId?: string | undefined;
  readonly trafficBytes?: number | undefined;
}

/** A commit, with what its transaction shows. */
export interface Receipt extends Commit, Effect {
  /** Undefined where the transaction is not known. */
  readonly archived?: ReadonlySet<string>;
  readonly change?: Coin | undefined;
}

export function commandFor(
  deposit: Deposit,
  raise: Raise,
  coins: readonly Coin[],
  holdings: Holdings,
  { rules, round }: { readonly rules: Disclosure; readonly round: OpenRound },
): TopUpCommand {
  const userServiceId = deposit.needsUserService ? userServiceFor(deposit, holdings)?.contractId : undefined;
  return { deposit, raise, coins, userServiceId, rules, round: round.disclosure, submissionId: randomUUID() };
}

export function consumedBy({ deposit, coins }: TopUpCommand): string[] {
  return [deposit.contractId, ...deposit.lockedCoinIds, ...coins.map((coin) => coin.contractId)];
}

/** Equal for two commands that ask the same of the ledger. */
export function fingerprintOf(command: TopUpCommand): string {
  const { round, rules, raise } = command;
  return [...consumedBy(command), round.contractId, rules.contractId, raise.after.toString()].join();
}

export const COMMAND_ID_PREFIX = 'auto-topup-';

/** One id for each contract version, whoever submits it and however often. */
export function commandIdFor({ contractId }: Deposit): string {
  return COMMAND_ID_PREFIX + createHash('sha256').update(contractId).digest('hex');
}

/** Leaves out the deduplication period, whose default is the longest. Without a `userId`, the token settles it. */
export function submissionBody(command: TopUpCommand, userId?: string): unknown {
  return { commands: { ...commandFields(command), submissionId: command.submissionId, userId } };
}

/** The same command, to be interpreted only. The participant wants every one of these fields. */
export function rehearsalBody(command: TopUpCommand, userId = ''): unknown {
  const synchronizerId = command.round.synchronizerId || command.rules.synchronizerId;
  const rest = {
    userId,
    readAs: [],
    synchronizerId,
    packageIdSelectionPreference: [],
    verboseHashing: false,
  };
  return { ...commandFields(command), ...rest };
}

function commandFields(command: TopUpCommand): object {
  const { deposit, raise, rules, round } = command;
  const exercise = ON_LEDGER[deposit.kind].topUp({
    ...raise,
    contractId: deposit.contractId,
    userServiceId: command.userServiceId,
    coinCids: command.coins.map((coin) => coin.contractId),
    transferContext: {
      amuletRules: rules.contractId,
      openMiningRound: round.contractId,
      featuredAppRight: null,
    },
  });
  return {
    commandId: commandIdFor(deposit),
    actAs: [deposit.party],
    commands: [{ ExerciseCommand: exercise }],
    disclosedContracts: [rules, round],
  };
}

const eventSchema = z.object({
  CreatedEvent: z.optional(createdEventSchema),
  ArchivedEvent: z.optional(z.object({ contractId: identifier })),
});
const fields = {
  updateId: identifier,
  commandId: z.nullish(z.string()),
  paidTrafficCost: z.nullish(z.number()),
  events: z.array(eventSchema),
};
export const replySchema = z.object({ transaction: z.object(fields) });

export function receiptOf({ transaction }: z.output<typeof replySchema>, command: TopUpCommand): Receipt {
  const { updateId, paidTrafficCost, events } = transaction;
  const { deposit, coins } = command;
  const archived = new Set(events.flatMap((event) => event.ArchivedEvent?.contractId ?? []));
  const created = new HoldingsBuilder(deposit.party, [deposit.kind]);
  for (const { CreatedEvent: event } of events) {
    if (event && !archived.has(event.contractId)) created.add(event);
  }
  const successor =
    created.contracts.find(isDeposit) ?? (archived.has(deposit.contractId) ? undefined : deposit);
  const worth = (all: readonly Coin[]): Cc => sum(all.map((coin) => coin.amount));
  return {
    updateId,
    trafficBytes: paidTrafficCost ?? undefined,
    archived,
    successor,
    lockEndsAt: successor && earliestEndOf(successor, created),
    change: created.coins.sort((a, b) => b.amount.compare(a.amount))[0],
    cost: worth(coins.filter((coin) => archived.has(coin.contractId))).minus(worth(created.coins)),
  };
}
