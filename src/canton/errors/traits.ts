// What a fault can say when it comes from the ledger.
import type { Fault } from '../../net/fault.ts';

declare module '../../net/fault.ts' {
  interface Traits {
    /** An earlier submission of the same command is still undecided. This one was turned away. */
    duplicate: true;
    /** The contracts that the error names are archived. */
    'archived-input': true;
    /** Another transaction is consuming an input. */
    'locked-input': true;
    'round-not-open': true;
    'missing-package': true;
    /** The contract's package cannot read the network's rounds or rules. */
    'older-than-amulet': true;
    /** The very same command would fail in the same way. */
    repeatable: true;
    /** A stop that concerns one party only. */
    'one-party': true;
    /** Something in front of the server has answered. */
    foreign: true;
    /** A participant that is off the command's synchronizer may give this error too. */
    routing: true;
    /** Its class comes from its code, and is not guessed from its category. */
    listed: true;
  }

  interface FaultDetails {
    /** The server's own words, where the message has plainer ones. */
    readonly serverText?: string | undefined;
    /** The parties whose participants did not confirm. */
    readonly silentParties?: readonly string[];
  }
}

export const isKnownPermanent = (fault: Fault): boolean =>
  fault.is('listed') && (fault.needsPerson || fault.is('repeatable'));

/** The ledger has said why this very command cannot succeed now: a dead input, an unopened round, too little coin. */
export const rulesCommandOut = (fault: Fault): boolean =>
  fault.is('archived-input') || fault.is('round-not-open') || fault.is('repeatable');

/** The server, or a gateway in front of it, does not serve this path. A 404 with a code of Canton's is an answer. */
export const isMissingRoute = ({ code }: Fault): boolean => /^HTTP_40[345]$/.test(code);

/** The server had the request, and took too long over it. */
export const isTimeout = (fault: Fault): boolean =>
  fault.is('undecided') && /^(HTTP_\d+|REQUEST_TIME_?OUT)$/.test(fault.code);

/** What a submission meets when a participant that must confirm it is down. */
export const wentUnanswered = (fault: Fault): boolean =>
  isTimeout(fault) || fault.code === 'MEDIATOR_SAYS_TX_TIMED_OUT';
