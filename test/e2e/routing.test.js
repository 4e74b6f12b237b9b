// Errors whose cause the participant's own words do not give away.
import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import { party, SYNCHRONIZER } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { FULL, names, scene } from '../support/scene.js';

const PRIVATE = 'private::1220ab';
const DISCONNECTED = /not connected to its synchronizer/;
const ONE_RETRY = { MAX_RETRY_TOPUP_COUNT: '1' };

const connectedTo = (...ids) => ({
  status: 200,
  body: { connectedSynchronizers: ids.map((synchronizerId) => ({ synchronizerId })) },
});

/** A scene whose participant rejects every command with `code`, and lists its synchronizers with `listing`. */
async function rejecting(code, listing, cause = 'Not on any connected synchronizer') {
  const s = await scene();
  for (const route of ['prepare', 'submit']) s.sandbox.intercept(route, () => cantonError(code, 9, cause));
  s.sandbox.intercept('synchronizers', listing);
  return s;
}

describe("while the participant is off the deposits' synchronizer, but on a private one", () => {
  test.each([
    'INVALID_PRESCRIBED_SYNCHRONIZER_ID',
    'NO_SYNCHRONIZER_ON_WHICH_ALL_SUBMITTERS_CAN_SUBMIT',
    'PACKAGE_SELECTION_FAILED',
    'UNKNOWN_CONTRACT_SYNCHRONIZERS',
  ])('%s is an outage', async (error) => {
    const s = await rejecting(error, () => connectedTo(PRIVATE));
    const { code, report } = await s.run(ONE_RETRY);
    expect([code, s.submissions().length, report.contracts]).toMatchObject([
      1,
      2,
      [{ result: 'failed', reason: expect.stringMatching(DISCONNECTED) }],
    ]);
  });

  test('a run tops up once it is back', async () => {
    const s = await scene({ due: names(2) });
    s.sandbox.intercept('submit', () => cantonError('UNKNOWN_INFORMEES', 11, 'Unknown'), 2);
    s.sandbox.intercept('synchronizers', () => connectedTo(PRIVATE));
    const { code, report } = await s.run();
    expect([code, report.contracts.map(({ after }) => after)]).toEqual([0, [FULL, FULL]]);
  });

  test('a preview blocks nothing, and doctor ends in 1', async () => {
    const s = await rejecting('UNKNOWN_INFORMEES', () => connectedTo(PRIVATE));
    const [preview, doctor] = await Promise.all(
      ['status', 'doctor'].map((name) => s.command([name, '--json'])),
    );
    expect([preview.results, preview.stderr]).toEqual([
      { gold: 'planned' },
      expect.stringMatching(DISCONNECTED),
    ]);
    expect([doctor.code, doctor.report.checks.filter(({ status }) => status === 'fail')]).toMatchObject([
      1,
      [{ name: 'synchronizer', text: expect.stringMatching(DISCONNECTED) }],
    ]);
  });

  test('an id that cannot be resolved is an outage, even if the participant is back when asked', async () => {
    const cause = `Cannot submit because: cannot resolve ${SYNCHRONIZER} to a physical synchronizer id`;
    const s = await rejecting('INVALID_PRESCRIBED_SYNCHRONIZER_ID', (pass) => pass(), cause);
    const { code, results } = await s.run(ONE_RETRY);
    expect([code, results]).toEqual([1, { gold: 'failed' }]);
  });
});

test.each([
  ['is on the synchronizer', () => connectedTo(PRIVATE, `${SYNCHRONIZER}::35-0`)],
  ['does not say where it is', () => maskedError(403)],
  [
    'is on the synchronizer, and hosts the party elsewhere',
    (_pass, { url }) =>
      url.searchParams.has('party') ? connectedTo(PRIVATE) : connectedTo(PRIVATE, SYNCHRONIZER),
  ],
])('a routing error needs a person when the participant %s', async (_, listing) => {
  const s = await rejecting('UNKNOWN_SUBMITTERS', listing);
  const [run, doctor] = await Promise.all([s.run(), s.command(['doctor'])]);
  expect([run.code, run.results, s.submissions().length, doctor.code]).toEqual([
    3,
    { gold: 'blocked' },
    1,
    3,
  ]);
});

test("doctor does not take another network's synchronizer for an outage", async () => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 5000, dso: party('other') });
  s.sandbox.intercept('synchronizers', () => connectedTo(PRIVATE));
  const { code, stdout } = await s.command(['doctor']);
  expect([code, stdout]).toEqual([3, expect.stringMatching(/^FAIL +synchronizer .*one network/m)]);
});

test.each([
  ['the answer', 20_000],
  ['a completion', 20],
])("when %s names the payer as silent, the reason is the user's own participant", async (_, timeoutMs) => {
  const s = await scene();
  s.participant.silent.add(ACME).add(party('issuer'));
  s.participant.confirmationTimeoutMs = 80;
  s.sandbox.ledger.requestTimeoutMs = timeoutMs;
  const result = await s.run({ MAX_RETRY_TOPUP_COUNT: '0' });
  const { reason } = result.contract('gold');
  expect([result.code, reason]).toEqual([
    1,
    expect.stringMatching(/Your own participant, which hosts acme::/),
  ]);
  expect(reason).not.toContain('tell them');
});

test('a dependency that is not vetted is named with its version', async () => {
  const s = await scene();
  const needs = (own, amulet) =>
    `pkg:utility-credential-app-v0:${own}/1a2b3c... -> pkg:splice-amulet:${amulet}`;
  const cause =
    "Failed to select package-id for package-name 'utility-credential-app-v0' appearing in a command root node " +
    'due to: Packages with required dependencies not vetted by all interested parties: ' +
    // The server cuts a long cause short, here within a version.
    `Seq(${needs('0.5.0', '0.1.25/4d5e6f...')}, ${needs('0.5.1', '0.1.25/4d5e6f...')}, ${needs('0.6.0', '0.1.2')}`;
  s.sandbox.intercept('submit', () => cantonError('PACKAGE_SELECTION_FAILED', 9, cause));
  const { code, report } = await s.run();
  expect([code, report.contracts[0].reason]).toEqual([
    3,
    expect.stringContaining(
      'has not vetted splice-amulet 0.1.25, which utility-credential-app-v0 depends on.',
    ),
  ]);
});
