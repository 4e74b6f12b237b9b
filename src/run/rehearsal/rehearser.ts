// Rehearses one command at a time, and checks the transaction that it would make.

import type { Prepared } from '../../canton/commands/prepare.ts';
import { isMissingRoute, meaningOf } from '../../canton/errors/meanings.ts';
import type { Network } from '../../canton/network.ts';
import type { Config } from '../../config/config.ts';
import { checkAgainstPlan, type Deviation } from '../../deposits/check.ts';
import type { Kind } from '../../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { plannedFor, type Submission } from '../record/unknown-outcomes.ts';

export interface Checked extends Prepared {
  readonly outcome: 'checked';
  readonly deviation: Deviation | undefined;
}

export type Rehearsal = Checked | { readonly outcome: 'failed'; readonly fault: Fault };

export interface RehearsalContext {
  readonly config: Config;
  readonly network: Network;
  readonly signal: AbortSignal;
}

export class Rehearser {
  /** The kinds for which a rehearsal has shown harm. */
  readonly harmfulKinds = new Set<Kind>();
  /** A failure that the next rehearsal would meet too, so that none is made. */
  private obstacle: Fault | undefined;

  /** `keepsTrying`: after an outage too. Only a route that is missing then ends the rehearsals. */
  constructor(
    private readonly context: RehearsalContext,
    private readonly keepsTrying = false,
  ) {}

  async rehearse(submission: Pick<Submission, 'command' | 'step' | 'decision'>): Promise<Rehearsal> {
    const { config, network, signal } = this.context;
    if (this.obstacle) return { outcome: 'failed', fault: this.obstacle };
    try {
      const prepared = await network.ledger.rehearse(submission.command, signal);
      const planned = plannedFor(submission, config.policy, network.ledger.now());
      const deviation = checkAgainstPlan(planned, prepared.effect, 'rehearsal');
      if (deviation?.code === 'harm') this.harmfulKinds.add(planned.deposit.kind);
      return { outcome: 'checked', deviation, ...prepared };
    } catch (error) {
      const fault = asFault(error);
      if (isMissingRoute(fault) || !(this.keepsTrying || concernsOneCommand(fault))) this.obstacle ??= fault;
      return { outcome: 'failed', fault };
    }
  }
}

function concernsOneCommand(fault: Fault): boolean {
  return fault.action === 'reread' || fault.action === 'blocked' || meaningOf(fault) === 'one-party';
}

/** No retry gets past these, and they say nothing against the command itself. */
export const cannotBeRehearsed = (fault: Fault): boolean =>
  isMissingRoute(fault) || fault.code === 'UNREADABLE_REHEARSAL';

/** The fault as that of an attempt. Unlike a submission, a rehearsal that goes unanswered cannot have committed. */
export function asAttemptFault(fault: Fault): Fault {
  if (cannotBeRehearsed(fault)) return fault.with({ action: 'blocked', traits: [] });
  if (fault.action !== 'unknown') return fault;
  const traits = fault.details.traits?.filter((trait) => trait !== 'undecided') ?? [];
  return fault.with({ action: 'retry', traits: [...traits, 'congested'] });
}
