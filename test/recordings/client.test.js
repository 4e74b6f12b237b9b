// The client must read what the real participant answered.
import { readdirSync } from 'node:fs';
import pino from 'pino';
import { Api } from '../../src/canton/api.ts';
import { Clock } from '../../src/canton/clock.ts';
import { Ledger } from '../../src/canton/ledger.ts';
import { cc, usd } from '../../src/deposits/amount.ts';
import { KINDS } from '../../src/deposits/contracts/deposit.ts';
import { describeRecorded, folder, recorded } from './recordings.js';

const { signal } = new AbortController();

/** A client whose every request gets the recorded answer. */
function replaying({ status, reply }) {
  const text = typeof reply === 'string' ? reply : JSON.stringify(reply);
  const tokens = { get: async () => 'token', discard() {} };
  const server = {
    name: 'the ledger',
    url: new URL('http://127.0.0.1'),
    tokens,
    signIn: { via: 'file' },
    ownError: /^$/,
  };
  const retry = { retries: 0, backoff: { minMs: 0, maxMs: 0 }, log: pino({ level: 'silent' }) };
  return new Ledger(
    new Api(server, { send: async () => ({ status, headers: {}, text }) }, retry),
    new Clock(),
  );
}

const dsoIn = ({ reply }) => /"dso":"([^"]+)/.exec(JSON.stringify(reply))?.[1];
const payerIn = ({ request }) => request?.commands?.actAs[0] ?? 'payer::1220';

function commandIn(exchange, kind = 'CredentialBilling') {
  return {
    deposit: {
      kind,
      party: payerIn(exchange),
      dso: dsoIn(exchange),
      contractId: '00',
      locked: cc('0'),
      lockedCoinIds: [],
    },
    raise: { after: cc('1'), amountUsd: usd('1') },
    coins: [],
    locks: new Map(),
    userServiceId: '00',
    rules: {},
    round: {},
  };
}

const submit = (exchange, kind) => replaying(exchange).submit(commandIn(exchange, kind), signal, signal);

const asJson = (value) => JSON.parse(JSON.stringify(value));

/** Each recorded error: its file and position, then its code, what the run does about it, and a trait. */
const ERRORS = [
  ['already-in-flight', 0, 'SUBMISSION_ALREADY_IN_FLIGHT', 'unknown', 'duplicate'],
  ['archived-round', 0, 'LOCAL_VERDICT_INACTIVE_CONTRACTS', 'reread', 'archived-input'],
  ['coin-gone', 0, 'CONTRACT_NOT_FOUND', 'reread', 'archived-input'],
  ['counterparty-down', 0, 'HTTP_503', 'unknown', 'undecided'],
  ['disconnected', 0, 'NOT_CONNECTED_TO_ANY_SYNCHRONIZER', 'retry', 'congested'],
  ['list-too-long', 0, 'JSON_API_MAXIMUM_LIST_ELEMENTS_NUMBER_REACHED', 'blocked'],
  ['no-act-as', 0, 'PERMISSION_DENIED', 'stop', 'one-party'],
  ['out-of-traffic', 0, 'SEQUENCER_REQUEST_FAILED', 'stop'],
  ['package-older-than-amulet', 0, 'INTERPRETATION_UPGRADE_ERROR_TRANSLATION_FAILED', 'blocked'],
  ['prepare', 1, 'NOT_CONNECTED_TO_ANY_SYNCHRONIZER', 'retry', 'congested'],
  ['prepare', 2, 'INVALID_PRESCRIBED_SYNCHRONIZER_ID', 'blocked'],
  ['token-too-long', 0, 'UNAUTHENTICATED', 'stop', 'credentials'],
  ['unvetted', 0, 'PACKAGE_SELECTION_FAILED', 'blocked'],
  ['who-may-submit', 3, 'NO_SYNCHRONIZER_ON_WHICH_ALL_SUBMITTERS_CAN_SUBMIT', 'stop', 'one-party'],
  ['who-may-submit', 4, 'INVALID_TOKEN', 'stop'],
  ['who-may-submit', 5, 'INVALID_TOKEN', 'stop'],
];

