// Has the participant interpret real commands without submitting them. It costs no traffic.
import pLimit from 'p-limit';
import { commandFor } from '../canton/commands/top-up-command.ts';
import { isKnownPermanent } from '../canton/errors/meanings.ts';
import type { Network } from '../canton/network.ts';
import type { Disclosure, OpenRound } from '../canton/scan-proxy.ts';
import type { Config } from '../config/config.ts';
import { NO_CC } from '../deposits/amount.ts';
import type { Contract, Holdings } from '../deposits/deposit.ts';
import type { RecentHistory } from '../deposits/limits/recent-history.ts';
import type { Decision } from '../deposits/plan.ts';
import { groupOf, stepToRehearse } from '../deposits/rehearsal-steps.ts';
import { asFault, type Fault } from '../net/fault.ts';

const MAX_REHEARSALS = 50;

export type Rehearsal =
  | { readonly outcome: 'works'; readonly trafficBytes: number | undefined }
  | { readonly outcome: 'rejected'; readonly fault: Fault }
  | { readonly outcome: 'untested'; readonly why: Untested };

type Untested = Fault | 'too-many' | 'no-command';

export function whyUntested(why: Untested): string {
  if (why === 'too-many') return `At most ${MAX_REHEARSALS} rehearsals are made.`;
  return why === 'no-command' ? 'No command can be made from what the party has.' : why.message;
}

export interface RehearsalInput {
  readonly holdings: readonly Holdings[];
  readonly round: OpenRound;
  readonly rules: Disclosure;
  readonly history: RecentHistory;
}

/** Rehearses each group of contracts once. */
export class Rehearsals {
  private readonly byGroup = new Map<string, Rehearsal>();
  private count = 0;
  /** A failure that says nothing of the contracts, and that the next rehearsal would meet too. */
  private obstacle: Fault | undefined;

  constructor(private readonly context: { config: Config; network: Network; signal: AbortSignal }) {}

  async rehearse(groups: ReadonlyMap<string, readonly Decision[]>, input: RehearsalInput): Promise<void> {
    const fresh = [...groups].filter(([key]) => !this.byGroup.has(key));
    await pLimit(this.context.config.concurrency).map(fresh, async ([key, group]) => {
      this.byGroup.set(key, await this.rehearseOne(group, input));
    });
  }

  /** Undefined until the contract's group has had its turn. */
  of(contract: Contract): Rehearsal | undefined {
    return this.byGroup.get(groupOf(contract));
  }

  private async rehearseOne(group: readonly Decision[], input: RehearsalInput): Promise<Rehearsal> {
    const { config, network, signal } = this.context;
    if (this.obstacle) return { outcome: 'untested', why: this.obstacle };
    if (this.count === MAX_REHEARSALS) return { outcome: 'untested', why: 'too-many' };
    const { policy } = config;
    const step = stepToRehearse(group, {
      ...input,
      policy,
      now: network.ledger.now(),
      pending: [],
      lockedSoFar: NO_CC,
    });
    const holdings = input.holdings.find(({ party }) => party === step?.deposit.party);
    if (!step || !holdings) return { outcome: 'untested', why: 'no-command' };

    this.count++;
    const coins = step.inputs.filter((each) => 'contractId' in each);
    try {
      const trafficBytes = await network.ledger.rehearse(
        commandFor(step.deposit, step, coins, holdings, input),
        signal,
      );
      return { outcome: 'works', trafficBytes };
    } catch (error) {
      const fault = asFault(error);
      if (isKnownPermanent(fault)) return { outcome: 'rejected', fault };
      if (fault.action !== 'reread' && fault.action !== 'blocked') this.obstacle ??= fault;
      return { outcome: 'untested', why: this.obstacle ?? fault };
    }
  }
}
