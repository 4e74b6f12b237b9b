import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cantonError, damlFailure } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { BAD_GATEWAY, never } from '../support/interceptors.js';
import { ROOT } from '../support/program.js';
import { names, scene } from '../support/scene.js';

const rehearsals = (s) => s.sandbox.requests('prepare').map(({ request }) => JSON.parse(request.body));
const failuresOf = ({ report }) => report.checks.filter(({ status }) => status === 'fail');

test('a preview rehearses the very command that the run then submits', async () => {
  const s = await scene({ due: names(3) });
  s.world.addAgreement({ deposit: 0 });
  s.world.addAgreement({ deposit: 5000, operator: party('healthy') });
  const preview = await s.command(['status', '--json']);
  const previewed = rehearsals(s);
  const run = await s.run();
  const core = ({ commandId, actAs, commands, disclosedContracts }) => ({
    commandId,
    actAs,
    commands,
    disclosedContracts,
  });
  expect(previewed).toHaveLength(2);
  expect(previewed.map(core)).toContainEqual(core(s.submissions()[0]));
  expect([preview.report.trafficBytes, run.report.trafficBytes]).toEqual([3 * 5581 + 4907, 3 * 5581 + 4907]);
});

test('a preview gives the coin of blocked contracts to the next, as the run does', async () => {
  const s = await scene({ coins: [10_000], due: names(3) });
  s.world.addBilling({ credentialId: 'sound', deposit: 900, issuer: party('other') });
  s.participant.unvetted.add(party('issuer'));
  const expected = { c0: 'blocked', c1: 'blocked', c2: 'blocked', sound: 'planned' };
  expect((await s.command(['status', '--json'])).results).toEqual(expected);
  expect((await s.run()).results).toEqual({ ...expected, sound: 'topped-up' });
});

test.each([
  ['a missing route', 'prepare', () => ({ status: 404, body: { errors: ['no'], status: 404 } })],
  ['an outage', 'prepare', () => BAD_GATEWAY],
  ['an error of the route itself', 'prepare', () => cantonError('FAILED_TO_PREPARE_TRANSACTION', 8, 'No')],
  ['a coin that has just gone', 'prepare', () => cantonError('CONTRACT_NOT_FOUND', 11, 'Gone')],
])('%s is only a warning that it could not be rehearsed', async (_, route, reply) => {
  const s = await scene();
  s.sandbox.intercept(route, reply);
  const [preview, doctor] = await Promise.all(
    ['status', 'doctor'].map((name) => s.command([name, '--json'])),
  );
  expect([preview.code, preview.results, preview.report.trafficBytes]).toEqual([
    0,
    { gold: 'planned' },
    null,
  ]);
  expect(preview.stderr).toContain('gold could not be rehearsed');
  expect([doctor.code, doctor.report.checks.find(({ name }) => name === 'rehearsal').status]).toEqual([
    0,
    'warn',
  ]);
});

test('makes at most 50 rehearsals, and says which it left out', async () => {
  const s = await scene({ due: [] });
  for (const name of names(53)) s.world.addAgreement({ deposit: 5000, operator: party(name) });
  const { code, stdout } = await s.command(['doctor']);
  expect([code, rehearsals(s).length]).toEqual([0, 50]);
  expect(stdout).toMatch(/^WARN +rehearsal .* and 1 more: could not be rehearsed\. At most 50/m);
});

test('doctor does not rehearse an empty deposit with an empty wallet, which the contract would refuse', async () => {
  const s = await scene({ coins: [], due: [] });
  s.world.addAgreement({ deposit: 0 });
  const { code, stdout } = await s.command(['doctor'], {
    COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: '0',
  });
  expect([code, rehearsals(s)]).toEqual([0, []]);
  expect(stdout).toContain('No command can be made');
});

test('a doctor that is stopped before its rehearsal ends does not pass', async () => {
  const s = await scene();
  const doctor = s.start(['doctor', '--json']);
  s.sandbox.intercept('prepare', () => doctor.child.kill('SIGTERM') && never());
  const result = await doctor.done;
  expect([result.code, failuresOf(result)]).toMatchObject([1, [{ name: 'not finished' }]]);
});

test('nothing in the program can execute a prepared transaction', async () => {
  const s = await scene();
  await Promise.all(['status', 'doctor'].map((name) => s.command([name])));
  const routes = new Set(
    s.sandbox.exchanges.filter(({ request }) => request.method === 'POST').map(({ route }) => route),
  );
  expect(routes).toEqual(new Set(['token', 'list', 'history', 'prepare']));
});

