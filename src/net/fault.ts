import { messageOf, printable } from '../text/printable.ts';

/** What the run does about a fault. */
export type Action =
  /** It did not commit, and the same command may work later. */
  | 'retry'
  /** It did not commit, because the ledger has moved on: read and plan again. */
  | 'reread'
  /** It may have committed, or may yet. */
  | 'unknown'
  /** This contract cannot be topped up until a person acts. */
  | 'blocked'
  /** Nothing more can be done in this run. */
  | 'stop';

export type Trait =
  /** The whole network is slow or away, so other contracts had better wait too. */
  | 'congested'
  /** The ledger probably has the command and is still deciding. */
  | 'undecided'
  /** What is undecided is an earlier submission, not this one. */
  | 'duplicate'
  /** The contracts that the error names are archived. */
  | 'dead-input'
  /** Another transaction is consuming an input. */
  | 'locked-input'
  | 'premature-round'
  /** The very same command would fail in the same way. */
  | 'repeatable'
  /** The token or its rights were refused. */
  | 'credentials'
  /** A stop that concerns one party only. */
  | 'one-party'
  /** A stop that a later run may not meet. */
  | 'passing';

export interface FaultDetails {
  readonly code: string;
  readonly action: Action;
  readonly traits?: readonly Trait[] | undefined;
  readonly status?: number | undefined;
  readonly traceId?: string | undefined;
  /** The parts of a server's answer that may name contracts or packages, unfit to show; or a socket's error code. */
  readonly evidence?: string | undefined;
}

/** An expected failure. Its message is safe to write anywhere. */
export class Fault extends Error {
  constructor(
    message: string,
    readonly details: FaultDetails,
  ) {
    super(message);
  }

  get code(): string {
    return this.details.code;
  }

  get action(): Action {
    return this.details.action;
  }

  get needsPerson(): boolean {
    return (this.action === 'blocked' || this.action === 'stop') && !this.is('passing');
  }

  is(trait: Trait): boolean {
    return this.details.traits?.includes(trait) ?? false;
  }

  names(text: string): boolean {
    return this.details.evidence?.includes(text) ?? false;
  }

  with(changes: Partial<FaultDetails>, message = this.message): Fault {
    return new Fault(message, { ...this.details, ...changes });
  }
}

/** Anything but a `Fault` is a defect of this program. It ends the run, and the report is still written. */
export function asFault(error: unknown): Fault {
  return error instanceof Fault
    ? error
    : new Fault(`Internal error: ${printable(messageOf(error), 300)}`, {
        code: 'INTERNAL_ERROR',
        action: 'stop',
        traits: ['passing'],
      });
}
