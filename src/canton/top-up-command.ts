import { createHash } from 'node:crypto';
import * as z from 'zod/mini';
import type { Coin, Contract, Deposit } from '../deposits/deposit.ts';
import type { Raise } from '../deposits/raise.ts';
import { identifier } from './daml-values.ts';
import { createdEventSchema, HoldingsBuilder } from './holdings-builder.ts';
import type { Disclosure } from './scan-proxy.ts';
import { ON_LEDGER } from './templates.ts';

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
  readonly updateId: string | undefined;
  readonly trafficBytes: number | undefined;
}

export interface Receipt extends Commit {
  readonly successor: Contract | undefined;
  readonly change: Coin | undefined;
}

export const COMMAND_ID_PREFIX = 'auto-topup-';

/** One id for each contract version, whoever submits it and however often. */
export function commandIdFor({ contractId }: Deposit): string {
  return COMMAND_ID_PREFIX + createHash('sha256').update(contractId).digest('hex');
}

/** Leaves out `userId`, which the token settles, and the deduplication period, whose default is the longest. */
export function submissionBody(command: TopUpCommand): unknown {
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
    commands: {
      commandId: commandIdFor(deposit),
      submissionId: command.submissionId,
      actAs: [deposit.party],
      commands: [{ ExerciseCommand: exercise }],
      disclosedContracts: [rules, round],
    },
  };
}

export const transactionSchema = z.object({
  transaction: z.object({
    updateId: identifier,
    paidTrafficCost: z.nullish(z.number()),
    events: z.array(
      z.object({
        CreatedEvent: z.optional(createdEventSchema),
        ArchivedEvent: z.optional(z.object({ contractId: identifier })),
      }),
    ),
  }),
});

export function receiptOf({ transaction }: z.output<typeof transactionSchema>, deposit: Deposit): Receipt {
  const archived = new Set(transaction.events.map((event) => event.ArchivedEvent?.contractId));
  const created = new HoldingsBuilder(deposit.party, [deposit.kind]);
  for (const { CreatedEvent: event } of transaction.events) {
    if (event && !archived.has(event.contractId)) created.add(event);
  }
  return {
    updateId: transaction.updateId,
    trafficBytes: transaction.paidTrafficCost ?? undefined,
    successor: created.contracts[0],
    change: created.coins.sort((a, b) => b.amount.compare(a.amount))[0],
  };
}