describe('doctor, with nothing due yet, agrees with the run on the day that something is', () => {
  const DUE = { CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '6000', MAX_RETRY_TOPUP_COUNT: '0' };

  async function examine(stageFault) {
    const s = await scene({ due: [] });
    s.world.addBilling({ credentialId: 'gold', deposit: 5000 });
    s.participant.confirmationTimeoutMs = 10;
    const env = stageFault(s)?.env;
    const doctor = await s.command(['doctor', '--json'], env);
    const run = await s.run({ ...env, ...DUE });
    expect(run.code).not.toBe(0);
    return { doctor, run };
  }

  test.each([
    ['a disconnected participant', (s) => (s.participant.connected = false), 'synchronizer', /reconnect it/],
    [
      'an unvetted package',
      (s) => s.participant.unvetted.add(OPERATOR),
      'rehearsal',
      /utility::.* has not vetted a version of utility-credential-app-v0.*vet a common/,
    ],
    [
      'a package older than Amulet',
      (s) => s.sandbox.scan.replaceRounds({ rewardConfig: true }),
      'rehearsal',
      /newer release/,
    ],
    [
      'an external party',
      (s) => s.participant.external.add(ACME),
      'synchronizer',
      /external party, which signs with its own key/,
    ],
    ['no authentication', (s) => (s.sandbox.ledger.authenticates = false), 'user', /Set LEDGER_USER_ID/],
    [
      'no authentication on 3.3',
      (s) => Object.assign(s.sandbox.ledger, { authenticates: false, version: '3.3.0' }),
      'rehearsal',
      /Set LEDGER_USER_ID/,
    ],
    [
      "another user's id",
      () => ({ env: { LEDGER_USER_ID: 'someone' } }),
      'user',
      /token's user is auto-topup/,
    ],
    [
      "another user's id on 3.3",
      (s) => {
        s.sandbox.ledger.version = '3.3.0';
        return { env: { LEDGER_USER_ID: 'someone' } };
      },
      'user',
      /token's user is auto-topup/,
    ],
    [
      'a limit below one top-up',
      () => ({ env: { MAX_AMULET_PER_RUN: '4000' } }),
      'run limit',
      /at least 9000 CC/,
    ],
    [
      'a daily limit below one top-up',
      () => ({ env: { MAX_AMULET_PER_DAY: '4000' } }),
      'daily limit',
      /at least 9000 CC/,
    ],
    [
      'another synchronizer',
      (s) => {
        const connectedSynchronizers = [{ synchronizerAlias: 'own', synchronizerId: 'private::1220ab' }];
        s.sandbox.intercept('synchronizers', () => ({ status: 200, body: { connectedSynchronizers } }));
        s.sandbox.intercept('submit', () => cantonError('INVALID_PRESCRIBED_SYNCHRONIZER_ID', 8, 'Unknown'));
      },
      'synchronizer',
      /may not submit on global-domain/,
    ],
    [
      'readAs only',
      (s) => s.sandbox.ledger.readAs.add(ACME) && s.sandbox.ledger.actAs.clear(),
      'actAs',
      /Grant that right/,
    ],
    [
      'a missing package',
      (s) => s.sandbox.ledger.packages.delete('splice-amulet'),
      'package',
      /splice-amulet.*Upload/,
    ],
    ['a wrong audience', (s) => (s.sandbox.ledger.audience = 'other'), 'ledger access', /OAUTH_AUDIENCE/],
    [
      "the validator's audience",
      (s) => (s.sandbox.scan.audience = 'other'),
      'scan proxy',
      /SP_OAUTH_AUDIENCE/,
    ],
    [
      'no UserService',
      (s) => s.sandbox.store.commit(s.sandbox.store.active(['UserService']), []),
      'UserService',
      /Onboard/,
    ],
    [
      "another network's coin",
      (s) => s.world.addAgreement({ deposit: 5000, failing: true, dso: party('other') }),
      'contract',
      /SP_API_URL serves/,
    ],
    [
      'a lapsed lock',
      (s) => s.world.addAgreement({ deposit: 5000, lockDays: -1 }) && s.world.takeExpiredCoin(),
      'contract',
      /FlushExpiredDeposit/,
    ],
    [
      'a contract that refuses',
      (s) => ['prepare', 'submit'].forEach((route) => s.sandbox.intercept(route, () => damlFailure('No'))),
      'rehearsal',
      /No\. Take this to/,
    ],
  ])('both fail with %s', async (_, stageFault, name, remedy) => {
    const { doctor, run } = await examine(stageFault);
    expect([doctor.code, failuresOf(doctor)[0]]).toEqual([
      run.code,
      { name, status: 'fail', text: expect.stringMatching(remedy) },
    ]);
  });

  test.each([
    ['traffic', (s) => (s.participant.trafficLeft = 0)],
    ['are up', (s) => s.participant.silent.add(OPERATOR)],
    ['archived', (s) => [s.sandbox.scan.freeze(), s.sandbox.scan.replaceRules()]],
    ['confirm', (s) => (s.participant.veto = () => damlFailure('No'))],
  ])('only the run fails for "%s", which doctor and the manual list as unseen', async (words, stageFault) => {
    const { doctor } = await examine(stageFault);
    expect([doctor.code, doctor.report.checks.at(-1)]).toMatchObject([
      0,
      { name: 'not checked', text: expect.stringContaining(words) },
    ]);
    const [paragraph] = /`doctor` cannot see[^]*?\n\n/.exec(
      readFileSync(join(ROOT, 'docs/commands.md'), 'utf8'),
    );
    expect(paragraph.replaceAll('\n', ' ')).toContain(words);
  });
});
