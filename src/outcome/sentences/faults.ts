// The faults that a run finds by itself, where no server has reported one.
import type { Mismatch } from '../../deposits/check.ts';
import { type Contract, label } from '../../deposits/contracts/deposit.ts';
import { Fault, passingStop } from '../../net/fault.ts';
import { inUtc } from '../../text/time.ts';
import { describeCheck } from './check.ts';

export const staleRead = (): Fault =>
  passingStop('STALE_READ', 'The ledger still lists a contract version that a top-up has replaced.');

export function harmAfterUncheckedCommit(contract: Contract, harm: Mismatch): Fault {
  const message =
    `The commit for ${label(contract)} could not be read, and it or a later transaction did harm. ` +
    `${describeCheck(harm)} Nothing more is submitted. Look at \`history\` before the next run.`;
  return new Fault(message, { code: 'UNCHECKED_COMMIT', action: 'stop' });
}

export function unreadableTopUp(contract: Contract, time: number): Fault {
  const message =
    `The amount of the top-up of ${label(contract)} on ${inUtc(time)} cannot be read, ` +
    'so a limit that covers it allows no top-up. Upgrade this tool.';
  return new Fault(message, { code: 'UNREADABLE_TOP_UP', action: 'stop' });
}
