// What has gone wrong in a run that concerns no single contract.
import type { Fault } from '../../net/fault.ts';
import type { PartyFault } from '../../outcome/outcome.ts';
import type { Warning } from '../../outcome/reasons.ts';

export class RunWide {
  private readonly faultList: PartyFault[] = [];
  private readonly warningList: Warning[] = [];
  private stopFault: Fault | undefined;

  /** What failed without ending the run. */
  readonly faults: readonly PartyFault[] = this.faultList;
  readonly warnings: readonly Warning[] = this.warningList;

  /** What has ended the run. */
  get stop(): Fault | undefined {
    return this.stopFault;
  }

  faultOf(party: string): Fault | undefined {
    return this.faults.find((each) => each.party === party)?.fault;
  }

  /** A fault of a party's ends that party's part in the run. */
  recordFault(party: string | undefined, fault: Fault): void {
    if (party && this.faultOf(party)) return;
    this.faultList.push({ party, fault });
  }

  recordWarning(warning: Warning): void {
    this.warningList.push(warning);
  }

  recordStop(fault: Fault): void {
    this.stopFault ??= fault;
  }
}
