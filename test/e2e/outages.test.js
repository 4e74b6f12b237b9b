// One fault must not use up the whole run.
import * as rejections from '../../src/sandbox/rejections.ts';
import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { until } from '../support/program.js';
import { FULL, names, scene } from '../support/scene.js';

const sendFailure = () =>
  cantonError('SEQUENCER_REQUEST_FAILED', 2, 'Failed to send command', {
    context: { sendError: 'RequestFailed(No connection)' },
  });

test.each([
  ['SEQUENCER_REQUEST_FAILED', 1, sendFailure],
  ['SEQUENCER_REQUEST_FAILED', 12, sendFailure],
  ['NOT_SEQUENCED_TIMEOUT', 12, () => cantonError('NOT_SEQUENCED_TIMEOUT', 2, 'Timed out')],
  [
    'SUBMISSION_SYNCHRONIZER_NOT_READY',
    12,
    () => cantonError('SUBMISSION_SYNCHRONIZER_NOT_READY', 11, 'Not ready'),
  ],
  ['LOCAL_VERDICT_TIMEOUT', 12, () => cantonError('LOCAL_VERDICT_TIMEOUT', 2, 'Timed out')],
  ['INTERPRETATION_TIME_EXCEEDED', 1, () => cantonError('INTERPRETATION_TIME_EXCEEDED', 2, 'Slow')],
  ['a code of the future', 12, () => cantonError('SOMETHING_NEW', 2, 'Busy')],
  ['a masked 500', 12, () => maskedError(500)],
])('a short outage with %s and %i coins is waited out, and all 12 are topped up', async (_, coins, error) => {
  const s = await scene({ coins: Array(coins).fill(120_000 / coins), due: names(12) });
  // As six seconds are to the default wait of one.
  let endsAt;
  s.sandbox.intercept('submit', (pass) => (Date.now() < (endsAt ??= Date.now() + 600) ? error() : pass()));
  const { code, results } = await s.run({
    TOPUP_RETRY_MIN_DELAY_MS: '100',
    TOPUP_RETRY_MAX_DELAY_MS: '6000',
  });
  expect([code, Object.values(results)]).toEqual([0, Array(12).fill('topped-up')]);
});

test.each([
  ['3.5.10', 1, /The participant of issuer::1220\w\w… did not confirm/],
  ['3.5.10', 31, /The participant of issuer::1220\w\w… did not confirm/],
  ['3.3.0', 31, /operator or issuer did not confirm/],
])(
  "on %s with %i coins, a silent issuer's 30 billings go last after one timeout",
  async (version, coins, reason) => {
    const s = await scene({ version, coins: Array(coins).fill(310_000 / coins), due: names(30) });
    const sound = s.world.addBilling({ credentialId: 'sound', deposit: 900, issuer: party('other') });
    s.participant.silent.add(party('issuer'));
    s.sandbox.ledger.requestTimeoutMs = 100;
    s.participant.confirmationTimeoutMs = 180;
    const run = s.start(['run', '--json']);
    s.participant.veto = () => void setTimeout(() => run.child.kill('SIGTERM'), 50);
    const result = await run.done;
    expect([result.code, s.world.deposit(sound)]).toEqual([1, FULL]);
    const turn = s.submissions().findIndex((each) => JSON.stringify(each).includes(sound.id));
    expect(turn).toBe(Math.min(coins, 4));
    expect(result.contract(version === '3.3.0' ? 'c0' : 'c29').reason).toMatch(reason);
  },
);

