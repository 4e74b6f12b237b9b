// The transaction of a commit, as the JSON Ledger API gives it.
import * as z from 'zod/mini';
import { identifier } from '../daml-values.ts';
import { createdEventSchema } from '../state/holdings-builder.ts';
import { type CommandEffect, effectOf } from './effect.ts';
import type { TopUpCommand } from './top-up-command.ts';

export interface Commit {
  readonly updateId?: string | undefined;
  readonly trafficBytes?: number | undefined;
}

/** A commit, with what its transaction shows, if that is known. */
export type Receipt = Commit & Partial<CommandEffect>;

const eventSchema = z.object({
  CreatedEvent: z.optional(createdEventSchema),
  ArchivedEvent: z.optional(
    z.object({ contractId: identifier, templateId: z.string(), packageName: z.string() }),
  ),
});

export const replySchema = z.object({
  transaction: z.object({
    updateId: identifier,
    commandId: z.nullish(z.string()),
    paidTrafficCost: z.nullish(z.number()),
    events: z.array(eventSchema),
  }),
});

export function receiptOf({ transaction }: z.output<typeof replySchema>, command: TopUpCommand): Receipt {
  const { updateId, paidTrafficCost, events } = transaction;
  const archived = events.flatMap((event) => event.ArchivedEvent ?? []);
  const created = events.flatMap((event) => event.CreatedEvent ?? []);
  return {
    updateId,
    trafficBytes: paidTrafficCost ?? undefined,
    ...effectOf({ archived, created }, command),
  };
}
