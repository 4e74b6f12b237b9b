// Transactions as the history gives them, and the steps from one contract version to the next that they hold.
import * as z from 'zod/mini';
import type { Purpose } from '../deposits/change.ts';
import type { Kind } from '../deposits/deposit.ts';
import { identifier, offsetValue, timeValue } from './daml-values.ts';
import { type CreatedEvent, createdEventSchema } from './holdings-builder.ts';
import { kindOf, ON_LEDGER } from './templates.ts';

const exercisedSchema = z.object({
  contractId: identifier,
  templateId: z.string(),
  packageName: z.string(),
  choice: z.string(),
  consuming: z.boolean(),
  lastDescendantNodeId: z.number(),
});
const eventSchema = z.object({
  CreatedEvent: z.optional(z.extend(createdEventSchema, { nodeId: z.number() })),
  ExercisedEvent: z.optional(exercisedSchema),
});

export const transactionSchema = z.object({
  updateId: identifier,
  commandId: z.nullish(z.string()),
  offset: offsetValue,
  recordTime: timeValue,
  events: z.array(eventSchema),
});

export type Transaction = z.output<typeof transactionSchema>;

/** A version that was consumed, its successor, or both. */
export interface Succession {
  readonly kind: Kind;
  readonly consumed?: z.output<typeof exercisedSchema>;
  readonly purpose?: Purpose | undefined;
  created?: CreatedEvent;
}

/**
 * In the transaction's order. A successor is made within the choice that consumes its predecessor. The exception is a
 * plain `Archive`: another contract's choice ends the version and then makes the next, as when new terms are accepted.
 */
export function successionsIn({ events }: Transaction): Succession[] {
  const successions: Succession[] = [];
  for (const { CreatedEvent: created, ExercisedEvent: exercised } of events) {
    const event = created ?? exercised;
    const kind = event && kindOf(event);
    if (!kind) continue;
    if (exercised?.consuming)
      successions.push({
        kind,
        consumed: exercised,
        purpose: ON_LEDGER[kind].purposes.get(exercised.choice),
      });
    if (!created) continue;
    const begun = successions.findLast((each) => {
      const { consumed } = each;
      if (!consumed || each.created || each.kind !== kind) return false;
      return created.nodeId <= consumed.lastDescendantNodeId || consumed.choice === 'Archive';
    });
    if (begun) begun.created = created;
    else successions.push({ kind, created });
  }
  return successions;
}
