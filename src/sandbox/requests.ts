// Request bodies, decoded as strictly as any Canton version does: every scalar present, no unknown key.
import * as z from 'zod/mini';
import { parse } from './decimal.ts';
import { cantonError, invalidArgument, Rejection } from './replies.ts';

const text = z.string();
const offset = z.int().check(z.minimum(0));
const ledgerString = text.check(z.regex(/^[\w.:#/ -]{1,255}$/));

const eventFormat = z.strictObject({
  verbose: z.boolean(),
  filtersByParty: z.record(
    text,
    z.strictObject({
      cumulative: z.array(
        z.strictObject({
          identifierFilter: z.strictObject({
            TemplateFilter: z.strictObject({
              value: z.strictObject({ templateId: text, includeCreatedEventBlob: z.boolean() }),
            }),
          }),
        }),
      ),
    }),
  ),
});

export type EventFormat = z.output<typeof eventFormat>;

export const activeContractsRequest = z.strictObject({ activeAtOffset: offset, eventFormat });

/** Canton wants the top-level `verbose` before 3.4.6, and allows it up to 3.5. */
export const legacyContractsRequest = z.extend(activeContractsRequest, { verbose: z.literal(false) });

export const pageRequest = z.strictObject({
  eventFormat,
  activeAtOffset: z.optional(offset),
  maxPageSize: z.optional(z.int().check(z.minimum(1), z.maximum(10_000))),
  pageToken: z.optional(text),
});

const updateFormat = z.strictObject({
  includeTransactions: z.strictObject({
    transactionShape: z.enum(['TRANSACTION_SHAPE_ACS_DELTA', 'TRANSACTION_SHAPE_LEDGER_EFFECTS']),
    eventFormat,
  }),
});

export type UpdateFormat = z.output<typeof updateFormat>;

/** The sandbox pages only backwards. */
export const updatesRequest = z.strictObject({
  updateFormat,
  descendingOrder: z.literal(true),
  beginOffsetExclusive: z.optional(offset),
  endOffsetInclusive: z.optional(offset),
  maxPageSize: z.optional(z.int().check(z.minimum(1))),
  pageToken: z.optional(text),
});

export const updateRequest = z.strictObject({ offset, updateFormat });

export const eventsRequest = z.strictObject({ contractId: text, eventFormat });

export const completionsRequest = z.strictObject({ parties: z.array(text), beginExclusive: offset });

export const legacyCompletionsRequest = z.extend(completionsRequest, { userId: text });

const commandFields = {
  commandId: ledgerString,
  actAs: z.array(text).check(z.minLength(1)),
  commands: z.tuple([
    z.strictObject({
      ExerciseCommand: z.strictObject({
        templateId: text,
        contractId: text,
        choice: text,
        choiceArgument: z.unknown(),
      }),
    }),
  ]),
  disclosedContracts: z.optional(
    z.array(
      z.strictObject({ templateId: text, contractId: text, createdEventBlob: text, synchronizerId: text }),
    ),
  ),
};

export const submitRequest = z.strictObject({
  commands: z.strictObject({
    ...commandFields,
    submissionId: z.optional(ledgerString),
    userId: z.optional(text),
  }),
});

export const prepareRequest = z.strictObject({
  ...commandFields,
  userId: text,
  readAs: z.optional(z.array(text)),
  synchronizerId: text,
  packageIdSelectionPreference: z.array(text),
  verboseHashing: z.boolean(),
  hashingSchemeVersion: z.optional(z.enum(['HASHING_SCHEME_VERSION_V2', 'HASHING_SCHEME_VERSION_V3'])),
});

export type Commands = z.output<typeof submitRequest>['commands'];

export function decodeBody<T>(schema: z.ZodMiniType<T>, body: string): T {
  try {
    return schema.parse(JSON.parse(body));
  } catch (error) {
    throw new Rejection(400, `Invalid value for: body (${(error as Error).message})`);
  }
}

const transferContext = z.strictObject({
  amuletRules: text,
  openMiningRound: text,
  featuredAppRight: z.nullish(text),
});

export type TransferContext = z.output<typeof transferContext>;

export const topUpArgument = z.strictObject({
  credentialBillingCid: text,
  amountUsd: text,
  coinCids: z.array(text),
  appTransferContext: transferContext,
});

export const lockCoinArgument = z.strictObject({
  targetAmount: text,
  coinCids: z.array(text),
  transferContext,
});

export function decodeArgument<T>(schema: z.ZodMiniType<T>, argument: unknown): T {
  const result = schema.safeParse(argument);
  if (!result.success) throw invalidArgument(JSON.stringify(result.error.issues));
  return result.data;
}

export function decodeDecimal(value: string): bigint {
  if (!/^[+-]?\d{1,38}(\.\d{0,37})?$/.test(value))
    throw invalidArgument(`Could not read Numeric string "${value}"`);
  try {
    return parse(value);
  } catch {
    throw cantonError('COMMAND_PREPROCESSING_FAILED', 8, `Cannot represent ${value} as (Numeric 10)`);
  }
}
