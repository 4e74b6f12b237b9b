// What a rehearsal means for the submission that was to follow it.

import { rulesCommandOut } from '../../canton/errors/traits.ts';
import { blocksContract, type Effect } from '../../deposits/check.ts';
import type { Fault } from '../../net/fault.ts';
import type { Reason } from '../../outcome/reasons.ts';
import { asAttemptFault, cannotBeRehearsed, type Rehearsal } from './rehearser.ts';

export type Clearance =
  | { readonly action: 'submit'; readonly rehearsed?: Effect; readonly unrehearsed?: Fault }
  /** Nothing is sent, and no retry is spent. */
  | { readonly action: 'block'; readonly reason: Reason }
  /** Nothing is sent, and the attempt has failed. */
  | { readonly action: 'fail'; readonly fault: Fault };

/** `afterHarm`: a rehearsal of the same kind of contract has shown harm in this run. */
export function clearanceAfter(rehearsal: Rehearsal, required: boolean, afterHarm: boolean): Clearance {
  if (rehearsal.outcome === 'checked') {
    const { mismatch, effect } = rehearsal;
    return mismatch && blocksContract(mismatch)
      ? { action: 'block', reason: mismatch }
      : { action: 'submit', rehearsed: effect };
  }
  const fault = asAttemptFault(rehearsal.fault);
  if (required && cannotBeRehearsed(fault))
    return { action: 'block', reason: { code: 'not-rehearsed', fault, required } };
  if (required || rulesCommandOut(fault)) return { action: 'fail', fault };
  if (afterHarm) return { action: 'block', reason: { code: 'not-rehearsed', fault, required, afterHarm } };
  return { action: 'submit', unrehearsed: fault };
}
