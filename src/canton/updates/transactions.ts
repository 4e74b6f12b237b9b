// Transactions as the history gives them, and the steps from one contract version to the next that they hold.
import * as z from 'zod/mini';
import type { Purpose, RoundPrice } from '../../deposits/contracts/change.ts';
import type { Kind } from '../../deposits/contracts/deposit.ts';
import { identifier, offsetValue, timeValue } from '../daml-values.ts';
import { createdEventSchema } from '../state/holdings-builder.ts';
import { kindOf, ON_LEDGER, templateOf } from '../templates.ts';
import { OPEN_MINING_ROUND, type RoundPrices } from './round-prices.ts';

/** How far a transaction's ledger time may be from its record time. A synchronizer allows one minute by default. */
export const CLOCKS_DIFFER_MS = 10 * 60_000;

const exercisedSchema = z.object({
  contractId: identifier,
  templateId: z.string(),
  packageName: z.string(),
  choice: z.string(),
  choiceArgument: z.optional(z.unknown()),
  exerciseResult: z.optional(z.unknown()),
  consuming: z.boolean(),
  nodeId: z.number(),
  lastDescendantNodeId: z.number(),
});
const createdSchema = z.extend(createdEventSchema, { nodeId: z.number() });
const eventSchema = z.object({
  CreatedEvent: z.optional(createdSchema),
  ExercisedEvent: z.optional(exercisedSchema),
});
const withoutCoinSchema = z.object({ coinCids: z.tuple([]) });

export const transactionSchema = z.object({
  updateId: identifier,
  commandId: z.nullish(z.string()),
  offset: offsetValue,
  recordTime: timeValue,
  events: z.array(eventSchema),
});

export type Transaction = z.output<typeof transactionSchema>;
type Exercised = z.output<typeof exercisedSchema>;

/** A version that was consumed, its successor, or both. */
export interface Succession {
  readonly kind: Kind;
  consumed?: Exercised | undefined;
  purpose?: Purpose | undefined;
  created?: z.output<typeof createdSchema> | undefined;
  rounds: readonly RoundPrice[];
}

/**
 * In the transaction's order. A successor is made within the choice that consumes its predecessor. The exception is a
 * plain `Archive`: another choice ends the version and makes the next, in either order, as when new terms are accepted.
 */
export function successionsIn({ events }: Transaction, prices: RoundPrices): Succession[] {
  const successions: Succession[] = [];
  const fetches: Exercised[] = [];
  for (const { CreatedEvent: created, ExercisedEvent: exercised } of events) {
    if (exercised && !exercised.consuming) {
      if (fetchesRound(exercised)) fetches.push(exercised);
      continue;
    }
    const event = created ?? exercised;
    const kind = event && kindOf(event);
    if (!kind) continue;
    const half = exercised ? { consumed: exercised, purpose: purposeOf(kind, exercised) } : { created };
    const other = successions.findLast((each) => each.kind === kind && fitTogether(each, half));
    if (other) Object.assign(other, half);
    else successions.push({ kind, rounds: [], ...half });
  }
  for (const succession of successions)
    succession.rounds = fetchesOf(succession, fetches).flatMap((fetch) => prices.of(fetch) ?? []);
  return successions;
}

type Half = Pick<Succession, 'consumed' | 'created'>;

function fitTogether(earlier: Half, { consumed, created }: Half): boolean {
  if (!created) return !earlier.consumed && consumed?.choice === 'Archive';
  if (earlier.created || !earlier.consumed) return false;
  return isWithin(earlier.consumed, created) || earlier.consumed.choice === 'Archive';
}

const isWithin = (choice: Exercised, { nodeId }: { nodeId: number }): boolean =>
  nodeId > choice.nodeId && nodeId <= choice.lastDescendantNodeId;

function purposeOf(kind: Kind, { choice, choiceArgument }: Exercised): Purpose | undefined {
  const purpose = ON_LEDGER[kind].purposes.get(choice);
  return purpose === 'top-up' && withoutCoinSchema.safeParse(choiceArgument).success ? 'renewal' : purpose;
}

const fetchesRound = (exercised: Exercised): boolean =>
  exercised.choice === 'OpenMiningRound_Fetch' && templateOf(exercised) === OPEN_MINING_ROUND;

/** One transaction can bill several contracts, each in a round of its own. */
function fetchesOf({ consumed }: Succession, fetches: readonly Exercised[]): readonly Exercised[] {
  const own = consumed ? fetches.filter((fetch) => isWithin(consumed, fetch)) : [];
  return own.length > 0 ? own : fetches;
}

/**
 * An import only creates, under no command, and its contracts keep the time at which they were first made. Its record
 * time is the last that the participant had seen. That can be before those contracts, and is the year 1 on a new one.
 */
export function importOf({ commandId, recordTime, events }: Transaction): 'dated' | 'undated' | undefined {
  if (commandId || events.some(({ CreatedEvent }) => !CreatedEvent)) return undefined;
  const ages = events.map(({ CreatedEvent }) => recordTime - (CreatedEvent?.createdAt ?? recordTime));
  if (ages.some((age) => age < -CLOCKS_DIFFER_MS)) return 'undated';
  return ages.some((age) => age > CLOCKS_DIFFER_MS) ? 'dated' : undefined;
}
