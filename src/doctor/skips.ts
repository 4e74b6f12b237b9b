// What each `skip` takes. A run ends in 0 for a skipped deposit however empty it is, so a wide rule goes unnoticed.

import { type Contract, KIND_WORDS, KINDS, label } from '../deposits/contracts/deposit.ts';
import { type Rule, ruleFor } from '../deposits/policy.ts';
import { type Doctor, type CheckResult, ok, warn } from './results.ts';

const MAX_NAMES = 20;

export function checkSkips({ config: { policy }, found: { holdings = [] } }: Doctor): CheckResult[] {
  const taken = new Map<Rule, Contract[]>(policy.rules.filter(({ skip }) => skip).map((rule) => [rule, []]));
  if (taken.size === 0 || holdings.length === 0) return [];
  for (const contract of holdings.flatMap(({ contracts }) => contracts)) {
    const rule = ruleFor(contract, policy.rules);
    if (rule) taken.get(rule)?.push(contract);
  }
  return [...taken].map(([{ place }, contracts]) => {
    const text = `the rule at ${place} skips ${namesOf(contracts)}`;
    const takesBothKinds = KINDS.every((kind) => contracts.some((contract) => contract.kind === kind));
    return takesBothKinds
      ? warn(
          `${text}. That is both kinds. If you mean one, add kind: agreement or kind: billing to its match.`,
        )
      : ok(text);
  });
}

function namesOf(contracts: readonly Contract[]): string {
  const names = contracts.slice(0, MAX_NAMES).map((each) => `the ${KIND_WORDS[each.kind]} ${label(each)}`);
  const more = contracts.length - names.length;
  return (names.join(', ') || 'nothing') + (more > 0 ? ` and ${more} more` : '');
}
