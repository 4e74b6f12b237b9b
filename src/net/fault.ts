import { messageOf, printable } from '../text/printable.ts';

/** What a caller can do about a failed request. */
export type Action =
  /** It had no effect, and the same request may work later. */
  | 'retry'
  /** It had no effect, because the server's state has changed: read that again. */
  | 'reread'
  /** It may have had its effect, or may have it yet. */
  | 'unknown'
  /** It will not work until a person acts, but other requests may. */
  | 'blocked'
  /** Other requests will fail too. */
  | 'stop';

/** All else that is known of a failure. The ledger's client adds the traits of its own errors. */
export interface Traits {
  /** The server is slow or away for everyone, so other requests had better wait too. */
  congested: true;
  /** The server probably has the request and is still working on it. */
  undecided: true;
  /** The token or its rights were refused. */
  credentials: true;
  /** It is worth a retry, but if it outlasts the retries a person must act. */
  'serious-if-lasting': true;
  /** A stop that may pass by itself. */
  passing: true;
}

export type Trait = keyof Traits;

export interface FaultDetails {
  readonly code: string;
  readonly action: Action;
  readonly traits?: readonly Trait[] | undefined;
  readonly status?: number | undefined;
  readonly traceId?: string | undefined;
  /** Text to search, unfit to show: the parts of an answer that name things, or a socket's error code. */
  readonly evidence?: string | undefined;
  /** How an answer began that was too large to read. It is unfit to show. */
  readonly replyStart?: string | undefined;
  /** A proxy's own words for refusing. They may echo the URL. */
  readonly proxyReason?: string | undefined;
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
    return this.traits.includes(trait);
  }

  get traits(): readonly Trait[] {
    return this.details.traits ?? [];
  }

  names(text: string): boolean {
    return this.details.evidence?.includes(text) ?? false;
  }

  /** Equal for two requests that failed in the same way. */
  withoutTraceId(): string {
    const { traceId } = this.details;
    return traceId ? this.message.replaceAll(traceId, '') : this.message;
  }

  with(changes: Partial<FaultDetails>, message = this.message): Fault {
    return new Fault(message, { ...this.details, ...changes });
  }
}

/** A stop that a later run may not meet. */
export function passingStop(code: string, message: string): Fault {
  return new Fault(message, { code, action: 'stop', traits: ['passing'] });
}

/** Anything but a `Fault` is a defect of this program. It ends the run, and the report is still written. */
export function asFault(error: unknown): Fault {
  if (error instanceof Fault) return error;
  return passingStop('INTERNAL_ERROR', `Internal error: ${printable(messageOf(error), 300)}`);
}
