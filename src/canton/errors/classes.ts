// What to do about each error of the ledger. The codes are those in Canton's source, 3.3 to 3.5, and in later release notes.
import type { FaultDetails } from '../../net/fault.ts';
import * as words from './sentences.ts';

export interface ErrorClass extends Pick<FaultDetails, 'action' | 'traits'> {
  /** Follows the server's own words. */
  readonly remedy?: string;
  /** Cause and remedy, instead of the server's own words. `detail` is the error's cause and context. */
  readonly explain?: (detail: string) => string;
}

/** A fault of the node, not of one contract. */
const CONGESTED: ErrorClass = { action: 'retry', traits: ['congested'] };
export const DISCONNECTED: ErrorClass = {
  ...CONGESTED,
  explain: words.disconnected,
};
const UNDECIDED: ErrorClass = { action: 'unknown', traits: ['undecided'] };

/** Lower-case names stand for causes that hide inside another code. */
const CLASSES: readonly (readonly [ErrorClass, string])[] = [
  [
    DISCONNECTED,
    `NOT_CONNECTED_TO_ANY_SYNCHRONIZER SUBMISSION_SYNCHRONIZER_NOT_READY NOT_CONNECTED_TO_ALL_CONTRACT_SYNCHRONIZERS
     UNABLE_TO_GET_TOPOLOGY_SNAPSHOT UNABLE_TO_GET_STATIC_PARAMETERS`,
  ],
  // Categories 1, 2 and 12 are the node's too, unless they are listed further down.
  [
    CONGESTED,
    `SYNCHRONIZER_WITHOUT_MEDIATOR OUTDATED_TRAFFIC_COST PARTICIPANT_PRUNING_IN_PROGRESS LOCAL_VERDICT_TIMEOUT
     INTERPRETATION_TIME_EXCEEDED FAILED_TO_DETERMINE_LEDGER_TIME sequencer`,
  ],
  [{ action: 'retry', explain: words.silentParties }, 'MEDIATOR_SAYS_TX_TIMED_OUT'],
  [
    { action: 'retry' },
    'STALE_STREAM_AUTHORIZATION ACCESS_TOKEN_EXPIRED DEPRECATED_API_DISABLED PARTY_CURRENTLY_ONBOARDING request-invalid',
  ],

  [{ action: 'reread', traits: ['archived-input'] }, 'CONTRACT_NOT_FOUND LOCAL_VERDICT_INACTIVE_CONTRACTS'],
  [{ action: 'reread', traits: ['locked-input'] }, 'LOCAL_VERDICT_LOCKED_CONTRACTS'],
  [{ action: 'reread' }, 'CONTRACT_NOT_ACTIVE INCONSISTENT INCONSISTENT_CONTRACTS DUPLICATE_COMMAND'],
  [
    { action: 'reread', traits: ['routing'] },
    `UNKNOWN_CONTRACT_SYNCHRONIZER UNKNOWN_CONTRACT_SYNCHRONIZERS DISCLOSED_CONTRACTS_SYNCHRONIZER_ID_MISMATCH
     PRESCRIBED_SYNCHRONIZER_ID_MISMATCH AUTOMATIC_REASSIGNMENT_FOR_TRANSACTION_FAILED`,
  ],
  [{ action: 'reread', traits: ['round-not-open'], remedy: "Check this machine's clock." }, 'round-not-open'],
  [
    {
      action: 'reread',
      traits: ['repeatable'],
      remedy: "If this persists, the network's fees or limits differ from those that its round states.",
    },
    'insufficient-funds too-many-inputs',
  ],

  // The transaction is fetched after the commit, so not finding it hides a success.
  [UNDECIDED, 'REQUEST_TIME_OUT REQUEST_TIMEOUT UPDATE_NOT_FOUND TRANSACTION_NOT_FOUND'],
  [{ action: 'unknown', traits: ['undecided', 'duplicate'] }, 'SUBMISSION_ALREADY_IN_FLIGHT'],

  [
    { action: 'blocked', remedy: "Take this to the contract's operator." },
    `DAML_FAILURE UNHANDLED_EXCEPTION DAML_AUTHORIZATION_ERROR DAML_INTERPRETATION_ERROR INTERPRETATION_USER_ERROR
     TEMPLATE_PRECONDITION_VIOLATED`,
  ],
  [
    { action: 'blocked', traits: ['routing'], explain: words.unvetted },
    `PACKAGE_SELECTION_FAILED JSON_API_PACKAGE_SELECTION_FAILED PACKAGE_NOT_VETTED_BY_RECIPIENTS UNRESOLVED_PACKAGE_NAME
     PACKAGE_NAME_DISCARDED_DUE_TO_UNVETTED_PACKAGES NO_PREFERRED_PACKAGES_FOUND
     NO_VETTED_INTERFACE_IMPLEMENTATION_PACKAGE unvetted`,
  ],
  [{ action: 'blocked', traits: ['older-than-amulet'] }, 'older-than-amulet'],
  [
    {
      action: 'blocked',
      remedy: "Upgrade this tool, and have all the contract's parties vet the package's newest version.",
    },
    'COMMAND_PREPROCESSING_FAILED WRONGLY_TYPED_CONTRACT PACKAGE_VALIDATION_FAILED ALLOWED_LANGUAGE_VERSIONS upgrade-error',
  ],
  [
    { action: 'blocked', traits: ['missing-package'], remedy: 'Upload the package to the participant.' },
    'PACKAGE_NAMES_NOT_FOUND NO_TEMPLATES_FOR_PACKAGE_NAME_AND_QUALIFIED_NAME PACKAGE_NOT_FOUND TEMPLATES_OR_INTERFACES_NOT_FOUND',
  ],
  [
    {
      action: 'blocked',
      traits: ['routing'],
      remedy: "All the contract's parties must be hosted on the synchronizer that SP_API_URL serves.",
    },
    `UNKNOWN_INFORMEES INFORMEES_NOT_ACTIVE NO_COMMON_SYNCHRONIZER NO_SYNCHRONIZER_FOR_SUBMISSION
     INVALID_PRESCRIBED_SYNCHRONIZER_ID SUBMITTER_ALWAYS_STAKEHOLDER`,
  ],
  [
    { action: 'blocked', remedy: 'Check that SP_API_URL and JSON_API_URL belong to the same network.' },
    'INVALID_DISCLOSED_CONTRACT DISCLOSED_CONTRACT_AUTHENTICATION_FAILED CONTRACT_AUTHENTICATION_FAILED',
  ],
  [
    {
      action: 'blocked',
      remedy: "One of the contract's parties is frozen. Take this to the participant's operator.",
    },
    'FROZEN_PARTIES',
  ],
  // Labelled retryable, but the list is no shorter the next time.
  [{ action: 'blocked' }, 'JSON_API_MAXIMUM_LIST_ELEMENTS_NUMBER_REACHED'],

  [{ action: 'stop', explain: words.outOfTraffic }, 'out-of-traffic'],
  [{ action: 'stop', explain: words.noUserId }, 'INVALID_TOKEN'],
  [
    { action: 'stop', traits: ['one-party', 'routing'], explain: words.cannotSubmit },
    'NO_SYNCHRONIZER_ON_WHICH_ALL_SUBMITTERS_CAN_SUBMIT UNKNOWN_SUBMITTERS SUBMITTERS_NOT_ACTIVE',
  ],
  [
    {
      action: 'stop',
      traits: ['one-party'],
      remedy: "The participant's local traffic account cannot be debited. Have it credited.",
    },
    'TRAFFIC_ACCOUNT_VALIDATION_FAILED',
  ],
];

