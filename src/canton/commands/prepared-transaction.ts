// Decodes the transaction of a rehearsal into the events that its commit would show. It is loaded on demand.
import {
  type Create,
  type DamlTransaction,
  type Exercise,
  PreparedTransaction,
  type Value,
} from '@canton-network/core-ledger-proto';
import { UnknownFieldHandler } from '@protobuf-ts/runtime';
import type { ArchivedEvent, TransactionEvents } from './effect.ts';

export interface PreparedEvents extends TransactionEvents {
  /** The package that has interpreted the command. */
  readonly package: { readonly name: string; readonly id: string };
}

/** Throws unless the whole of the transaction is understood. */
export function decodePrepared(base64: string, payer: string): PreparedEvents {
  const { transaction } = PreparedTransaction.fromBinary(Buffer.from(base64, 'base64'));
  const { exercises, creates } = actionsOf(transaction);
  const [root] = exercises;
  if (!root?.templateId) throw new Error('it exercises no choice');

  const seenByPayer = ({ stakeholders }: Create | Exercise): boolean => stakeholders.includes(payer);
  return {
    package: { name: root.packageName, id: root.templateId.packageId },
    archived: exercises.filter((each) => each.consuming && seenByPayer(each)).map(eventOf),
    created: creates
      .filter(seenByPayer)
      .map((each) => ({ ...eventOf(each), createArgument: jsonValue(each.argument), createdAt: undefined })),
  };
}

/** The nodes are listed in no order. This walks the tree, from the roots down. */
function actionsOf(transaction: DamlTransaction | undefined): { exercises: Exercise[]; creates: Create[] } {
  const unvisited = new Map(transaction?.nodes.map(({ nodeId, versionedNode }) => [nodeId, versionedNode]));
  const exercises: Exercise[] = [];
  const creates: Create[] = [];

  function visit(nodeId: string): void {
    const versioned = unvisited.get(nodeId);
    unvisited.delete(nodeId);
    const v1 = versioned?.oneofKind === 'v1' ? versioned.v1 : undefined;
    const node = v1?.nodeType;
    switch (node?.oneofKind) {
      case 'create':
        creates.push(node.create);
        break;
      case 'exercise':
        exercises.push(node.exercise);
        node.exercise.children.forEach(visit);
        break;
      // Neither has an effect, nor has anything below a rollback.
      case 'fetch':
      case 'rollback':
        break;
      case undefined:
        if (v1 && isQueryByKey(v1)) break;
        throw new Error('a node is missing, or of an unknown kind');
    }
  }

  transaction?.roots.forEach(visit);
  return { exercises, creates };
}

const QUERY_BY_KEY_FIELD = 5;

/** It has no effect. The bindings are older than this kind of node, and keep it as an unknown field. */
function isQueryByKey(node: object): boolean {
  const [only, ...others] = UnknownFieldHandler.list(node);
  return only?.no === QUERY_BY_KEY_FIELD && others.length === 0;
}

function eventOf({ contractId, packageName, templateId }: Create | Exercise): ArchivedEvent {
  if (!templateId) throw new Error('a node names no template');
  const { packageId, moduleName, entityName } = templateId;
  return { contractId, packageName, templateId: `${packageId}:${moduleName}:${entityName}` };
}

/** A Daml value as the JSON Ledger API writes it, so that the same schemas read both. */
function jsonValue(value: Value | undefined): unknown {
  const tagged = value?.sum;
  switch (tagged?.oneofKind) {
    case 'record':
      return Object.fromEntries(tagged.record.fields.map((field) => [field.label, jsonValue(field.value)]));
    case 'variant':
      return { tag: tagged.variant.constructor, value: jsonValue(tagged.variant.value) };
    case 'list':
      return tagged.list.elements.map(jsonValue);
    case 'optional':
      return tagged.optional.value ? jsonValue(tagged.optional.value) : null;
    case 'timestamp':
      return new Date(Number(BigInt(tagged.timestamp) / 1000n)).toISOString();
    case 'numeric':
      return tagged.numeric;
    case 'int64':
      return tagged.int64;
    case 'party':
      return tagged.party;
    case 'text':
      return tagged.text;
    case 'contractId':
      return tagged.contractId;
    // No field that the program reads has one of these types. One that did would make its contract unreadable.
    case 'unit':
    case 'bool':
    case 'date':
    case 'enum':
    case 'textMap':
    case 'genMap':
    case undefined:
      return {};
  }
}
