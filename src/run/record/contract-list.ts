// The contracts of one run, each followed from read to read. deposits/contracts/identity.ts says which version is whose.
import type { Cc } from '../../deposits/amount.ts';
import { type Contract, type Holdings, idsOf, isDeposit } from '../../deposits/contracts/deposit.ts';
import { type Absence, type Chain, followVersions, NO_CHAIN } from '../../deposits/contracts/identity.ts';
import { coinIsGone, lockEndOf } from '../../deposits/contracts/locks.ts';
import type { Decision } from '../../deposits/plan.ts';
import { type ContractState, track, type TrackedContract, writable } from './tracked-contract.ts';

/** One party's contracts at an offset, and the one that a person has picked from them. */
export interface Choice {
  readonly offset: number;
  readonly contracts: readonly Contract[];
  readonly contract: Contract;
}

export class ContractList {
  /** None is ever dropped, so one that comes back is not taken for a new one. */
  private all: ContractState[] = [];
  private shown: readonly TrackedContract[] = [];
  private isRanked = false;
  /** By hand, the run is about this one alone. The others are followed only so that none is taken for it. */
  readonly chosen: TrackedContract | undefined;

  constructor(choice?: Choice, approved?: Cc) {
    if (!choice) return;
    this.all = choice.contracts.map((contract) => track(contract, choice.offset));
    this.chosen = this.all.find(({ current }) => current === choice.contract);
    if (this.chosen) writable(this.chosen).leftOfFill = approved;
  }

  /** Those that the run decides on and reports, most urgent first as of the first plan. */
  get reported(): readonly TrackedContract[] {
    return this.shown;
  }

  /** The party's contracts whose last known version is not in this read. */
  missingFrom({ party, contracts }: Holdings): TrackedContract[] {
    const known = this.followed(party);
    const listed = new Set(known.length > 0 ? idsOf(contracts) : []);
    return known.filter(({ current }) => !listed.has(current.contractId));
  }

  /** Whether only the chain of versions can tell what has become of a contract. */
  needsChain({ party, contracts }: Holdings): boolean {
    const known = this.followed(party).map(({ current }) => current);
    return [...followVersions(known, contracts, NO_CHAIN).versions.values()].includes('ambiguous');
  }

  /** Moves each contract on to the version that a read shows. Returns those that it has lost sight of. */
  recordRead(holdings: Holdings, offset: number, chain: Chain): TrackedContract[] {
    const known = this.followed(holdings.party);
    const inSight = known.filter(({ absence }) => !absence);
    const { versions, opened } = followVersions(
      known.map(({ current }) => current),
      holdings.contracts,
      chain,
    );
    for (const state of known) {
      const version = versions.get(state.current) ?? 'unlisted';
      if (typeof version === 'string') markAbsent(state, version);
      else moveOn(state, version, holdings, offset);
    }
    for (const version of opened) this.all.push(moveOn(track(version, offset), version, holdings, offset));
    this.chooseReported();
    return inSight.filter(({ absence }) => absence);
  }

  recordPlan(decisions: ReadonlyMap<TrackedContract, Decision>): void {
    for (const [tracked, decision] of decisions) writable(tracked).decision = decision;
    if (this.isRanked) return;
    this.isRanked = true;
    this.all = [...new Set([...decisions.keys(), ...this.all])];
    this.chooseReported();
  }

  private followed(party: string): ContractState[] {
    return this.all.filter(({ current, absence }) => current.party === party && absence !== 'closed');
  }

  private chooseReported(): void {
    this.shown = (this.chosen ? [this.chosen] : this.all).filter(
      (each) => !hasEnded(each) || wasChanged(each),
    );
  }
}

const hasEnded = ({ absence }: TrackedContract): boolean => absence === 'closed' || absence === 'unlisted';

const wasChanged = ({ commits, mayHaveBeenPaid = false }: TrackedContract): boolean =>
  commits.length > 0 || mayHaveBeenPaid;

function markAbsent(state: ContractState, absence: Absence): void {
  state.absence = absence;
  state.decision &&= { ...state.decision, steps: [] };
  if (hasEnded(state) && state.commits.length > 0) state.phase = 'done';
}

function moveOn(state: ContractState, version: Contract, holdings: Holdings, offset: number): ContractState {
  if (!state.decision) state.first = version;
  state.current = version;
  state.seenAt = offset;
  state.absence = undefined;
  state.lapsed = isDeposit(version) && coinIsGone(version, holdings);
  state.lockEndsAt = isDeposit(version) ? lockEndOf(version, holdings) : undefined;
  return state;
}