const BY_NAME = new Map(
  CLASSES.flatMap(([errorClass, names]) => names.split(/\s+/).map((name) => [name, errorClass])),
);

const DAML_ERROR = /^(DAML_FAILURE|UNHANDLED_EXCEPTION)$/;
const NO_SYNCHRONIZER = /^(INVALID_PRESCRIBED_SYNCHRONIZER_ID|NO_SYNCHRONIZER_FOR_SUBMISSION)$/;

/** A code, what its cause and context must hold, and the name that it then goes by. The first match wins. */
const HIDDEN_CAUSES: readonly (readonly [code: RegExp, detail: RegExp, name: string])[] = [
  [DAML_ERROR, /deadline-not-exceeded/, 'round-not-open'],
  [DAML_ERROR, /insufficient-funds|ITR_InsufficientFunds|executeTopUp/, 'insufficient-funds'],
  [DAML_ERROR, /maximum-inputs-exceeded|More than the maximum number of inputs/, 'too-many-inputs'],
  [/^SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT$/, /^/, 'out-of-traffic'],
  [/^SEQUENCER_/, /SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT|AboveTrafficLimit/, 'out-of-traffic'],
  // Such as a request that is too large, which says nothing of the next one.
  [/^SEQUENCER_REQUEST_FAILED$/, /RequestInvalid/, 'request-invalid'],
  [/^SEQUENCER_(?!INTERNAL|UNAVAILABLE)/, /^/, 'sequencer'],
  [/^INTERPRETATION_UPGRADE_ERROR_/, /OpenMiningRound|AmuletRules/, 'older-than-amulet'],
  [/^INTERPRETATION_UPGRADE_ERROR_/, /^/, 'upgrade-error'],
  [NO_SYNCHRONIZER, /vett(ed|ing)/i, 'unvetted'],
  [NO_SYNCHRONIZER, /not connected|cannot resolve .* to a physical/i, 'NOT_CONNECTED_TO_ANY_SYNCHRONIZER'],
];

/** Undefined for a code that is not listed. */
export function classOfCode(code: string, detail: string): ErrorClass | undefined {
  const hidden = HIDDEN_CAUSES.find(([codes, sign]) => codes.test(code) && sign.test(detail));
  return BY_NAME.get(hidden?.[2] ?? code);
}

/** For a code that is not listed. Only a category that proves a rejection is taken for one. */
export function classOfCategory(category: number | undefined, status: number | undefined): ErrorClass {
  if (status === 408) return UNDECIDED;
  if (category === 5 || category === 8 || category === 14) return { action: 'blocked' };
  if (category === 9 || category === 10 || category === 11) return { action: 'reread' };
  if (category === 2 || category === 12) return CONGESTED;
  return category === 3 ? UNDECIDED : { action: 'unknown', traits: ['congested'] };
}

/** For an answer that is not one of Canton's errors: its HTTP layer, a proxy or a sidecar. */
export function classOfStatus(status: number, text: string): ErrorClass {
  // Canton 3.8 may answer 408 while it goes on working, as earlier versions do after their 503.
  if (status === 504 || status === 408 || text.includes('timely response')) return UNDECIDED;
  if (status === 200) return { action: 'unknown', traits: ['serious-if-lasting'] };
  if (status === 429) return CONGESTED;
  if (status >= 500) return { action: 'unknown', traits: ['congested'] };
  if (status === 400 || status === 413) return { action: 'blocked' };
  // A server that is starting answers so, and its ingress too. Only the participant's list of errors is final.
  const mayBeStarting = status === 404 && !/^\s*\{\s*"errors"\s*:/.test(text);
  if (mayBeStarting) return { action: 'retry', traits: ['congested', 'serious-if-lasting'] };
  return { action: 'stop', traits: status === 401 || status === 403 ? ['credentials'] : [] };
}
