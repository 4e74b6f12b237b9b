// What a dry run does instead of submitting.
import type { OpenRound } from '../../canton/scan-proxy.ts';
import { blocksContract } from '../../deposits/check.ts';
import { label } from '../../deposits/contracts/deposit.ts';
import type { RecentHistory } from '../../deposits/limits/recent-history.ts';
import type { Decision } from '../../deposits/plan.ts';
import { groupsOf } from '../../deposits/funding/rehearsal-steps.ts';
import { asFault, Fault } from '../../net/fault.ts';
import { groupAlike, nameOf } from '../../outcome/grouping.ts';
import type { RunContext } from '../context.ts';
import type { TrackedContract } from '../record/tracked-contract.ts';
import { GroupRehearsals, whyUntested } from './groups.ts';

export class Preview {
  private readonly rehearsals: GroupRehearsals;

  constructor(private readonly context: RunContext) {
    this.rehearsals = new GroupRehearsals(context);
  }

  /** Rehearses the planned steps. True if that has blocked a contract, whose coin can then go to others. */
  async rehearse(round: OpenRound, history: RecentHistory): Promise<boolean> {
    const { network, record, signal } = this.context;
    const groups = groupsOf(this.planned());
    try {
      const rules = await network.scan.amuletRules(signal);
      await this.rehearsals.rehearse(groups, { holdings: record.funds().holdings, round, rules, history });
    } catch (error) {
      this.rehearsals.failAll(groups, asFault(error));
    }

    const withWork = record.contracts.filter(
      ({ phase, decision }) => phase === 'open' && (decision?.verdict.state === 'due' || decision?.renewal),
    );
    for (const tracked of withWork) this.apply(tracked);
    if (withWork.some(({ phase }) => phase === 'rejected')) return true;
    this.warnOfUntested();
    return false;
  }

  /** Each step at its group's estimate. Undefined unless the ledger has given one for every group. */
  get trafficBytes(): number | undefined {
    const estimates = this.planned().map(({ contract, steps }) => {
      const rehearsal = this.rehearsals.of(contract);
      return steps.length * ((rehearsal?.outcome === 'checked' ? rehearsal.trafficBytes : undefined) ?? NaN);
    });
    const total = estimates.reduce((sum, bytes) => sum + bytes, 0);
    return estimates.length === 0 || Number.isNaN(total) ? undefined : total;
  }

  /** Gives a contract what the rehearsal of its group has shown. */
  private apply(tracked: TrackedContract): void {
    const { record } = this.context;
    const rehearsal = this.rehearsals.of(tracked.current);
    if (rehearsal?.outcome === 'stopped') record.recordNotToSubmit(tracked, rehearsal.reason);
    if (rehearsal?.outcome === 'untested' && rehearsal.why instanceof Fault && tracked.decision?.steps.length)
      record.recordRehearsal(tracked, { code: 'not-rehearsed', fault: rehearsal.why, required: false });
    if (rehearsal?.outcome !== 'checked') return;

    const { sample, mismatch, figures } = rehearsal;
    const isSample = sample.contractId === tracked.current.contractId;
    if (mismatch && blocksContract(mismatch))
      record.recordNotToSubmit(tracked, { ...mismatch, sample: isSample ? undefined : label(sample) });
    else if (isSample) record.recordRehearsal(tracked, mismatch, figures);
  }

  private planned(): Decision[] {
    return this.context.record.contracts.flatMap(({ decision }) => (decision?.steps.length ? decision : []));
  }

  private warnOfUntested(): void {
    const untested = this.planned().flatMap(({ contract }) => {
      const rehearsal = this.rehearsals.of(contract);
      return rehearsal?.outcome === 'untested' ? { contract, why: rehearsal.why } : [];
    });
    for (const same of groupAlike(untested, ({ why }) => why)) {
      this.context.log.warn(`${nameOf(same)} could not be rehearsed. ${whyUntested(same[0].why)}`);
    }
  }
}
