// Hourly runs while troubles come and go, the chat fails in every way, and runs are killed.
import assert from 'node:assert/strict';
import { jest } from '@jest/globals';
import { formatState, parseState } from '../../src/report/alerts/state-format.ts';
import { parse } from '../../src/sandbox/decimal.ts';
import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { BAD_GATEWAY, never, noRoute } from '../support/interceptors.js';
import { LIMITS } from '../support/settings.js';
import { wait } from './faults.js';
import { startRun } from './runner.js';
import { overSeeds, seedsFor } from './seeds.js';

const [HOUR_MS, HOURS] = [3_600_000, 20];
const SETTINGS = {
  ...LIMITS,
  ALERT_WEBHOOK_URL: 'http://chat.invalid/hook',
  ALERT_REPEAT_HOURS: '24',
  RUN_TIMEOUT_SECONDS: '600',
};
const MISHAPS = ['answer lost', 'down', 'refusing', 'silent', 'killed at arrival', 'killed early'];

const isAllClear = ({ text }) => text.includes('all clear');

/** `forgets` takes something out of what the runs remember. */
function chatWith(forgets) {
  let file = formatState({ troubles: [], incidents: [] });
  const chat = {
    shown: [],
    recall: () => parseState(file),
    keep: (state) => Boolean((file = formatState(forgets(state)))),
    handle({ body }) {
      const { mishap, run } = chat;
      if (mishap === 'down') return BAD_GATEWAY;
      if (mishap === 'refusing') return { status: 200, body: 'Delivery failed' };
      if (mishap === 'silent') return never();
      chat.shown.push({ text: JSON.parse(body).text, ...chat.truth });
      run.killed ||= mishap === 'killed at arrival';
      return mishap === 'answer lost' ? 'drop' : { status: 200, body: 'ok' };
    },
  };
  return chat;
}

async function simulate(random, forgets = (state) => state) {
  const { chance, pick, between } = random;
  const [sandbox, chat, start] = [new Sandbox(), chatWith(forgets), Date.now()];
  const { world, participant, scan } = sandbox;
  world.addUserService();
  world.addCoin(10_000_000);
  const [busy] = ['busy', 'quiet'].map((credentialId) => world.addBilling({ credentialId, deposit: 5000 }));
  const troubles = { revoked: false, scanDown: false, ledgerDown: false };
  let rehearses = true;
  sandbox.intercept('rounds', (pass) => (troubles.scanDown ? BAD_GATEWAY : pass()));
  sandbox.intercept('end', (pass) => (troubles.ledgerDown ? BAD_GATEWAY : pass()));
  sandbox.intercept('prepare', (pass) => (rehearses ? pass() : noRoute()));

  const [rate, incidentHours, counts] = [pick([0, 0.3, 0.6]), [], { needless: 0, unsure: 0 }];
  for (let hour = 0; hour <= HOURS; hour++) {
    jest.setSystemTime(start + hour * HOUR_MS);
    scan.replaceRounds();
    const isLast = hour === HOURS;
    const before = { ...troubles };
    for (const name of Object.keys(troubles))
      troubles[name] = !isLast && (troubles[name] ? chance(0.6) : chance(0.12));
    if (troubles.revoked && !before.revoked) world.revokeCredential('quiet');
    if (before.revoked && !troubles.revoked) world.addCredential('quiet');
    if (!isLast && chance(0.2)) world.bill(busy, 9500);
    rehearses = chance(0.5);
    participant.flaws = !rehearses && chance(0.5) ? { CredentialBilling: { fee: parse('50') } } : {};

    const standing = Object.keys(troubles)
      .filter((name) => troubles[name])
      .join();
    const [commits, messages] = [participant.commits.length, chat.shown.length];
    Object.assign(chat, { truth: { standing }, mishap: !isLast && chance(rate) ? pick(MISHAPS) : undefined });
    const run = (chat.run = await startRun(
      sandbox,
      { ...sandbox.settingsFor('http://sandbox.invalid'), ...SETTINGS },
      random,
      chat,
    ));
    if (chat.mishap === 'killed early') void wait(between(0, 800)).then(() => (run.killed = true));
    await jest.runAllTimersAsync();

    if (!rehearses && participant.commits.length > commits) incidentHours.push(hour);
    const last = chat.shown.at(-1);
    if (!chat.mishap && standing)
      assert(last && !isAllClear(last), 'the last word is all clear while a trouble stands');
    // It is needless if the chat has shown all of it before.
    const earlier = chat.shown[messages - 1];
    if (!chat.mishap && chat.shown.length > messages && last.text === earlier?.text) counts.needless++;
    if (chat.mishap) counts.unsure++;
  }

  for (const message of chat.shown.filter(isAllClear))
    assert.equal(message.standing, '', 'a false all-clear');
  for (const hour of incidentHours) {
    const stamp = `Incident on ${new Date(start + hour * HOUR_MS).toISOString().slice(0, 13).replace('T', ' ')}`;
    assert(
      chat.shown.some(({ text }) => text.includes(stamp)),
      'an incident was lost',
    );
  }
  assert.deepEqual(chat.recall().troubles, [], 'a trouble outlasted its end');
  assert(counts.needless <= counts.unsure, 'a message was repeated with no mishap to explain it');
  totals.runs += HOURS + 1;
  totals.needless += counts.needless;
  return chat.shown.flatMap(({ text }) => text.match(/all clear|Resolved|\[harm\]|been killed/g) ?? []);
}

const totals = { runs: 0, needless: 0 };
const seeds = seedsFor(0.05);
const someSeeds = Array.from({ length: 40 }, (_, index) => index + 1);

test(
  `in ${seeds.length} days no incident is lost, no all-clear is false, and few messages are needless`,
  async () => {
    const seen = await overSeeds(seeds, simulate);
    if (seeds.length < 15) return;
    expect([...seen]).toEqual(expect.arrayContaining(['all clear', 'Resolved', '[harm]']));
    expect(totals.needless / totals.runs).toBeLessThan(0.05);
  },
  60_000 + seeds.length * 3000,
);

test.each([
  ['keeps no incident', (state) => ({ ...state, incidents: [] }), 'an incident was lost'],
  [
    'takes a trouble for told before it is',
    ({ troubles, incidents }) => ({
      incidents,
      troubles: troubles.map((each) => ({ ...each, toldAt: each.toldAt ?? Date.now() })),
    }),
    'the last word is all clear',
  ],
])('the simulation fails if the memory %s', async (_, forgets, failure) => {
  await expect(overSeeds(someSeeds, (random) => simulate(random, forgets), 1)).rejects.toThrow(failure);
});
