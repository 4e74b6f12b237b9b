import { isNode, LineCounter, parseDocument, visit } from 'yaml';
import * as z from 'zod/mini';
import { inCc } from '../deposits/amount.ts';
import { type Kind, KINDS } from '../deposits/deposit.ts';
import type { Limits, Rule } from '../deposits/limits.ts';
import { messageOf, printable } from '../text/printable.ts';
import { nearest } from './environment.ts';
import { readTextFile } from './text-file.ts';
import { amount, decimal, flag, oneOf, pattern } from './values.ts';

const matchSchema = z.strictObject(
  {
    kind: z.optional(
      z.pipe(
        oneOf(...KINDS),
        z.transform((kind) => new RegExp(`^${kind}$`)),
      ),
    ),
    party: z.optional(pattern),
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
    minDays: z.optional(decimal),
    maxDays: z.optional(decimal),
  },
  'must be a mapping with a match',
);
const fileSchema = z.strictObject(
  { rules: z.array(ruleSchema, 'must be a list; write [] for none') },
  'must be a mapping with the key "rules"',
);

const KEYS = [fileSchema, ruleSchema, matchSchema].flatMap((schema) => Object.keys(schema.shape));

/** The rules of a file, or its faults, each with its place. */
export function readRules(
  path: string,
  limits: ReadonlyMap<Kind, Limits>,
): { rules: Rule[]; faults: string[] } {
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${printable(path, 300)}:${lineCounter.linePos(offset).line}`;
  try {
    const text = readTextFile(path);
    const undecodable = /^[^#\n]*\uFFFD/m.exec(text);
    // The failsafe schema keeps every scalar as text, so that no amount passes through a float.
    const document = parseDocument(text, {
      lineCounter,
      schema: 'failsafe',
      prettyErrors: false,
      logLevel: 'error',
    });
    const faults = document.errors.map((error) => `${at(error.pos[0])}: ${printable(error.message)}`);
    visit(document, {
      Alias(_key, alias) {
        if (!alias.resolve(document))
          faults.push(`${at(alias.range?.[0] ?? 0)}: quote a pattern that starts with *`);
      },
    });
    if (faults.length > 0 && text.includes('\u00a0'))
      faults.push(`${at(text.indexOf('\u00a0'))}: replace the no-break space with a plain one`);
    if (undecodable) faults.push(`${at(undecodable.index)}: this is not UTF-8; save the file as UTF-8`);
    if (faults.length > 0) return { rules: [], faults };

    const placeOf = (keys: PropertyKey[]): string => {
      const node = document.getIn(keys, true);
      if (isNode(node) && node.range) return at(node.range[0]);
      return keys.length > 0 ? placeOf(keys.slice(0, -1)) : at(0);
    };
    const parsed = fileSchema.safeParse(document.toJS());
    if (!parsed.success) {
      return { rules: [], faults: parsed.error.issues.flatMap((issue) => describe(issue, placeOf)) };
    }
    const rules = parsed.data.rules.map((rule, index) => ({ ...rule, place: placeOf(['rules', index]) }));
    return {
      rules,
      faults: rules.flatMap((rule) => conflicts(rule, limits).map((why) => `${rule.place}: ${why}`)),
    };
  } catch (error) {
    return { rules: [], faults: [messageOf(error)] };
  }
}

function describe(issue: z.core.$ZodIssue, placeOf: (keys: PropertyKey[]) => string): string[] {
  if (issue.code !== 'unrecognized_keys') {
    return [
      `${placeOf(issue.path)}: ${issue.path.findLast((key) => typeof key === 'string') ?? 'the file'} ${issue.message}`,
    ];
  }
  return issue.keys.map((key) => {
    const meant = nearest(key, KEYS);
    // Inside braces, YAML reads "min: 1,000" as a 1 and a key "000".
    const advice = /^\d+$/.test(key)
      ? '; write numbers without commas'
      : meant && meant !== key
        ? `; did you mean ${meant}?`
        : '';
    return `${placeOf([...issue.path, key])}: unknown key "${printable(key)}"${advice}`;
  });
}

function conflicts(rule: Rule, limits: ReadonlyMap<Kind, Limits>): string[] {
  const { match, min, max, minDays, maxDays } = rule;
  if (min && minDays) return ['give min or minDays, not both'];
  if (max && maxDays) return ['give max or maxDays, not both'];
  if (minDays && maxDays?.lt(minDays)) return ['minDays is above maxDays'];
  if (rule.skip || minDays || maxDays) return [];
  if (min && max) return min.above(max) ? ['min is above max'] : [];

  const billingsOnly = match.credentialId ?? match.issuer;
  return [...limits].flatMap(([kind, fallback]) => {
    const applies = (match.kind?.test(kind) ?? true) && (!billingsOnly || kind === 'CredentialBilling');
    if (applies && min?.above(fallback.max)) {
      return [`min is above the environment's maximum for ${kind}, ${inCc(fallback.max)}; give a max too`];
    }
    if (applies && max?.below(fallback.min)) {
      return [`max is below the environment's minimum for ${kind}, ${inCc(fallback.min)}; give a min too`];
    }
    return [];
  });
}
