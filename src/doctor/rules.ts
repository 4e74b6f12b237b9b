// What the rules take, and what they leave open.
import { type Contract, isDeposit, KIND_WORDS, KINDS, label } from '../deposits/contracts/deposit.ts';
import type { Rule } from '../deposits/policy.ts';
import { ruleFor, rulesMatching, unusedRules } from '../deposits/rules/matching.ts';
import { rulesAccepting } from '../deposits/rules/proposals.ts';
import { ruleText } from '../outcome/sentences/rules.ts';
import { shortParty } from '../text/printable.ts';
import { type CheckResult, type Doctor, explained, ok, warn } from './results.ts';

const MAX_NAMES = 20;

/** A run ends in 0 for a skipped deposit however empty it is, so a wide rule goes unnoticed. */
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

export function checkUnusedRules(doctor: Doctor): CheckResult[] {
  const { config, found } = doctor;
  const sawEveryContract = found.holdings?.length === config.parties.length && !found.missingPackages?.length;
  const contracts = found.holdings?.flatMap((each) => each.contracts) ?? [];
  const unused = sawEveryContract && unusedRules(contracts, config.policy.rules);
  return unused ? [explained([unused], doctor)] : [];
}

/** An agreement's operator can change its terms alone. */
export function checkTerms({
  config: { policy, parties },
  found: { decisions = [] },
}: Doctor): CheckResult[] {
  const agreements = decisions
    .map(({ contract }) => contract)
    .filter(isDeposit)
    .filter(({ kind }) => kind === 'CommercialAgreement');
  const unbounded = agreements.filter((agreement) => {
    const rules = rulesMatching(agreement, policy.rules);
    return !rules.some((rule) => rule.maxFeePerUseUsd) || !rules.some((rule) => rule.maxFeePerDayUsd);
  });
  if (unbounded.length === 0) return agreements.length > 0 ? [ok("a rule bounds each agreement's fees")] : [];
  const offers = rulesAccepting(unbounded);
  const warnings = offers.slice(0, MAX_NAMES).map((offer) => {
    const rule = parties.length > 1 ? offer : { ...offer, party: undefined };
    return warn(
      `No rule bounds both fees of ${shortParty(offer.name)}, which its operator can raise without your consent. ` +
        `If today's terms are right, add this rule: ${ruleText(rule)}`,
    );
  });
  const more = offers.length - warnings.length;
  return more > 0 ? [...warnings, warn(`The same holds for ${more} more agreements.`)] : warnings;
}
