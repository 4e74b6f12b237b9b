// The rehearsals of `doctor` and of a preview: one for each group of contracts that have the same parties.
import pLimit from 'p-limit';
import { commandFor } from '../../canton/commands/top-up-command.ts';
import { isKnownPermanent } from '../../canton/errors/traits.ts';
import type { Disclosure, OpenRound } from '../../canton/scan-proxy.ts';
import { NO_CC } from '../../deposits/amount.ts';
import type { Mismatch } from '../../deposits/check.ts';
import { balanceOf, type Contract, type Deposit, type Holdings } from '../../deposits/contracts/deposit.ts';
import type { RecentHistory } from '../../deposits/limits/recent-history.ts';
import type { Decision } from '../../deposits/plan.ts';
import { groupOf, stepToRehearse } from '../../deposits/funding/rehearsal-steps.ts';
import type { Fault } from '../../net/fault.ts';
import type { RehearsedFigures } from '../../outcome/outcome.ts';
import { type FaultReason, faultReason, type NotRehearsed } from '../../outcome/reasons.ts';
import { asAttemptFault, type Checked, type RehearsalContext, Rehearser } from './rehearser.ts';

const MAX_REHEARSALS = 50;

/** The group's `sample` was rehearsed, and its transaction checked. */
export interface Sampled {
  readonly outcome: 'checked';
  readonly sample: Deposit;
  readonly mismatch: Mismatch | undefined;
  readonly figures: RehearsedFigures;
  readonly trafficBytes: number | undefined;
}

export type GroupRehearsal =
  | Sampled
  /** A run would get no further either. */
  | { readonly outcome: 'stopped'; readonly reason: NotRehearsed | FaultReason }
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

type Groups = ReadonlyMap<string, readonly Decision[]>;

export class GroupRehearsals {
  private readonly byGroup = new Map<string, GroupRehearsal>();
  private readonly rehearser: Rehearser;
  private count = 0;

  constructor(private readonly context: RehearsalContext) {
    this.rehearser = new Rehearser(context);
  }

  /** Each group is rehearsed only once. */
  async rehearse(groups: Groups, input: RehearsalInput): Promise<void> {
    const fresh = [...groups].filter(([key]) => !this.byGroup.has(key));
    await pLimit(this.context.config.concurrency).map(fresh, async ([key, group]) => {
      this.byGroup.set(key, await this.rehearseOne(group, input));
    });
  }

  /** For groups whose commands cannot even be made. */
  failAll(groups: Groups, fault: Fault): void {
    for (const key of groups.keys())
      if (!this.byGroup.has(key)) this.byGroup.set(key, this.afterFailure(fault));
  }

  /** Undefined until the contract's group has had its turn. */
  of(contract: Contract): GroupRehearsal | undefined {
    return this.byGroup.get(groupOf(contract));
  }

  private async rehearseOne(group: readonly Decision[], input: RehearsalInput): Promise<GroupRehearsal> {
    const { config, network } = this.context;
    if (this.count === MAX_REHEARSALS) return { outcome: 'untested', why: 'too-many' };
    const nothingSpent = { pending: [], lockedSoFar: NO_CC };
    const step = stepToRehearse(group, {
      ...input,
      ...nothingSpent,
      policy: config.policy,
      now: network.clock.now(),
    });
    const decision = group.find(({ contract }) => contract === step?.deposit);
    const holdings = input.holdings.find(({ party }) => party === step?.deposit.party);
    if (!step || !decision || !holdings) return { outcome: 'untested', why: 'no-command' };

    this.count++;
    const coins = step.inputs.filter((each) => 'contractId' in each);
    const command = commandFor(step.deposit, step, coins, holdings, input);
    const rehearsal = await this.rehearser.rehearse({ command, step, decision });
    return rehearsal.outcome === 'failed'
      ? this.afterFailure(rehearsal.fault)
      : sampled(rehearsal, step.deposit, holdings);
  }

  private afterFailure(failure: Fault): GroupRehearsal {
    const required = this.context.config.policy.requireRehearsal;
    const fault = asAttemptFault(failure);
    if (isKnownPermanent(fault))
      return { outcome: 'stopped', reason: faultReason(fault.with({ action: 'blocked' })) };
    // After a change on the ledger, a run reads again and goes on.
    const stopsRun = required && fault.action !== 'reread';
    return stopsRun
      ? { outcome: 'stopped', reason: { code: 'not-rehearsed', fault, required } }
      : { outcome: 'untested', why: fault };
  }
}

function sampled(
  { effect, mismatch, trafficBytes, ...checked }: Checked,
  sample: Deposit,
  { coins }: Holdings,
): Sampled {
  const balance = balanceOf(coins, sample.dso);
  const figures = {
    wallet: { from: balance, to: balance.minus(effect.coin.fromWallet) },
    deposit: { from: sample.locked, to: effect.successor?.locked ?? NO_CC },
    inLocks: effect.coin.lockedAfter,
    lockEndsAt: effect.lockEndsAt,
    package: checked.package,
  };
  return { outcome: 'checked', sample, mismatch, figures, trafficBytes };
}
