import type { Action, Trait } from '../net/fault.ts';
import type { Meaning } from './ledger-fault.ts';

export interface ErrorClass {
  readonly action: Action;
  readonly traits?: readonly Trait[];
  readonly meaning?: Meaning;
  readonly remedy?: string;
}

const CONGESTED: ErrorClass = { action: 'retry', traits: ['congested'] };
const ARCHIVED_INPUT: ErrorClass = { action: 'reread', meaning: 'archived-input' };
const UNDECIDED: ErrorClass = { action: 'unknown', traits: ['undecided'] };
const UNVETTED: ErrorClass = {
  action: 'blocked',
  remedy: 'Every party of the contract must have vetted a common version of the package.',
};
const NOT_UPLOADED: ErrorClass = {
  action: 'blocked',
  meaning: 'missing-package',
  remedy: 'Upload the package to the participant.',
};
const MISJUDGED: ErrorClass = {
  action: 'reread',
  meaning: 'repeatable',
  remedy: "If this persists, the network's fees or limits differ from those that its round states.",
};

/** What to do about each error of the ledger. Lower-case keys stand for causes found inside another code. */
const ERROR_CLASSES: Readonly<Partial<Record<string, ErrorClass>>> = {
  MEDIATOR_SAYS_TX_TIMED_OUT: {
    action: 'retry',
    remedy: "A participant of the contract's operator or issuer did not answer.",
  },
  NOT_SEQUENCED_TIMEOUT: { action: 'retry' },
  STALE_STREAM_AUTHORIZATION: { action: 'retry' },
  ACCESS_TOKEN_EXPIRED: { action: 'retry' },
  OFFSET_AFTER_LEDGER_END: { action: 'retry' },
  SEQUENCER_REQUEST_FAILED: { action: 'retry' },
  PARTICIPANT_BACKPRESSURE: CONGESTED,
  SEQUENCER_BACKPRESSURE: CONGESTED,
  NOT_CONNECTED_TO_ANY_SYNCHRONIZER: CONGESTED,

  CONTRACT_NOT_FOUND: ARCHIVED_INPUT,
  LOCAL_VERDICT_INACTIVE_CONTRACTS: ARCHIVED_INPUT,
  CONTRACT_NOT_ACTIVE: { action: 'reread' },
  LOCAL_VERDICT_LOCKED_CONTRACTS: { action: 'reread', meaning: 'locked-input' },
  INCONSISTENT_CONTRACTS: { action: 'reread' },
  UNKNOWN_CONTRACT_SYNCHRONIZERS: { action: 'reread' },
  DISCLOSED_CONTRACTS_SYNCHRONIZER_ID_MISMATCH: { action: 'reread' },
  DUPLICATE_COMMAND: { action: 'reread' },
  'round-not-open': { action: 'reread', meaning: 'round-not-open', remedy: "Check this machine's clock." },
  'insufficient-funds': MISJUDGED,
  'too-many-inputs': MISJUDGED,

  REQUEST_TIME_OUT: UNDECIDED,
  // The transaction is fetched after the commit, so these hide a success.
  UPDATE_NOT_FOUND: UNDECIDED,
  TRANSACTION_NOT_FOUND: UNDECIDED,
  SUBMISSION_ALREADY_IN_FLIGHT: { ...UNDECIDED, meaning: 'duplicate' },

  DAML_FAILURE: { action: 'blocked' },
  UNHANDLED_EXCEPTION: { action: 'blocked' },
  DAML_AUTHORIZATION_ERROR: { action: 'blocked' },
  PACKAGE_SELECTION_FAILED: UNVETTED,
  JSON_API_PACKAGE_SELECTION_FAILED: UNVETTED,
  INVALID_PRESCRIBED_SYNCHRONIZER_ID: UNVETTED,
  'upgrade-error': UNVETTED,
  PACKAGE_NAMES_NOT_FOUND: NOT_UPLOADED,
  NO_TEMPLATES_FOR_PACKAGE_NAME_AND_QUALIFIED_NAME: NOT_UPLOADED,
  // Labelled retryable, but the list is no shorter the next time.
  JSON_API_MAXIMUM_LIST_ELEMENTS_NUMBER_REACHED: { action: 'blocked' },

  'out-of-traffic': {
    action: 'stop',
    remedy: 'The validator is out of synchronizer traffic. Buy more, or raise its automatic traffic top-up.',
  },
  NO_SYNCHRONIZER_ON_WHICH_ALL_SUBMITTERS_CAN_SUBMIT: {
    action: 'stop',
    meaning: 'one-party',
    remedy: 'The party signs with its own key, or lives on another participant.',
  },
  INVALID_TOKEN: { action: 'stop', remedy: 'Turn authentication on at the participant.' },
  TRAFFIC_ACCOUNT_VALIDATION_FAILED: {
    action: 'stop',
    meaning: 'one-party',
    remedy: "The participant's local traffic account cannot be debited. Have it credited.",
  },
};

const DAML_CAUSES: readonly (readonly [RegExp, string])[] = [
  [/deadline-not-exceeded/, 'round-not-open'],
  [/insufficient-funds|ITR_InsufficientFunds|executeTopUp/, 'insufficient-funds'],
  [/maximum-inputs-exceeded|More than the maximum number of inputs/, 'too-many-inputs'],
];

/** `detail` is the error's cause and context, where some causes hide behind a general code. */
export function classOfCode(code: string, detail: string, category: number | undefined): ErrorClass {
  const key = keyOf(code, detail);
  return (Object.hasOwn(ERROR_CLASSES, key) ? ERROR_CLASSES[key] : undefined) ?? classOfCategory(category);
}

function keyOf(code: string, detail: string): string {
  if (code === 'DAML_FAILURE' || code === 'UNHANDLED_EXCEPTION') {
    return DAML_CAUSES.find(([sign]) => sign.test(detail))?.[1] ?? code;
  }
  if (/SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT|AboveTrafficLimit/.test(code + detail)) return 'out-of-traffic';
  return code.startsWith('INTERPRETATION_UPGRADE_ERROR_') ? 'upgrade-error' : code;
}

/** For a code that is not in the table. Only a category that proves a rejection is taken for one. */
function classOfCategory(category: number | undefined): ErrorClass {
  if (category === 5 || category === 8 || category === 14) return { action: 'blocked' };
  if (category === 9 || category === 10 || category === 11) return { action: 'reread' };
  if (category === 2 || category === 12) return { action: 'retry' };
  return category === 3 ? UNDECIDED : { action: 'unknown' };
}

/** For an answer that is not one of Canton's errors: its HTTP layer, a proxy or a sidecar. */
export function classOfStatus(status: number, text: string): ErrorClass {
  if (status === 504 || text.includes('timely response')) return UNDECIDED;
  if (status === 408 || status === 429) return CONGESTED;
  if (status >= 500) return { action: 'unknown', traits: ['congested'] };
  if (status === 400 || status === 413) return { action: 'blocked' };
  return { action: 'stop' };
}
