// Real rehearsals, each with the commit of the same command.
import { PreparedTransaction } from '@canton-network/core-ledger-proto';
import { effectOf } from '../../src/canton/commands/effect.ts';
import { decodePrepared } from '../../src/canton/commands/prepared-transaction.ts';
import { receiptOf, replySchema } from '../../src/canton/commands/receipt.ts';
import { cc } from '../../src/deposits/amount.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { rawClient } from '../sandbox/raw-client.js';
import { describeRecordedIn, recorded } from './recordings.js';

const decode = (base64) => PreparedTransaction.fromBinary(Buffer.from(base64, 'base64'));
const pair = (index) => recorded('3.6/rehearsed-and-committed').slice(2 * index, 2 * index + 2);

/** As the program had made it, from the contracts that the rehearsal says it has used. */
function commandOf({ request, reply }, kind, locked) {
  const inputs = decode(reply.preparedTransaction).metadata.inputContracts.map(({ contract }) => contract.v1);
  const all = (template) => inputs.filter(({ templateId }) => templateId.entityName === template);
  const valueAt = (value, label) => value.sum.record.fields.find((field) => field.label === label).value;
  const coins = all('Amulet').map(({ contractId, argument }) => ({
    contractId,
    dso: valueAt(argument, 'dso').sum.party,
    amount: cc(valueAt(valueAt(argument, 'amount'), 'initialAmount').sum.numeric),
  }));
  const lockedCoinIds = all('LockedAmulet').map(({ contractId }) => contractId);
  const [{ contractId }] = all(kind);
  const deposit = {
    kind,
    party: request.actAs[0],
    dso: coins[0].dso,
    contractId,
    lockedCoinIds,
    locked: cc(locked),
  };
  return { deposit, coins, locks: new Map() };
}

/** Ids and times differ between a rehearsal and its commit. */
function figuresOf({ successor, coin, change }) {
  const ignored = {
    contractId: null,
    createdAt: null,
    lockedCoinIds: successor.lockedCoinIds.length,
    lineage: null,
  };
  return JSON.parse(JSON.stringify({ successor: { ...successor, ...ignored }, coin, change: change.amount }));
}

/** The nodes that create or consume, in the order of the tree. */
function outline(base64) {
  const { roots, nodes } = decode(base64).transaction;
  const lines = (id) => {
    const { create, exercise } = nodes.find(({ nodeId }) => nodeId === id).versionedNode.v1.nodeType;
    if (create) return `create ${create.templateId.entityName}`;
    const own = exercise?.consuming ? [`${exercise.choiceId} ${exercise.templateId.entityName}`] : [];
    return [...own, ...(exercise?.children.flatMap(lines) ?? [])];
  };
  return roots.flatMap(lines);
}

describeRecordedIn('3.6')('a real rehearsal', () => {
  test.each([
    [0, 'CredentialBilling', '250', 10_000],
    [1, 'CommercialAgreement', '500', 10_000],
    [2, 'CredentialBilling', '500', 190_500],
  ])('(%i) gives the same figures as its commit', (index, kind, before, after) => {
    const [rehearsal, commit] = pair(index);
    const command = commandOf(rehearsal, kind, before);
    const rehearsed = effectOf(
      decodePrepared(rehearsal.reply.preparedTransaction, command.deposit.party),
      command,
    );
    const committed = receiptOf(replySchema.parse(commit.reply), command);

    expect(figuresOf(rehearsed)).toEqual(figuresOf(committed));
    expect(Math.abs(committed.lockEndsAt - rehearsed.lockEndsAt)).toBeLessThan(5000);
    const { fromWallet, lockedAfter, spendsOtherCoin } = rehearsed.coin;
    expect([fromWallet.approximate(), lockedAfter.approximate(), spendsOtherCoin]).toEqual([
      after - before,
      after,
      false,
    ]);
  });

  test.each([
    [0, 'addBilling'],
    [1, 'addAgreement'],
  ])("(%i) has the same creates and archives as the sandbox's", async (index, add) => {
    const sandbox = new Sandbox();
    const client = rawClient(sandbox);
    const holder = sandbox.world[add]({ credentialId: 'gold', deposit: 250 });
    const { body } = await client.prepare(client.command(holder, '1000', [sandbox.world.addCoin(50_000)]));
    expect(outline(body.preparedTransaction)).toEqual(outline(pair(index)[0].reply.preparedTransaction));
  });
});
