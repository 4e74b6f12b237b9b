import { effectOf } from '../../src/canton/commands/effect.ts';
import { decodePrepared } from '../../src/canton/commands/prepared-transaction.ts';
import { cc } from '../../src/deposits/amount.ts';
import { encodePrepared } from '../../src/sandbox/prepared.ts';
import { field } from '../../src/sandbox/protobuf.ts';
import { Store } from '../../src/sandbox/store.ts';
import { amulet, DSO, party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';

const store = new Store();
const coin = (amount, owner = ACME, dso = DSO) => store.draft('Amulet', amulet(owner, amount, dso));
const archive = (exercise) => ({ exercise, choice: 'Archive', children: [] });
const offered = coin('100');

function coinMovesOf(...children) {
  const root = {
    exercise: store.draft('AmuletRules', { dso: DSO }),
    choice: 'AmuletRules_Transfer',
    children,
  };
  const command = {
    deposit: { party: ACME, dso: DSO, contractId: 'deposit', locked: cc('0'), lockedCoinIds: [] },
    coins: [{ contractId: offered.id, dso: DSO, amount: cc('100') }],
    locks: new Map(),
  };
  const { fromWallet, spendsOtherCoin } = effectOf(decodePrepared(encodePrepared(root), ACME), command).coin;
  return [fromWallet.approximate(), spendsOtherCoin];
}

test('change comes back to the wallet', () => {
  expect(coinMovesOf(archive(offered), { create: coin('30') })).toEqual([70, false]);
});

test.each([
  ['is rolled back', { rollback: [{ create: coin('30') }] }],
  ["is another party's", { create: coin('30', party('other')) }],
  ["is another network's", { create: coin('30', ACME, party('other')) }],
])('change that %s does not', (_, node) => {
  expect(coinMovesOf(archive(offered), node)).toEqual([100, false]);
});

test('nor does a coin that the same transaction spends', () => {
  const passing = coin('30');
  expect(coinMovesOf(archive(offered), { create: passing }, archive(passing))).toEqual([100, false]);
});

test("a coin that was not offered is noticed, if it is the payer's", () => {
  expect(coinMovesOf(archive(coin('5')))).toEqual([0, true]);
  expect(coinMovesOf(archive(coin('5', party('other'))))).toEqual([0, false]);
});

test.each([
  ['no root', field(1, field(1, '2.1'))],
  ['a root without its node', field(1, field(2, '0'))],
  ['a node of an unknown version', field(1, field(2, '0'), field(3, field(1, '0'), field(1001, 'new')))],
  [
    'a node that is its own child',
    field(1, field(2, '0'), field(3, field(1, '0'), field(1000, field(3, field(12, '0'))))),
  ],
])('a transaction with %s is refused, not taken for one that does nothing', (_, bytes) => {
  expect(() => decodePrepared(bytes.toString('base64'), ACME)).toThrow(
    /no choice|missing, or of an unknown kind/,
  );
});
