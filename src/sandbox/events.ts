// Contracts, transactions and completions in the form that the JSON Ledger API gives them.
import type { Filter, Ledger } from './ledger.ts';
import type { Completion } from './participant.ts';
import { type CantonErrorBody, Rejection } from './replies.ts';
import { blobOf, type Contract, type Update, updateIdAt } from './store.ts';
import { digest, idByPackage, packageId, packageName, SYNCHRONIZER } from './templates.ts';

function eventOf({ id, template }: Contract, offset: number, witnessParties: readonly string[]): object {
  return {
    offset,
    nodeId: 0,
    contractId: id,
    templateId: idByPackage(template),
    packageName: packageName(template),
    witnessParties,
  };
}

export function createdEvent(contract: Contract, witnesses: readonly string[], withBlob = false): object {
  return Object.assign(eventOf(contract, contract.createdAt, witnesses), {
    contractKey: null,
    contractKeyHash: '',
    createArgument: contract.payload,
    createdEventBlob: withBlob ? blobOf(contract) : '',
    interfaceViews: [],
    signatories: contract.stakeholders,
    observers: [],
    createdAt: new Date(contract.time).toISOString(),
    representativePackageId: packageId(contract.template),
    acsDelta: true,
  });
}

export function archivedEvent(contract: Contract, witnesses: readonly string[]): object {
  return { ...eventOf(contract, contract.archivedAt, witnesses), implementedInterfaces: [] };
}

export function activeEntry(contract: Contract, witnesses: readonly string[], withBlob: boolean): object {
  const active = {
    synchronizerId: SYNCHRONIZER,
    reassignmentCounter: 0,
    createdEvent: createdEvent(contract, witnesses, withBlob),
  };
  return { workflowId: '', contractEntry: { JsActiveContract: active }, streamContinuationToken: 'AAAA' };
}

export function synchronizerTime(time: number): object {
  return { synchronizerId: SYNCHRONIZER, recordTime: new Date(time).toISOString() };
}

function traceContext(traceId: string): object {
  return { traceparent: `00-${traceId}-${traceId.slice(0, 16)}-03`, tracestate: null };
}

const traceIdAt = (offset: number): string => digest(`trace ${offset}`).slice(0, 32);

const traffic = (paidTrafficCost: number | null, ledger: Ledger): object =>
  ledger.since(5, 1) ? { paidTrafficCost } : {};

/** `exercises` shows choices, where otherwise the contracts that they consume show as archived. */
export interface View extends Filter {
  readonly exercises?: boolean;
}

function eventsOf(update: Update, view: View): object[] {
  const { consumed, created, choice = 'Archive', argument = {}, choiceResult = {} } = update;
  const nodes = consumed.length + created.length;
  const ends = consumed.map((contract, nodeId) => {
    const event = { ...archivedEvent(contract, view.parties), nodeId };
    if (!view.exercises) return { ArchivedEvent: event };
    // A billing's or agreement's own choice does all the rest. A plain archive does nothing more.
    const own = /Billing|Agreement/.test(contract.template) && choice !== 'Archive';
    const exercise = {
      interfaceId: null,
      choice: own ? choice : 'Archive',
      choiceArgument: own ? argument : {},
      actingParties: contract.stakeholders,
      consuming: true,
      lastDescendantNodeId: own ? nodes - 1 : nodeId,
      exerciseResult: own ? choiceResult : {},
      acsDelta: true,
    };
    return { ExercisedEvent: { ...event, ...exercise } };
  });
  const starts = created.map((contract, index) => ({
    CreatedEvent: Object.assign(createdEvent(contract, view.parties), { nodeId: consumed.length + index }),
  }));
  const shown = [...consumed, ...created].map(view.matches);
  return [...ends, ...starts].filter((_, nodeId) => shown[nodeId]);
}

export function transactionOf(update: Update, view: View, ledger: Ledger): object {
  const { offset, time, commandId = '', actAs = [], trafficBytes = null } = update;
  // Only those who submitted a command learn its id and its cost.
  const submitted = actAs.some((party) => view.parties.includes(party));
  return {
    updateId: updateIdAt(offset),
    offset,
    commandId: submitted ? commandId : '',
    workflowId: '',
    effectiveAt: new Date(time).toISOString(),
    events: eventsOf(update, view),
    traceContext: traceContext(traceIdAt(offset)),
    externalTransactionHash: null,
    ...synchronizerTime(time),
    ...traffic(submitted ? trafficBytes : null, ledger),
  };
}

export function completionOf(completion: Completion, ledger: Ledger): object {
  const { offset, time, user, commands, result, trafficBytes } = completion;
  const error = result instanceof Rejection ? (result.body as CantonErrorBody) : undefined;
  return {
    commandId: commands.commandId,
    submissionId: commands.submissionId,
    userId: user,
    actAs: commands.actAs,
    offset,
    updateId: result instanceof Rejection ? '' : result.updateId,
    status: error ? statusOf(error, ledger) : { code: 0, message: '', details: [] },
    deduplicationPeriod: { DeduplicationOffset: { value: 0 } },
    traceContext: traceContext(error?.traceId ?? traceIdAt(offset)),
    synchronizerTime: synchronizerTime(time),
    ...traffic(trafficBytes, ledger),
  };
}

function statusOf(error: CantonErrorBody, ledger: Ledger): object {
  const { code, errorCategory, cause, traceId, context, resources } = error;
  const unknownFields = { fields: {} };
  const detail = (type: string, fields: object): object => ({
    typeUrl: `type.googleapis.com/google.rpc.${type}`,
    // Not protobuf, but as in protobuf each text stands in it whole.
    value: Buffer.from(JSON.stringify(fields)).toString('base64'),
    ...(ledger.since(4) && { valueDecoded: { ...fields, unknownFields } }),
    unknownFields,
  });
  const details = [
    detail('ErrorInfo', { reason: code, domain: '', metadata: context }),
    error.retryInfo && detail('RetryInfo', { retryDelay: { seconds: 1, nanos: 0, unknownFields } }),
    traceId && detail('RequestInfo', { requestId: traceId, servingData: '' }),
    ...resources.map(([resourceType, resourceName]) =>
      detail('ResourceInfo', { resourceType, resourceName, owner: '', description: '' }),
    ),
  ];
  return {
    code: error.grpcCodeValue,
    message: `${code}(${errorCategory},${traceId?.slice(0, 8) ?? 0}): ${cause}`,
    details: details.filter(Boolean),
  };
}
