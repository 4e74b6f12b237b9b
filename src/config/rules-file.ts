import * as z from 'zod/mini';
import { inCc } from '../deposits/amount.ts';
import { type Kind, KIND_WORDS, KINDS } from '../deposits/contracts/deposit.ts';
import type { Limits, Rule } from '../deposits/policy.ts';
import type { Pattern } from '../deposits/rules/pattern.ts';
import { messageOf, printable } from '../text/printable.ts';
import { nearestAmong } from './names.ts';
import type { Messages } from './settings.ts';
import {
  amount,
  amountInUsd,
  flag,
  groupingWarning,
  hours,
  numberOfDays,
  oneOf,
  pattern,
  pause,
  wholeParty,
} from './values.ts';
import { readYamlFile } from './yaml-file.ts';

const matchSchema = z.strictObject(
  {
    kind: z.optional(
      z.pipe(
        oneOf(...KINDS, ...Object.values(KIND_WORDS)),
        z.transform((word): Pattern => ({
          literals: [],
          test: (kind) => word === kind || word === KIND_WORDS[kind as Kind],
        })),
      ),
    ),
    party: z.optional(pattern),
    name: z.optional(pattern),
    credentialId: z.optional(pattern),
    issuer: z.optional(pattern),
    operator: z.optional(pattern),
  },
  'must be a mapping, as in { credentialId: "kyc-*" }; {} matches everything',
);
const ruleSchema = z.strictObject(
  {
    match: matchSchema,
    skip: z.optional(flag),
    min: z.optional(amount),
    max: z.optional(amount),
    minDays: z.optional(numberOfDays),
    maxDays: z.optional(numberOfDays),
    cooldownHours: z.optional(hours),
    maxFeePerUseUsd: z.optional(amountInUsd),
    maxFeePerDayUsd: z.optional(amountInUsd),
    feeReceiver: z.optional(wholeParty),
    pause: z.optional(pause),
  },
  'must be a mapping with a match',
);
const fileSchema = z.strictObject(
  { rules: z.array(ruleSchema, 'must be a list; write [] for none') },
  'must be a mapping with the key "rules"',
);

/** What may stand at each depth of the file. Between the first two lies the list of rules. */
const KEYS_AT = [fileSchema, ruleSchema, ruleSchema, matchSchema].map((schema) => Object.keys(schema.shape));
const nearestKey = nearestAmong(KEYS_AT.flat());

type RulesFile = Partial<Messages & { rules: Rule[] }>;

/** The rules of a file, or its faults, each with its place. */
export function readRules(path: string, limits: ReadonlyMap<Kind, Limits>): RulesFile {
  try {
    const { data, faults, placeOf } = readYamlFile(path, Object.keys(fileSchema.shape));
    if (faults.length > 0) return { faults };
    const parsed = fileSchema.safeParse(data);
    if (!parsed.success) return { faults: parsed.error.issues.flatMap((issue) => describe(issue, placeOf)) };

    const rules = parsed.data.rules.map((rule, index) => ({ ...rule, place: placeOf(['rules', index]) }));
    const warnings = (data as z.input<typeof fileSchema>).rules.flatMap((written, index) =>
      Object.entries(written).flatMap(([key, text]) => {
        const warning = typeof text === 'string' && groupingWarning(text);
        return warning ? [`${placeOf(['rules', index, key])}: ${key} ${warning}`] : [];
      }),
    );
    const conflicting = rules.flatMap((rule) =>
      conflicts(rule, limits).map((why) => `${rule.place}: ${why}`),
    );
    return { rules, faults: conflicting, warnings: [...new Set(warnings)] };
  } catch (error) {
    return { faults: [messageOf(error)] };
  }
}

function describe(issue: z.core.$ZodIssue, placeOf: (keys: PropertyKey[]) => string): string[] {
  if (issue.code !== 'unrecognized_keys') {
    const subject = issue.path.findLast((key) => typeof key === 'string') ?? 'the file';
    return [`${placeOf(issue.path)}: ${subject} ${issue.message}`];
  }
  return issue.keys.map((key) => {
    const meant = nearestKey(key);
    const guess = meant && meant !== key ? `; did you mean ${meant}?` : '.';
    const allowed = `The keys here are ${(KEYS_AT[issue.path.length] ?? []).join(', ')}`;
    return `${placeOf([...issue.path, key])}: unknown key "${printable(key)}"${guess} ${allowed}`;
  });
}

function conflicts(rule: Rule, limits: ReadonlyMap<Kind, Limits>): string[] {
  const { match, min, max, minDays, maxDays } = rule;
  const billingsOnly =
    Boolean(match.credentialId ?? match.issuer) || match.kind?.test('CommercialAgreement') === false;
  if (billingsOnly && rule.feeReceiver !== undefined)
    return ['only an agreement has a feeReceiver, and this rule matches only billings'];
  if (min && minDays) return ['give min or minDays, not both'];
  if (max && maxDays) return ['give max or maxDays, not both'];
  if (minDays && maxDays?.lt(minDays)) return ['minDays is above maxDays'];
  if (rule.skip || minDays || maxDays) return [];
  if (min && max) return min.above(max) ? ['min is above max'] : [];

  const kinds = [...limits].filter(
    ([kind]) => (match.kind?.test(kind) ?? true) && (!billingsOnly || kind === 'CredentialBilling'),
  );
  const found = kinds.flatMap(([kind, fallback]) => {
    if (min?.above(fallback.max))
      return `min is above the environment's maximum for ${kind}, ${inCc(fallback.max)}; give a max too`;
    if (max?.below(fallback.min))
      return `max is below the environment's minimum for ${kind}, ${inCc(fallback.min)}; give a min too`;
    return [];
  });
  // A name does not say which kind it means, so the rule is wrong only if it suits none.
  return match.name && found.length < kinds.length ? [] : found;
}
