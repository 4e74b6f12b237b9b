// What a fault can say when it comes from the ledger.
import type { Fault } from '../../net/fault.ts';

/** What an error of the ledger says, beyond what to do about it. */
export type Meaning =
  /** An earlier submission of the same command is still undecided. This one was turned away. */
  | 'duplicate'
  /** The contracts that the error names are archived. */
  | 'archived-input'
  /** Another transaction is consuming an input. */
  | 'locked-input'
  | 'round-not-open'
  | 'missing-package'
  /** The contract's package cannot read the network's rounds or rules. */
  | 'older-than-amulet'
  /** The participant is off the synchronizer that the command needs. */
  | 'disconnected'
  /** The very same command would fail in the same way. */
  | 'repeatable'
  /** A stop that concerns one party only. */
  | 'one-party'
  /** Something in front of the server has answered. */
  | 'foreign';

declare module '../../net/fault.ts' {
  interface FaultDetails {
    readonly meaning?: Meaning | undefined;
    /** Its class comes from its code, and is not guessed from its category. */
    readonly listed?: boolean;
    /** A participant that is off the command's synchronizer may give this error too. */
    readonly routing?: boolean;
    /** The server's own words, where the message has plainer ones. */
    readonly serverText?: string | undefined;
    /** The parties whose participants did not confirm. */
    readonly silentParties?: readonly string[];
  }
}

export const meaningOf = (fault: Fault): Meaning | undefined => fault.details.meaning;

export function isKnownPermanent(fault: Fault): boolean {
  const { listed = false, meaning } = fault.details;
  return listed && (fault.needsPerson || meaning === 'repeatable');
}

/** The ledger has said why this very command cannot succeed now: a dead input, an unopened round, too little coin. */
export const rulesCommandOut = ({ details: { meaning } }: Fault): boolean =>
  meaning === 'archived-input' || meaning === 'round-not-open' || meaning === 'repeatable';

/** The server, or a gateway in front of it, does not serve this path. A 404 with a code of Canton's is an answer. */
export const isMissingRoute = ({ code }: Fault): boolean => /^HTTP_40[345]$/.test(code);

/** The server had the request, and took too long over it. */
export const isTimeout = (fault: Fault): boolean =>
  fault.is('undecided') && /^(HTTP_\d+|REQUEST_TIME_?OUT)$/.test(fault.code);

/** What a submission meets when a participant that must confirm it is down. */
export const wentUnanswered = (fault: Fault): boolean =>
  isTimeout(fault) || fault.code === 'MEDIATOR_SAYS_TX_TIMED_OUT';
