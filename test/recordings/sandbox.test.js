// The sandbox must answer as the real participant did.
import { readdirSync } from 'node:fs';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { rawClient } from '../sandbox/raw-client.js';
import { delay } from '../support/program.js';
import { describeRecorded, folder, recorded, textOf } from './recordings.js';

/** Every path into a value, with the type that stands there. Names of cases and of errors count too. */
function shapeOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}[]`, ...value.flatMap((item) => shapeOf(item, `${path}[]`))];
  if (value === null || typeof value !== 'object') {
    const telling = /\.(code|errorCategory|grpcCodeValue|retryInfo|permission|typeUrl|packageName)$/.test(
      path,
    );
    return [`${path}: ${telling || value === null ? value : typeof value}`];
  }
  return [`${path}{}`, ...Object.entries(value).flatMap(([key, item]) => shapeOf(item, `${path}.${key}`))];
}

const outline = ({ status, body, reply = body }) => [status, [...new Set(shapeOf(reply))].sort()];

function staged() {
  const sandbox = new Sandbox();
  const { world } = sandbox;
  const client = rawClient(sandbox);
  const coin = world.addCoin(50_000);
  const [billing, agreement] = [
    world.addBilling({ credentialId: 'c', deposit: 250 }),
    world.addAgreement({ deposit: 0 }),
  ];
  // The recorded party has none.
  world.revokeCredential('c');
  const start = sandbox.store.offset;
  return {
    ...sandbox,
    ...client,
    billing,
    agreement,
    topUp: client.command(billing, '100', [coin]),
    lockCoin: () => client.command(agreement, '100', world.coins()),
    completions: () =>
      client.post('commands/completions', { userId: '', parties: [ACME], beginExclusive: start }),
    synchronizers: () => client.get(`state/connected-synchronizers?party=${ACME}`),
  };
}

/** For each recording, the sandbox's answers in the same situation. */
const SITUATIONS = {
  'top-up': async (s) => [
    await s.get('state/ledger-end'),
    await s.list(),
    await s.submit(s.topUp),
    await s.submit(s.lockCoin()),
  ],
  'answer-lost': async (s) => [await s.submit(s.topUp), await s.completions()],
  async 'archived-round'(s) {
    s.scan.replaceRounds();
    return [await s.submit(s.topUp), await s.completions()];
  },
  async 'counterparty-down'(s) {
    s.participant.silent.add(OPERATOR);
    Object.assign(s.participant, { confirmationTimeoutMs: 200 });
    s.ledger.requestTimeoutMs = 1;
    const early = [await s.submit(s.topUp), await s.completions()];
    await delay(250);
    s.world.addCoin(1);
    return [...early, await s.completions()];
  },
  async 'coin-gone'(s) {
    s.world.mergeCoins();
    return [await s.submit(s.topUp)];
  },
  'already-in-flight': async (s) => (await Promise.all([s.submit(s.topUp), s.submit(s.topUp)])).slice(1),
  async 'out-of-traffic'(s) {
    s.participant.trafficLeft = 3000;
    return [await s.submit(s.topUp)];
  },
  async disconnected(s) {
    s.participant.connected = false;
    return [await s.submit(s.topUp)];
  },
  async unvetted(s) {
    s.participant.unvetted.add(OPERATOR);
    return [await s.submit(s.lockCoin())];
  },
  async 'package-older-than-amulet'(s) {
    s.scan.replaceRounds({ rewardConfig: true });
    return [await s.submit(s.lockCoin())];
  },
  async 'no-act-as'(s) {
    s.ledger.actAs.clear();
    return [await s.submit(s.topUp)];
  },
  async 'token-too-long'(s) {
    s.identity.lifeSeconds = 3600;
    return [await s.get('state/ledger-end')];
  },
  async 'list-too-long'(s) {
    for (let count = 0; count < 200; count++) s.world.addCoin(1);
    return [await s.list()];
  },
  async prepare(s) {
    const answers = [await s.prepare(s.command(s.billing, '0', []))];
    s.participant.connected = false;
    answers.push(await s.prepare(s.topUp));
    s.participant.connected = true;
    s.participant.unvetted.add(OPERATOR);
    answers.push(await s.prepare(s.topUp));
    s.participant.unvetted.clear();
    s.participant.external.add(ACME);
    return [...answers, await s.prepare(s.topUp)];
  },
  async 'who-may-submit'(s) {
    const answers = [await s.synchronizers()];
    s.participant.connected = false;
    answers.push(await s.synchronizers());
    s.participant.connected = true;
    s.participant.external.add(ACME);
    answers.push(await s.synchronizers(), await s.submit(s.topUp));
    s.ledger.authenticates = false;
    return [...answers, await s.submit(s.topUp), await s.get('authenticated-user')];
  },
};

describeRecorded('the sandbox', () => {
  test('can stage every recording', () => {
    const files = readdirSync(folder).filter((name) => name.endsWith('.json'));
    expect(
      Object.keys(SITUATIONS)
        .map((name) => `${name}.json`)
        .sort(),
    ).toEqual(files.sort());
  });

  test.each(Object.keys(SITUATIONS))('answers with the recorded shapes: %s', async (name) => {
    const answers = await SITUATIONS[name](staged());
    expect(JSON.parse(JSON.stringify(answers)).map(outline)).toEqual(recorded(name).map(outline));
  });

  test('charges the recorded traffic', async () => {
    const cost = ({ body, reply = body }) => reply.transaction?.paidTrafficCost;
    expect((await SITUATIONS['top-up'](staged())).map(cost)).toEqual(recorded('top-up').map(cost));
  });

  test('makes of each recorded top-up the deposit that the real contract did', async () => {
    const rows = textOf('billing-top-ups.csv')
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));
    const made = [];
    for (const [deposit, targetUsd, price, amountUsd] of rows) {
      const s = staged();
      s.scan.replaceRounds({ price });
      const billing = s.world.addBilling({ credentialId: 'row', deposit, targetUsd });
      await s.submit(s.command(billing, amountUsd, [s.world.addCoin(1e9)]));
      made.push(s.world.deposit(billing));
    }
    expect(rows.length).toBeGreaterThan(0);
    expect(made).toEqual(rows.map((row) => row[4]));
  });
});
