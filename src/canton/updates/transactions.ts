// Transactions as the history gives them, and the steps from one contract version to the next that they hold.
import * as z from 'zod/mini';
import type { Purpose } from '../../deposits/change.ts';
import type { Kind } from '../../deposits/deposit.ts';
import { identifier, offsetValue, timeValue } from '../daml-values.ts';
import { createdEventSchema } from '../state/holdings-builder.ts';
import { kindOf, ON_LEDGER } from '../templates.ts';

const exercisedSchema = z.object({
  contractId: identifier,
  templateId: z.string(),
  packageName: z.string(),
  choice: z.string(),
  consuming: z.boolean(),
  lastDescendantNodeId: z.number(),
});
const createdSchema = z.extend(createdEventSchema, { nodeId: z.number() });
const eventSchema = z.object({
  CreatedEvent: z.optional(createdSchema),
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
  readonly created?: z.output<typeof createdSchema> | undefined;
}

/**
 * In the transaction's order. A successor is made within the choice that consumes its predecessor. The exception is a
 * plain `Archive`: another choice ends the version and makes the next, in either order, as when new terms are accepted.
 */
export function successionsIn({ events }: Transaction): Succession[] {
  const successions: Succession[] = [];
  for (const { CreatedEvent: created, ExercisedEvent: exercised } of events) {
    const event = created ?? exercised;
    const kind = event && kindOf(event);
    if (!kind || (!created && !exercised?.consuming)) continue;
    const half = exercised
      ? { consumed: exercised, purpose: ON_LEDGER[kind].purposes.get(exercised.choice) }
      : { created };
    const other = successions.findLast((each) => each.kind === kind && fitTogether(each, half));
    if (other) Object.assign(other, half);
    else successions.push({ kind, ...half });
  }
  return successions;
}

type Half = Pick<Succession, 'consumed' | 'created'>;

function fitTogether(earlier: Half, { consumed, created }: Half): boolean {
  if (!created) return !earlier.consumed && consumed?.choice === 'Archive';
  if (earlier.created || !earlier.consumed) return false;
  return created.nodeId <= earlier.consumed.lastDescendantNodeId || earlier.consumed.choice === 'Archive';
}
