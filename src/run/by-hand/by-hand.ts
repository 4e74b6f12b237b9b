// What makes a run a top-up by hand: it sees one contract, takes it for due, and knows no cooldown and no limit.

import type { Config } from '../../config/config.ts';
import { changedTerms } from '../../deposits/contracts/change.ts';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import type { ContractOutcome } from '../../outcome/outcome.ts';
import type { Choice } from '../record/contract-list.ts';
import type { TrackedContract } from '../record/tracked-contract.ts';

export interface ByHand {
  readonly choice: Choice;
  /** What the person was shown, and has agreed to. The preview has none. */
  readonly approval: ContractOutcome | undefined;
}

/** A person who was shown a rehearsal has approved a checked payment, so none goes unchecked then. */
export function configByHand(config: Config, { party }: Contract, approval?: ContractOutcome): Config {
  const policy = {
    ...config.policy,
    runLimit: undefined,
    dailyLimit: undefined,
    cooldownHours: 0,
    requireRehearsal: config.policy.requireRehearsal || approval?.rehearsed !== undefined,
    rules: config.policy.rules.map((rule) => ({ ...rule, cooldownHours: undefined })),
  };
  return { ...config, parties: [party], policy };
}

/** False once the chosen contract has ended, cannot be told from a twin, or has other terms than were shown. */
export function isAsApproved(
  { current, absence, phase }: TrackedContract,
  approval?: ContractOutcome,
): boolean {
  if (phase === 'done') return true;
  return !absence && changedTerms({ before: approval?.contract, after: current }).length === 0;
}
