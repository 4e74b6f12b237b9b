// Rehearses one command at a time, and checks the transaction that it would make.

import type { Prepared } from '../../canton/commands/prepare.ts';
import type { TopUpCommand } from '../../canton/commands/top-up-command.ts';
import { isMissingRoute } from '../../canton/errors/traits.ts';
import type { Network } from '../../canton/network.ts';
import type { Config } from '../../config/config.ts';
import { checkAgainstPlan, type Mismatch } from '../../deposits/check.ts';
import type { Kind } from '../../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { withTimeLimit } from '../../net/retry.ts';
import { type Attempt, plannedFor } from '../record/submission.ts';

export interface Checked extends Prepared {
  readonly outcome: 'checked';
  readonly mismatch: Mismatch | undefined;
}

export type Rehearsal = Checked | { readonly outcome: 'failed'; readonly fault: Fault };

export interface RehearsalContext {
  readonly config: Config;
  readonly network: Network;
  readonly signal: AbortSignal;
}

/** During an outage, a rehearsal gets this part of a request's time, but not less than it takes when all is well. */
const BRIEF_TRY = { shareOfTimeout: 0.1, leastMs: 500 };

export class Rehearser {
  /** The kinds for which a rehearsal has shown harm. */
  readonly harmfulKinds = new Set<Kind>();
  /** The participant serves no rehearsals, so none is asked for. */
  private missingRoute: Fault | undefined;
  /** The last rehearsal has met this, and the next may too. */
  private outage: Fault | undefined;

  /** `patient`: nothing can be submitted without a rehearsal, so there is no time to save in an outage. */
  constructor(
    private readonly context: RehearsalContext,
    private readonly patient = false,
  ) {}

  async rehearse(submission: Pick<Attempt, 'command' | 'step' | 'decision'>): Promise<Rehearsal> {
    const { config, network } = this.context;
    if (this.missingRoute) return { outcome: 'failed', fault: this.missingRoute };
    try {
      const prepared = await this.prepare(submission.command);
      this.outage = undefined;
      const planned = plannedFor(submission, config.policy, network.clock.now());
      const mismatch = checkAgainstPlan(planned, prepared.effect, 'rehearsal');
      if (mismatch?.code === 'harm') this.harmfulKinds.add(planned.deposit.kind);
      return { outcome: 'checked', mismatch, ...prepared };
    } catch (error) {
      const fault = asFault(error);
      // An ingress answers 404 too, while the participant behind it restarts.
      if (isMissingRoute(fault) && !fault.is('congested')) this.missingRoute ??= fault;
      this.outage = concernsOneCommand(fault) ? undefined : fault;
      return { outcome: 'failed', fault };
    }
  }

  /** In an outage each command gets one brief try, so that the retries and timeouts are not paid for every one. */
  private async prepare(command: TopUpCommand): Promise<Prepared> {
    const { config, network, signal } = this.context;
    const { outage } = this;
    if (!outage || this.patient) return network.ledger.rehearse(command, signal, 'as-a-read');
    const timeMs = Math.max(BRIEF_TRY.leastMs, config.requestTimeoutMs * BRIEF_TRY.shareOfTimeout);
    return withTimeLimit(timeMs, outage, signal, (brief) => network.ledger.rehearse(command, brief, 'once'));
  }
}

function concernsOneCommand(fault: Fault): boolean {
  return fault.action === 'reread' || fault.action === 'blocked' || fault.is('one-party');
}

/** No retry gets past these, and they say nothing against the command itself. */
export const cannotBeRehearsed = (fault: Fault): boolean =>
  isMissingRoute(fault) || fault.code === 'UNREADABLE_REHEARSAL';

/** The fault as that of an attempt. Unlike a submission, a rehearsal that goes unanswered cannot have committed. */
export function asAttemptFault(fault: Fault): Fault {
  if (cannotBeRehearsed(fault)) return fault.with({ action: 'blocked', traits: [] });
  if (fault.action !== 'unknown') return fault;
  const traits = fault.traits.filter((trait) => trait !== 'undecided');
  return fault.with({ action: 'retry', traits: [...traits, 'congested'] });
}
