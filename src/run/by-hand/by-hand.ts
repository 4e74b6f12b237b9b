// What makes a run a top-up by hand: it sees one contract, takes it for due, and knows no limit and no guard of a rule.

import type { Config } from '../../config/config.ts';
import type { Cc } from '../../deposits/amount.ts';
import { type Change, changedTerms } from '../../deposits/contracts/change.ts';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import type { Chain } from '../../deposits/contracts/identity.ts';
import { RULE_GUARDS } from '../../deposits/policy.ts';
import { ruleFor } from '../../deposits/rules/matching.ts';
import type { Fault } from '../../net/fault.ts';
import type { ContractOutcome } from '../../outcome/outcome.ts';
import { changedUnseen, chosenContractGone, toppedUpMeanwhile } from '../../outcome/sentences/by-hand.ts';
import type { Choice } from '../record/contract-list.ts';
import type { TrackedContract } from '../record/tracked-contract.ts';

export interface ByHand {
  readonly choice: Choice;
  /** What the person was shown, and has agreed to. The preview has none. */
  readonly approval: ContractOutcome | undefined;
  readonly atMost: Cc | undefined;
}

const NO_GUARDS = Object.fromEntries(RULE_GUARDS.map((guard) => [guard, undefined]));

/** A person who was shown a rehearsal has approved a checked payment, so none goes unchecked then. */
export function configByHand(config: Config, contract: Contract, approval?: ContractOutcome): Config {
  const rule = ruleFor(contract, config.policy.rules);
  const amounts = rule && { ...rule, ...NO_GUARDS, cooldownHours: undefined };
  const policy = {
    ...config.policy,
    runLimit: undefined,
    dailyLimit: undefined,
    cooldownHours: 0,
    requireRehearsal: config.policy.requireRehearsal || approval?.rehearsed !== undefined,
    rules: amounts ? [amounts] : [],
  };
  return { ...config, parties: [contract.party], policy };
}

/** Why the approval no longer holds, after a read that has followed the contract from the version `known`. */
export function faultInApproval(
  { current, absence, phase, commits, mayHaveBeenPaid }: TrackedContract,
  known: Contract,
  chain: Chain,
  approval: ContractOutcome | undefined,
): Fault | undefined {
  const getsNoMore = phase === 'done' || mayHaveBeenPaid;
  if (getsNoMore) return undefined;
  if (absence || changedTerms({ before: approval?.contract, after: current }).length > 0)
    return chosenContractGone();
  if (!approval || current.contractId === known.contractId) return undefined;
  if (!chain.has(known.contractId)) return changedUnseen();
  const own = new Set(commits.map(({ updateId }) => updateId));
  const isOtherTopUp = ({ contractId, purpose, updateId }: Change): boolean =>
    contractId === current.contractId && purpose === 'top-up' && !own.has(updateId);
  return [...chain.values()].some(isOtherTopUp) ? toppedUpMeanwhile() : undefined;
}