describeRecorded('the client', () => {
  test('is held to every recorded error', () => {
    const errors = readdirSync(folder)
      .filter((file) => file.endsWith('.json'))
      .map((file) => file.replace('.json', ''))
      .flatMap((name) =>
        recorded(name).flatMap(({ status }, index) => (status === 200 ? [] : `${name} ${index}`)),
      );
    expect(ERRORS.map(([name, index]) => `${name} ${index}`).sort()).toEqual(errors.sort());
  });

  test.each(ERRORS.map(([name, index, code, action, trait]) => ({ name, index, code, action, trait })))(
    'classes $name ($code) as $action',
    async ({ name, index, code, action, trait }) => {
      const exchange = recorded(name)[index];
      const { fault } = await submit(exchange);
      expect([fault.code, fault.action, fault.details.traceId]).toEqual([
        code,
        action,
        exchange.reply.traceId,
      ]);
      if (trait) expect(fault.traits).toContain(trait);
    },
  );

  test('takes only the spent coin for dead, although the error echoes the whole command', async () => {
    const [exchange] = recorded('coin-gone');
    const { contractId, choiceArgument } = exchange.request.commands.commands[0].ExerciseCommand;
    const { fault } = await submit(exchange);
    expect([choiceArgument.coinCids[0], contractId].map((id) => fault.names(id))).toEqual([true, false]);
  });

  test('reads the offset, the contracts and the coins', async () => {
    const [end, list] = recorded('top-up');
    expect(await replaying(end).end(signal)).toBe(68);
    const [party] = Object.keys(list.request.eventFormat.filtersByParty);
    const holdings = await replaying(list).holdings({ party, kinds: KINDS, offset: 68, signal });
    expect(asJson(holdings)).toMatchObject({
      contracts: [
        { kind: 'CommercialAgreement', locked: '0.0000000000', failing: false, lockedCoinIds: [] },
        { name: 'kyc', locked: '196.3209454817', cap: '100000.0000000000', dailyFee: '1.0000000000' },
      ],
      coins: [{ amount: '999803.6790545183' }],
      userServices: [{}, {}],
      defects: [],
    });
  });

  test.each([
    ['top-up', 2, 'CredentialBilling', '9999.9999999994', '990000.0000000006', 5581],
    ['top-up', 3, 'CommercialAgreement', '10000.0000000000', '980000.0000000006', 4907],
    ['answer-lost', 0, 'CredentialBilling', '10000.0000000000', '40250.0000000000', 0],
  ])('reads the transaction of %s %i', async (name, index, kind, locked, amount, trafficBytes) => {
    const exchange = recorded(name)[index];
    const { updateId } = exchange.reply.transaction;
    const { receipt } = await submit(exchange, kind);
    expect(asJson(receipt)).toMatchObject({
      updateId,
      trafficBytes,
      successor: { locked },
      change: { amount },
    });
  });

  test.each([
    [
      'out-of-traffic',
      0,
      /^SEQUENCER_REQUEST_FAILED: [^.]+ needs 5573 bytes, and 3000 are left\. Buy more[^.]+\. Trace/,
    ],
    [
      'package-older-than-amulet',
      0,
      /^\w+: [^.]+ older than the network's Amulet[^.]+\. Have a newer release[^.]+\. Trace/,
    ],
    [
      'unvetted',
      0,
      /^\w+: The participant of operator::122042… [^.]+ utility-commercials-v0 [^.]+\. Have [^.]+\. Trace/,
    ],
    ['prepare', 2, /^\w+: The participant of operator::122042… has not vetted/],
  ])('gives cause, figures and remedy of %s in two sentences', async (name, index, message) => {
    expect((await submit(recorded(name)[index])).fault.message).toMatch(message);
  });

  test("reads a rehearsal's estimate, and who may submit", async () => {
    expect((await replaying(recorded('prepare')[0]).rehearse(commandIn({}), signal)).trafficBytes).toBe(4823);
    const listed = recorded('who-may-submit')
      .slice(0, 3)
      .map((exchange) => replaying(exchange).synchronizers('payer::1220', signal));
    expect(await Promise.all(listed)).toMatchObject([[{ maySubmit: true }], [], [{ maySubmit: false }]]);
  });

  const completionsIn = (exchange) => replaying(exchange).completions('payer::1220', 0, signal);

  test('finds a commit in the completions', async () => {
    const [submission, completions] = recorded('answer-lost');
    const { commandId, submissionId } = submission.request.commands;
    const { updateId } = submission.reply.transaction;
    expect(await completionsIn(completions)).toMatchObject([
      { commandId, submissionId, updateId, rejection: undefined },
    ]);
  });

  test('finds the archived round, and the whole trace id, in a rejected completion', async () => {
    const [submission, completions] = recorded('archived-round');
    const [{ rejection }] = await completionsIn(completions);
    const disclosed = submission.request.commands.disclosedContracts;
    expect(disclosed.map(({ contractId }) => rejection.names(contractId))).toEqual([false, true]);
    expect([rejection.action, rejection.details.traceId]).toEqual(['reread', submission.reply.traceId]);
  });

  test("finds nothing before the mediator's verdict, and then its timeout with a trace id", async () => {
    const [, before, after] = recorded('counterparty-down');
    expect(await completionsIn(before)).toEqual([]);
    const [{ rejection }] = await completionsIn(after);
    expect([rejection.code, rejection.action, rejection.details.traceId]).toEqual([
      'MEDIATOR_SAYS_TX_TIMED_OUT',
      'retry',
      '55559065359695946610116eb0b152a1',
    ]);
    expect(rejection.message).toMatch(
      /^\w+: The participant of DSO\d+::122042…, operator\S+, vendor\S+ did not confirm/,
    );
  });
});
