// The participant's rejections, with the fields and the figures that a real one gives.
import { cantonError, type Rejection } from './replies.ts';
import { idByPackage, SYNCHRONIZER } from './templates.ts';

/** Canton's own way of shortening an id in a message. */
const abridged = (id: string): string => `${id.slice(0, id.indexOf('::') + 14)}...`;

const psid = `${abridged(SYNCHRONIZER)}::35-0`;

export const notConnected = (): Rejection =>
  cantonError(
    'NOT_CONNECTED_TO_ANY_SYNCHRONIZER',
    9,
    'This participant is not connected to any synchronizer.',
  );

export const cannotSubmitAs = (unknownSubmitter: string): Rejection =>
  cantonError(
    'NO_SYNCHRONIZER_ON_WHICH_ALL_SUBMITTERS_CAN_SUBMIT',
    11,
    'This participant cannot submit as the given submitter on any connected synchronizer',
    { context: { unknownSubmitter } },
  );

/** A command that names its synchronizer, as a prepared one must, gets another code for the same cause. */
export function unvetted(packageName: string, party: string, prescribed: boolean): Rejection {
  const reason =
    `Discarded synchronizers: \n\t${psid}: No package with package-name '${packageName}' is consistently ` +
    `vetted by all hosting participants of party ${abridged(party)}.`;
  const code = prescribed ? 'INVALID_PRESCRIBED_SYNCHRONIZER_ID' : 'PACKAGE_SELECTION_FAILED';
  const context = prescribed ? { reason, synchronizerId: abridged(SYNCHRONIZER) } : {};
  return cantonError(code, 9, `${code}(9,0): ${reason}`, { context });
}

export function roundTooNew(roundId: string, submissionId: string): Rejection {
  const code = 'INTERPRETATION_UPGRADE_ERROR_TRANSLATION_FAILED';
  const cause =
    `${code}(8,0): Interpretation error: Error: Translation of contract ${roundId} to a value of type ` +
    'Splice.Round:OpenMiningRound fails.\nReason: an optional field may not be dropped during downgrading.';
  const resources = [
    ['ErrorResource(NULLABLE_CONTRACT_ID)', roundId],
    ['ErrorResource(TEMPLATE_ID)', idByPackage('OpenMiningRound')],
  ];
  const fields = { resources, correlationId: submissionId };
  return cantonError(code, 8, cause, { context: { commands: '{}' }, fields });
}

/** The context echoes the whole command, and so names the sound inputs too. */
export const notFound = (id: string, submissionId: string, commands: string): Rejection =>
  cantonError('CONTRACT_NOT_FOUND', 11, `Contract could not be found with id ${id}`, {
    contractIds: [id],
    context: { commands },
    fields: { correlationId: submissionId },
  });

export const duplicateCommand = (): Rejection =>
  cantonError('DUPLICATE_COMMAND', 10, 'A command with the given command id has already been processed');

export const alreadyInFlight = (changeId: string, submissionId: string): Rejection =>
  cantonError('SUBMISSION_ALREADY_IN_FLIGHT', 2, 'The submission is already in-flight', {
    context: {
      changeId,
      physicalSynchronizerId: psid,
      existingSubmissionSynchronizerId: abridged(SYNCHRONIZER),
      existingSubmissionId: `Some(${submissionId})`,
    },
  });

export function outOfTraffic(cost: number, available: number): Rejection {
  const sendError =
    'RequestRefused(\n  SEQUENCER_NOT_ENOUGH_TRAFFIC_CREDIT(9,0): AboveTrafficLimit(\n  ' +
    `trafficCost = ${cost},\n  trafficState = TrafficState(extraTrafficLimit = 0, availableTraffic = ${available})\n)\n)`;
  return cantonError('SEQUENCER_REQUEST_FAILED', 2, 'Failed to send command', {
    context: { psid, sendError },
  });
}

export const lockedInputs = (contractIds: readonly string[]): Rejection =>
  cantonError('LOCAL_VERDICT_LOCKED_CONTRACTS', 2, 'Rejected transaction is referring to locked contracts', {
    contractIds,
  });

export const inactiveInputs = (contractIds: readonly string[], parties: readonly string[]): Rejection =>
  cantonError(
    'LOCAL_VERDICT_INACTIVE_CONTRACTS',
    11,
    'Rejected transaction is referring to inactive contracts ',
    {
      contractIds,
      context: {
        psid,
        CONTRACT_ID: `List(${contractIds.join(', ')})`,
        reported_by_participant_id: 'PAR::sandbox',
        confirming_parties: parties.join(', '),
      },
    },
  );

/** The mediator's verdict carries nothing of the participant's own, not even a trace id. */
export const mediatorTimeout = (parties: readonly string[]): Rejection =>
  cantonError(
    'MEDIATOR_SAYS_TX_TIMED_OUT',
    2,
    'The mediator did not receive sufficient confirmations in time.',
    {
      fields: { traceId: null, context: { unresponsiveParties: parties.join(), category: '2' } },
    },
  );

export const keyNotHashable = (): Rejection =>
  cantonError(
    'FAILED_TO_PREPARE_TRANSACTION',
    8,
    'The participant failed to prepare the transaction: QueryByKey node is not supported in version V2',
  );
