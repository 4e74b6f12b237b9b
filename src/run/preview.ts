// What a dry run does instead of submitting.
import type { OpenRound } from '../canton/scan-proxy.ts';
import type { RecentHistory } from '../deposits/limits/recent-history.ts';
import type { Decision } from '../deposits/plan.ts';
import { groupsOf } from '../deposits/rehearsal-steps.ts';
import { asFault } from '../net/fault.ts';
import { groupAlike, nameOf } from '../outcome/grouping.ts';
import type { RunContext } from './context.ts';
import { Rehearsals, whyUntested } from './rehearsals.ts';

export class Preview {
  private readonly rehearsals: Rehearsals;

  constructor(private readonly context: RunContext) {
    this.rehearsals = new Rehearsals(context);
  }

  /** Rehearses the planned steps. True if that has blocked a contract, whose coin can then go to others. */
  async rehearse(round: OpenRound, history: RecentHistory): Promise<boolean> {
    const { network, record, log, signal } = this.context;
    try {
      const rules = await network.scan.amuletRules(signal);
      await this.rehearsals.rehearse(groupsOf(this.planned()), {
        holdings: record.funds().holdings,
        round,
        rules,
        history,
      });
    } catch (error) {
      log.warn(`Nothing could be rehearsed. ${asFault(error).message}`);
    }
    const withWork = record.contracts.filter(
      ({ phase, decision }) => phase === 'open' && (decision?.verdict.state === 'due' || decision?.renewal),
    );
    for (const tracked of withWork) {
      const rehearsal = this.rehearsals.of(tracked.current);
      if (rehearsal?.outcome === 'rejected') record.recordKnownToFail(tracked, rehearsal.fault);
    }
    if (withWork.some(({ phase }) => phase === 'rejected')) return true;
    this.warnOfUntested();
    return false;
  }

  /** Each step at its group's estimate. Undefined unless the ledger has given one for every group. */
  get trafficBytes(): number | undefined {
    const estimates = this.planned().map(({ contract, steps }) => {
      const rehearsal = this.rehearsals.of(contract);
      return steps.length * ((rehearsal?.outcome === 'works' ? rehearsal.trafficBytes : undefined) ?? NaN);
    });
    const total = estimates.reduce((sum, bytes) => sum + bytes, 0);
    return estimates.length === 0 || Number.isNaN(total) ? undefined : total;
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
