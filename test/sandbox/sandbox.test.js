// The sandbox is what the other tests trust, so it is tested here without the client.
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { idByName, party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { rawClient } from './raw-client.js';

let sandbox, world, command, submit, list;
beforeEach(() => {
  sandbox = new Sandbox();
  world = sandbox.world;
  ({ command, submit, list } = rawClient(sandbox));
});

const verdict = ({ status, body }) =>
  status === 200 ? 'committed' : `${status} ${body.context?.error_id ?? body.code ?? body}`;
const billing = (terms) => world.addBilling({ credentialId: 'c', deposit: 250, ...terms });

test.each([
  ['250', 5000, '0.152811', '1489.9072500000', '10000.0000000000'],
  ['333.3333333333', 5000, '0.1528117', '1477.1797666666', '9999.9999999995'],
  ['250', 100, '0.152811', '1489.9072500000', '654.4031516056'],
  ['800', 100, '0.152811', '1405.8612000000', '654.4031516056'],
  ['250', 5000, '0.152811', '9750', '32720.1575802789'],
])(
  'a deposit of %s with a target of %i USD at %s, given %s USD, becomes %s',
  async (deposit, targetUsd, price, amountUsd, after) => {
    sandbox.scan.replaceRounds({ price });
    const holder = billing({ deposit, targetUsd });
    await submit(command(holder, amountUsd, [world.addCoin(50_000)]));
    expect(world.deposit(holder)).toBe(after);
  },
);

test.each([
  ['a billing', () => billing(), '1489.90725', '10000', '249.5419177938'],
  ['an agreement', () => world.addAgreement({ deposit: 250 }), '10000', '10000', '249.5746379514'],
  [
    'a billing with too little left for the change fee',
    () => billing(),
    '1489.90725',
    '9750.3',
    '0.0000000000',
  ],
])('charges the former fees for %s', async (_, holder, amount, coin, change) => {
  sandbox.scan.replaceRounds({ createFee: '0.03', lockHolderFee: '0.005' });
  expect(verdict(await submit(command(holder(), amount, [world.addCoin(coin)])))).toBe('committed');
  expect(world.balance()).toBe(change);
});

test('a lower target lowers an agreement, and a top-up ends a Failure', async () => {
  const holder = world.addAgreement({ deposit: 500, failing: true, feePerDayUsd: 1 });
  await submit(command(holder, '100', []));
  expect([world.deposit(holder), world.balance()]).toEqual(['100.0000000000', '400.0000000000']);
  expect(world.current(holder).payload.baseFeeBillingState.status.tag).toBe('Success');
});

const agreement = (terms) => world.addAgreement({ deposit: 1, ...terms });
const sound = () => command(agreement(), '10', [world.addCoin(100)]);
const spoilt = (spoil) => () => {
  const commands = sound();
  spoil(commands, commands.commands[0].ExerciseCommand.choiceArgument);
  return commands;
};

test.each([
  [
    'too little coin',
    () => command(agreement(), '10', [world.addCoin('8.9999999999')]),
    /insufficient-funds/,
  ],
  [
    '100 coins beside the old lock',
    () =>
      command(
        agreement(),
        '10',
        Array.from({ length: 100 }, () => world.addCoin(1)),
      ),
    /maximum-inputs/,
  ],
  [
    'a round that is not open',
    () => command(agreement(), '10', [world.addCoin(100)], { round: 2 }),
    /deadline-not-exceeded/,
  ],
  [
    'a target below the accrued fees',
    () => command(agreement({ accrued: 20 }), '10', [world.addCoin(100)]),
    /AssertionFailed/,
  ],
  [
    "another party's coin",
    () => command(agreement(), '10', [world.addCoin(100, party('other'))]),
    /404 CONTRACT_NOT_FOUND/,
  ],
  [
    "another party's agreement",
    () => command(agreement({ party: party('other'), operator: ACME }), '10', []),
    /DAML_AUTHORIZATION_ERROR/,
  ],
  [
    "another operator's UserService",
    () => command(billing({ operator: party('other') }), '1', [world.addCoin(100)]),
    /AssertionFailed/,
  ],
  [
    'one coin twice',
    spoilt((_, argument) => argument.coinCids.push(argument.coinCids[0])),
    /CONTRACT_NOT_ACTIVE/,
  ],
  ['no disclosure', spoilt((commands) => commands.disclosedContracts.pop()), /CONTRACT_NOT_FOUND/],
  [
    'a disclosure by package name',
    spoilt(({ disclosedContracts }) => (disclosedContracts[0].templateId = idByName('AmuletRules'))),
    /INVALID_ARGUMENT/,
  ],
  ['archived rules', spoilt(() => sandbox.scan.replaceRules()), /404 LOCAL_VERDICT_INACTIVE_CONTRACTS/],
  ['a merged coin', spoilt(() => world.mergeCoins()), /404 CONTRACT_NOT_FOUND/],
  ['an unknown key', spoilt((commands) => (commands.extra = 1)), /400 Invalid value for: body/],
  ['an unknown field', spoilt((_, argument) => (argument.extra = '1')), /400 INVALID_ARGUMENT/],
  ['an exponent', spoilt((_, argument) => (argument.targetAmount = '1e1')), /400 INVALID_ARGUMENT/],
  [
    'eleven decimals',
    spoilt((_, argument) => (argument.targetAmount = '9.00000000001')),
    /COMMAND_PREPROCESSING_FAILED/,
  ],
  ['another user id', spoilt((commands) => (commands.userId = 'someone')), /403 NA/],
  ['a party without the right', spoilt((commands) => commands.actAs.push(party('other'))), /403 NA/],
])('rejects %s', async (_, build, expected) => {
  expect(verdict(await submit(build()))).toMatch(expected);
  expect(sandbox.participant.commits).toEqual([]);
});

test('of two commands for one coin one wins, and a command id counts once', async () => {
  const coin = world.addCoin(100);
  const [first, rival] = [command(agreement(), '10', [coin]), command(agreement(), '10', [coin])];
  expect((await Promise.all([submit(first), submit(rival), submit(first)])).map(verdict)).toEqual([
    'committed',
    '409 LOCAL_VERDICT_LOCKED_CONTRACTS',
    '409 SUBMISSION_ALREADY_IN_FLIGHT',
  ]);
  expect(verdict(await submit(first))).toBe('404 CONTRACT_NOT_FOUND');
  expect(verdict(await submit({ ...sound(), commandId: first.commandId }))).toBe('409 DUPLICATE_COMMAND');
  expect(verdict(await submit({ ...sound(), commandId: rival.commandId }))).toBe('committed');
});

test('lists 200 entries, refuses 201, truncates in silence under a limit, and reads the past', async () => {
  for (let count = 1; count < 200; count++) world.addCoin(1);
  const past = sandbox.store.offset;
  world.addCoin(1);
  expect((await list('', past)).body).toHaveLength(200);
  expect(await list()).toMatchObject({ status: 413, body: { errorCategory: 2, retryInfo: '1 second' } });
  expect((await list('?limit=150')).body).toHaveLength(150);
  expect(verdict(await list('', past, sandbox.identity.issue('elsewhere')))).toBe('401 NA');
});

test.each([
  [30, '70.0000000000', 1],
  [100, '0.0000000000', 0],
  [130, '0.0000000000', 0],
])('an agreement of 100 CC that ends owing %d frees %s', (accrued, balance, coins) => {
  const { world } = new Sandbox();
  world.close(world.addAgreement({ deposit: 100, accrued }));
  expect([world.balance(), world.coins().length]).toEqual([balance, coins]);
});
