// What makes a run a top-up by hand: it sees one contract, takes it for due, and knows no cooldown and no limit.

import type { Config } from '../../config/config.ts';
import { changedTerms } from '../../deposits/contracts/change.ts';
import { type Contract, type Holdings, idsOf, isDeposit } from '../../deposits/contracts/deposit.ts';
import type { ContractOutcome } from '../../outcome/outcome.ts';
import { lineageOf } from '../record/tracked-contract.ts';

export interface ByHand {
  readonly chosen: ChosenContract;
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

/** Follows one contract from read to read, although each bill gives it a new id. */
export class ChosenContract {
  /** The other contracts that only their ids tell from it. */
  private twinIds: readonly string[];

  constructor(
    private current: Contract,
    all: readonly Contract[],
  ) {
    this.twinIds = this.twinsIn(all);
  }

  /** The holdings without the other contracts and their locks. Without any, if it has ended, has new terms or cannot be told. */
  narrow({ party, contracts, coins, locks, userServices }: Holdings): Holdings {
    const version = this.versionIn(contracts);
    if (version) {
      this.current = version;
      this.twinIds = this.twinsIn(contracts);
    }
    const others = contracts.filter((each) => each !== version).filter(isDeposit);
    const theirs = new Set(others.flatMap(({ lockedCoinIds }) => lockedCoinIds));
    const ownLocks = new Map([...locks].filter(([id]) => !theirs.has(id)));
    return { party, contracts: version ? [version] : [], coins, locks: ownLocks, userServices };
  }

  private versionIn(contracts: readonly Contract[]): Contract | undefined {
    const alike = this.alikeIn(contracts);
    const unchanged = alike.find(({ contractId }) => contractId === this.current.contractId);
    const fresh = alike.filter(({ contractId }) => !this.twinIds.includes(contractId));
    const onlyItChanged = fresh.length === 1 && alike.length === this.twinIds.length + 1;
    const keepsTerms = changedTerms({ before: this.current, after: fresh[0] }).length === 0;
    return unchanged ?? (onlyItChanged && keepsTerms ? fresh[0] : undefined);
  }

  private alikeIn(contracts: readonly Contract[]): Contract[] {
    const { current } = this;
    return contracts.filter((each) => each.party === current.party && lineageOf(each) === lineageOf(current));
  }

  private twinsIn(contracts: readonly Contract[]): string[] {
    return idsOf(this.alikeIn(contracts)).filter((id) => id !== this.current.contractId);
  }
}
