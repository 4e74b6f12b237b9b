// What has gone wrong in a run that concerns no single contract.
import type { Fault } from '../../net/fault.ts';
import type { Problem } from '../../outcome/outcome.ts';
import type { Warning } from '../../outcome/reasons.ts';

export class Setbacks {
  private readonly problemList: Problem[] = [];
  private readonly warningList: Warning[] = [];
  private stopFault: Fault | undefined;

  /** What failed without ending the run. */
  readonly problems: readonly Problem[] = this.problemList;
  readonly warnings: readonly Warning[] = this.warningList;

  /** What has ended the run. */
  get stop(): Fault | undefined {
    return this.stopFault;
  }

  problemOf(party: string): Fault | undefined {
    return this.problems.find((problem) => problem.party === party)?.fault;
  }

  /** A problem of a party's ends that party's part in the run. */
  recordProblem(party: string | undefined, fault: Fault): void {
    if (party && this.problemOf(party)) return;
    this.problemList.push({ party, fault });
  }

  recordWarning(warning: Warning): void {
    this.warningList.push(warning);
  }

  recordStop(fault: Fault): void {
    this.stopFault ??= fault;
  }
}