test.each([
  ['shares their issuer', { operator: party('other') }, OPERATOR, false],
  ['has met backpressure', { issuer: party('other') }, party('issuer'), true],
])(
  'a sound billing that %s does not wait for 30 that need a silent party',
  async (_, terms, silent, busy) => {
    const s = await scene({ coins: [400_000], due: names(30) });
    s.world.addUserService(ACME, party('other'));
    const sound = s.world.addBilling({ credentialId: 'sound', deposit: 900, ...terms });
    if (busy) {
      s.world.addBilling({ credentialId: 'first', deposit: 0, ...terms });
      s.sandbox.intercept('submit', () => cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Busy'), 1);
    }
    s.participant.silent.add(silent);
    s.sandbox.ledger.requestTimeoutMs = 100;
    s.participant.confirmationTimeoutMs = 180;
    s.start(['run']);
    await until(() => s.world.deposit(sound) === FULL);
    expect(s.submissions().findIndex((each) => JSON.stringify(each).includes(sound.id))).toBeLessThan(5);
  },
);

test.each([
  [
    'an external party',
    (s) => s.participant.external.add(party('bad')),
    /external party.*ISSUER must be a local/,
  ],
  [
    'a prescribed synchronizer',
    (s, bad) => s.rejectAlways(bad, () => rejections.unvetted('utility', party('bank'), true)),
    /bank::.* has not vetted/,
  ],
  [
    'an unknown informee',
    (s, bad) => s.rejectAlways(bad, () => cantonError('UNKNOWN_INFORMEES', 11, 'Unknown')),
    /must be hosted/,
  ],
])(
  "%s is blocked at once, and leaves the budget for a sound contract's retry",
  async (_, stageFault, remedy) => {
    const s = await scene();
    s.sandbox.ledger.actAs.add(party('bad'));
    s.world.addCoin(20_000, party('bad'));
    stageFault(s, s.world.addAgreement({ party: party('bad'), deposit: 0, failing: true }));
    s.participant.veto = () => {
      s.participant.veto = () => undefined;
      return rejections.lockedInputs([]);
    };
    const { code, report } = await s.run({ ISSUER: `${party('bad')},${ACME}`, MAX_RETRY_TOPUP_COUNT: '1' });
    expect([code, s.submissions().length]).toEqual([3, 3]);
    expect(report.contracts).toMatchObject([
      { result: 'blocked', reason: expect.stringMatching(remedy) },
      { result: 'topped-up' },
    ]);
  },
);

test.each([
  [
    'no traffic',
    (s) => (s.participant.trafficLeft = 3000),
    'needs 5581 bytes, and 3000 are left. Buy more',
    'AboveTrafficLimit',
  ],
  [
    'an old package',
    (s) => s.sandbox.scan.replaceRounds({ rewardConfig: true }),
    'Have a newer release',
    'downgrading',
  ],
  [
    'a silent party',
    (s) => s.participant.silent.add(party('issuer')),
    'tell them that it is down',
    'sufficient confirmations',
  ],
])(
  "with %s, the table gives cause and remedy once, and the log has the server's text",
  async (_, stageFault, words, internals) => {
    const s = await scene({ due: names(5) });
    s.participant.confirmationTimeoutMs = 1;
    stageFault(s);
    const { stdout, logs } = await s.command(['run'], { MAX_RETRY_TOPUP_COUNT: '0' });
    expect(stdout.replace(/\s+/g, ' ').split(words)).toHaveLength(2);
    expect(stdout).not.toMatch(new RegExp(`${internals}|Trace id 0\\.|\\(\\d+,\\w+\\)`));
    expect(logs.some(({ serverText }) => serverText?.includes(internals))).toBe(true);
  },
);

test("a sound billing's retry comes before the first attempts of those behind a silent party", async () => {
  const s = await scene({ coins: [400_000], due: names(30) });
  const sound = s.world.addBilling({ credentialId: 'sound', deposit: 900, issuer: party('other') });
  s.participant.silent.add(party('issuer'));
  s.sandbox.ledger.requestTimeoutMs = 100;
  s.participant.confirmationTimeoutMs = 180;
  s.sandbox.intercept('submit', (pass, { body }) => {
    if (body.includes(sound.id)) s.world.bill(sound, 1);
    return pass();
  });
  s.start(['run']);
  await until(() => s.world.deposit(sound) === FULL);
  expect(
    s
      .submissions()
      .slice(0, 3)
      .map((each) => JSON.stringify(each).includes(s.c0.id)),
  ).toEqual([true, false, false]);
  expect(s.participant.commits[0].commands.submissionId).toBe(s.submissions()[2].submissionId);
});
