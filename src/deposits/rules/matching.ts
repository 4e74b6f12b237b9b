// Which rules match a contract. Each rule is filed under a clue, so a contract is tried only against a few of them.
import type { Identity, Kind } from '../contracts/deposit.ts';
import { groupBy } from '../group-by.ts';
import { MATCH_FIELDS, type MatchField, type Rule, RULE_GUARDS } from '../policy.ts';
import { comparable } from './pattern.ts';

const MAX_CLUE_LENGTH = 16;

/** A text that the field must hold for the rule to match. */
interface Clue {
  readonly field: MatchField;
  readonly text: string;
}

const keyOf = ({ field, text }: Clue): string => `${field} ${text}`;

function cluesOf({ match }: Rule): Clue[] {
  return MATCH_FIELDS.flatMap((field) =>
    (match[field]?.literals ?? [])
      .flatMap((literal) => [literal.slice(0, MAX_CLUE_LENGTH), literal.slice(-MAX_CLUE_LENGTH)])
      .map((text) => ({ field, text })),
  );
}

class RuleIndex {
  /** Rules stand here by their position in the file. */
  private readonly byClue = new Map<string, number[]>();
  private readonly withoutClue: number[] = [];
  private readonly clueLengths = new Map(MATCH_FIELDS.map((field) => [field, new Set<number>()]));
  private readonly found = new WeakMap<Identity, readonly Rule[]>();

  constructor(private readonly rules: readonly Rule[]) {
    const clues = rules.map(cluesOf);
    const sharing = groupBy(clues.flat(), keyOf);
    const countOf = (clue: Clue): number => sharing.get(keyOf(clue))?.length ?? 0;
    for (const [position, own] of clues.entries()) {
      const [rarest] = own.sort((a, b) => countOf(a) - countOf(b));
      if (rarest) this.file(position, rarest);
      else this.withoutClue.push(position);
    }
  }

  matching(contract: Identity): readonly Rule[] {
    const rules = this.found.get(contract) ?? this.search(contract);
    this.found.set(contract, rules);
    return rules;
  }

  private file(position: number, clue: Clue): void {
    const positions = this.byClue.get(keyOf(clue)) ?? [];
    positions.push(position);
    this.byClue.set(keyOf(clue), positions);
    this.clueLengths.get(clue.field)?.add(clue.text.length);
  }

  private search(contract: Identity): Rule[] {
    const texts = new Map(
      MATCH_FIELDS.map((field) => [field, contract[field] && comparable(contract[field])]),
    );
    const candidates = new Set([this.withoutClue]);
    for (const [field, text = ''] of texts) {
      for (const length of this.clueLengths.get(field) ?? []) {
        for (let start = 0; start + length <= text.length; start++) {
          const positions = this.byClue.get(keyOf({ field, text: text.slice(start, start + length) }));
          if (positions) candidates.add(positions);
        }
      }
    }
    const matches = ({ match }: Rule): boolean =>
      [...texts].every(([field, text]) => !match[field] || (text !== undefined && match[field].test(text)));
    return [...candidates]
      .flat()
      .sort((a, b) => a - b)
      .flatMap((position) => this.rules[position] ?? [])
      .filter(matches);
  }
}

const indexes = new WeakMap<readonly Rule[], RuleIndex>();

/** In the order of the file. */
export function rulesMatching(contract: Identity, rules: readonly Rule[]): readonly Rule[] {
  if (rules.length === 0) return rules;
  const index = indexes.get(rules) ?? new RuleIndex(rules);
  indexes.set(rules, index);
  return index.matching(contract);
}

/** The rule that gives a contract its amounts, or skips it: the first that matches, and has more than guards. */
export function ruleFor(contract: Identity, rules: readonly Rule[]): Rule | undefined {
  return rulesMatching(contract, rules).find((rule) => !hasOnlyGuards(rule));
}

const hasGuard = (rule: Rule): boolean => RULE_GUARDS.some((guard) => rule[guard] !== undefined);

/** A billing has no fee per use, and no receiver that could change: it pays its issuer. */
const guardsKind = (rule: Rule, kind: Kind): boolean =>
  kind === 'CredentialBilling' ? (rule.maxFeePerDayUsd ?? rule.pause) !== undefined : hasGuard(rule);

function hasOnlyGuards(rule: Rule): boolean {
  const { skip, min, max, minDays, maxDays, cooldownHours } = rule;
  return (
    hasGuard(rule) && [skip, min, max, minDays, maxDays, cooldownHours].every((key) => key === undefined)
  );
}

export interface UnusedRules {
  readonly code: 'unused-rules';
  readonly party?: undefined;
  /** Those with a guard come first. */
  readonly places: readonly string[];
  readonly withGuard: boolean;
}

/** Of those that decide nothing for any of these contracts. */
export function unusedRules(contracts: readonly Identity[], rules: readonly Rule[]): UnusedRules | undefined {
  const used = new Set<Rule | undefined>();
  for (const contract of contracts) {
    used.add(ruleFor(contract, rules));
    for (const rule of rulesMatching(contract, rules)) if (guardsKind(rule, contract.kind)) used.add(rule);
  }
  const unused = rules
    .filter((rule) => !used.has(rule))
    .sort((a, b) => Number(hasGuard(b)) - Number(hasGuard(a)));
  if (unused.length === 0) return undefined;
  return { code: 'unused-rules', places: unused.map(({ place }) => place), withGuard: unused.some(hasGuard) };
}
