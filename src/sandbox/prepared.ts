// A transaction as a rehearsal returns it: a tree of nodes, in a protobuf `PreparedTransaction`.

import { type Holder, TOP_UP_CHOICES } from './choices.ts';
import { damlValue, field, wholeField } from './protobuf.ts';
import { blobOf, type Contract } from './store.ts';
import { idByPackage, packageName, SYNCHRONIZER, type Template } from './templates.ts';
import type { Transaction } from './transaction.ts';

export type Node =
  | { readonly create: Contract }
  | { readonly fetch: Contract }
  | { readonly exercise: Contract; readonly choice: string; readonly children: readonly Node[] }
  | { readonly queryByKey: Contract }
  | { readonly rollback: readonly Node[] };

const CONSUMING = /^(Archive|LockedAmulet_Unlock|CredentialBilling_TopUp|CommercialAgreement_LockCoin)$/;
const LF_VERSION = '2.1';

/** As in the real packages, each old lock first becomes a coin, which the transfer then spends. */
export function treeOf(tx: Transaction, successor: Holder, usesKey = false): Node {
  const used = (template: Template): Contract[] => [...tx.used].filter((each) => each.template === template);
  const fetchRound = used('OpenMiningRound').map((fetch) => ({ fetch }));
  const unlocks = (used('LockedAmulet') as Contract<'LockedAmulet'>[]).map((lock) => ({
    lock,
    coin: tx.store.draft('Amulet', lock.payload.amulet),
  }));
  const spent = [...used('Amulet'), ...unlocks.map(({ coin }) => coin)];
  const made = tx.created.filter((each) => each !== successor).reverse();

  const transfer = [
    ...fetchRound,
    ...spent.flatMap((coin) => [{ fetch: coin }, { exercise: coin, choice: 'Archive', children: [] }]),
    ...made.map((create) => ({ create })),
  ];
  const children = [
    ...unlocks.map(({ lock, coin }) => ({
      exercise: lock,
      choice: 'LockedAmulet_Unlock',
      children: [...fetchRound, { create: coin }],
    })),
    ...used('AmuletRules').map((rules) => ({
      exercise: rules,
      choice: 'AmuletRules_Transfer',
      children: transfer,
    })),
    ...(usesKey ? [{ queryByKey: successor }] : []),
    { create: successor },
  ];
  const [[holder = successor], [service]] = [used(successor.template), used('UserService')];
  const topUp = { exercise: holder, choice: TOP_UP_CHOICES[successor.template], children };
  return service
    ? { exercise: service, choice: 'UserService_TopUp', children: [{ fetch: holder }, topUp] }
    : topUp;
}

/** In base64. `inputs` are the contracts that it uses. */
export function encodePrepared(root: Node, inputs: readonly Contract[] = []): string {
  const nodes: Buffer[] = [];
  let count = 0;
  // A node is listed after its children, so not in the order of the ids.
  const add = (node: Node): string => {
    const id = String(count++);
    nodes.push(field(3, field(1, id), field(1000, encodeNode(node, add))));
    return id;
  };
  const transaction = field(1, field(1, LF_VERSION), field(2, add(root)), ...nodes);
  const inputContracts = inputs.map((each) =>
    field(7, field(1, ...createFields(each)), field(1002, blobOf(each))),
  );
  return Buffer.concat([transaction, field(2, field(3, SYNCHRONIZER), ...inputContracts)]).toString('base64');
}

function encodeNode(node: Node, add: (child: Node) => string): Buffer {
  if ('create' in node) return field(1, ...createFields(node.create));
  if ('fetch' in node) return field(2, ...contractFields(node.fetch, 5));
  if ('queryByKey' in node)
    return field(5, field(1, LF_VERSION), field(2, packageName(node.queryByKey.template)));
  if ('rollback' in node) return field(4, ...node.rollback.map((child) => field(1, add(child))));
  const { exercise, choice, children } = node;
  const consuming = wholeField(11, Number(CONSUMING.test(choice)));
  return field(
    3,
    ...contractFields(exercise, 5),
    field(9, choice),
    consuming,
    ...children.map((child) => field(12, add(child))),
  );
}

const createFields = (contract: Contract): Buffer[] => [
  ...contractFields(contract, 6),
  field(5, damlValue(contract.payload)),
];

/** The stakeholders' field follows the signatories', whose number differs between the kinds of node. */
function contractFields({ id, template, stakeholders }: Contract, signatories: number): Buffer[] {
  const templateId = idByPackage(template)
    .split(':')
    .map((part, index) => field(index + 1, part));
  return [
    field(1, LF_VERSION),
    field(2, id),
    field(3, packageName(template)),
    field(4, ...templateId),
    ...stakeholders.flatMap((each) => [field(signatories, each), field(signatories + 1, each)]),
  ];
}
