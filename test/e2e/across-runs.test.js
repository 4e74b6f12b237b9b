import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { COOLDOWN, EARLIER_RUN } from '../support/history.js';
import { answeredEarly, answerLost, BAD_GATEWAY, preceded } from '../support/interceptors.js';
import { file, until } from '../support/program.js';
import { FULL, names, scene } from '../support/scene.js';

/** `gold` was filled by an earlier run, `hours` ago, and is down to 500 CC again. */
async function emptiedAgain(hours, options) {
  const s = await scene(options);
  s.world.topUp(s.gold, 10_000, EARLIER_RUN);
  s.world.bill(s.gold, 9500);
  s.pass(hours);
  return s;
}

const timeAfter = (words, text) => Date.parse(new RegExp(`${words} (.{16} UTC)`).exec(text)[1]);

describe('the cooldown', () => {
  test('names the time at which coin is next allowed, after a top-up in two parts too', async () => {
    const s = await scene();
    s.world.topUp(s.gold, 9900, EARLIER_RUN);
    s.pass(60);
    s.world.bill(s.gold, 8950);
    await s.run(COOLDOWN);
    s.world.bill(s.gold, 100);
    const { reason } = (await s.run(COOLDOWN)).contract('gold');
    s.pass((timeAfter('no coin until', reason) - s.sandbox.store.now()) / 3_600_000 - 0.1);
    await s.run(COOLDOWN);
    expect(s.world.deposit(s.gold)).toBe('950.0000000000');
    s.pass(0.2);
    await s.run(COOLDOWN);
    expect(s.world.deposit(s.gold)).toBe('9900.0000000000');
  });

  test('gives the facts with the rest of a top-up of over 72 hours ago', async () => {
    const s = await scene();
    s.world.topUp(s.gold, 5000, EARLIER_RUN);
    s.world.bill(s.gold, 4900);
    s.pass(100);
    const run = await s.run({ TOPUP_COOLDOWN_HOURS: '168', MAX_AMULET_PER_DAY: '50000' });
    expect(run.contract('gold').reason).toMatch(/only 5000 CC .* by 4750 CC, and has been charged 4900 CC /);
  });

  test.each([
    [71, 'underfunded', '500.0000000000'],
    [71.5, 'topped-up', FULL],
  ])('is counted 1%% short: after %d of 72 hours the deposit is %s', async (hours, result, deposit) => {
    const s = await emptiedAgain(hours);
    const run = await s.run(COOLDOWN);
    expect([run.results, s.world.deposit(s.gold)]).toEqual([{ gold: result }, deposit]);
  });

  test('says in status what the run says, and its time and its override are true', async () => {
    const s = await emptiedAgain(2);
    s.world.changeTerms(s.gold, { feePerDayUsd: 50 });
    const [status, run] = [await s.command(['status', '--json'], COOLDOWN), await s.run(COOLDOWN)];
    const { reason } = run.contract('gold');
    expect([status.code, status.report.contracts]).toEqual([3, run.report.contracts]);
    expect(reason.replace(/20\d\d-.{11} UTC/g, 'T')).toBe(
      'gold needs 9500 CC, but its cooldown of 72 hours allows no coin until T. It was last topped up on T, by 9750 CC, ' +
        'and has been charged 9500 CC since. Its terms changed on T: daily fee from 1 USD to 50 USD. ' +
        'If those charges are right, fill it now with `canton-auto-topup top-up gold`. If nobody acts, a run from T on ' +
        'pays it all the same. To refuse, add this rule: `- { match: { kind: billing, name: "gold" }, maxFeePerDayUsd: 1 }`',
    );
    const preview = (settings) => s.command(['status', '--json'], settings);
    expect((await s.command(['top-up', 'gold', '--dry-run', '--json'], COOLDOWN)).results).toEqual({
      gold: 'planned',
    });
    s.pass((timeAfter('until', reason) - s.sandbox.store.now()) / 3_600_000 + 0.001);
    expect((await preview(COOLDOWN)).results).toEqual({ gold: 'planned' });
  });

  test("of a rule wins over the environment's, in both directions", async () => {
    const s = await scene({ due: names(2) });
    for (const billing of [s.c0, s.c1]) {
      s.world.topUp(billing, 10_000, EARLIER_RUN);
      s.world.bill(billing, 9500);
    }
    s.pass(100);
    const rules =
      'rules:\n- { match: { credentialId: c0 }, cooldownHours: 168 }\n- { match: {}, cooldownHours: 0 }';
    const run = await s.run({ TOPUP_COOLDOWN_HOURS: '720', TOPUP_RULES_FILE: file('rules.yaml', rules) });
    expect(run.results).toEqual({ c0: 'underfunded', c1: 'topped-up' });
    expect(run.contract('c0').reason).toMatch(/cooldown of 168 hours/);
  });

  test('follows one of two contracts of the same name, through a change of its receiver', async () => {
    const s = await scene({ due: [] });
    const twins = [0, 0].map((deposit) => s.world.addAgreement({ deposit }));
    s.world.topUp(twins[0], 10_000, EARLIER_RUN);
    s.world.changeTerms(twins[0], { feeReceiver: party('stranger') });
    s.world.bill(twins[0], 9900);
    const { report } = await s.run(COOLDOWN);
    expect(twins.map((twin) => s.world.deposit(twin))).toEqual(['100.0000000000', FULL]);
    expect(report.contracts[1].reason).toContain(
      `fee receiver from utility::122057… to ${party('stranger')}`,
    );
  });

  test('is not started by a renewal or a top-up by hand, and does not stop a renewal', async () => {
    const s = await scene({ due: ['hand'] });
    const renewed = s.world.addAgreement({ operator: party('renewed'), deposit: 250 });
    const cooling = s.world.addAgreement({ operator: party('cooling'), deposit: 0 });
    s.world.topUp(cooling, 10_000, EARLIER_RUN);
    s.world.bill(cooling, 9900);
    s.pass(25 * 24);
    s.world.topUp(s.hand, 900);
    s.world.topUp(renewed, 250, EARLIER_RUN);
    const run = await s.run({ TOPUP_COOLDOWN_HOURS: '720' });
    expect(run.results).toEqual({
      hand: 'topped-up',
      [party('renewed')]: 'topped-up',
      [party('cooling')]: 'underfunded',
    });
    const { added, updateIds } = run.contract(party('cooling'));
    expect([added, updateIds.length]).toEqual(['0.0000000000', 1]);
  });

  test.each([
    ['all of it when nothing was billed', 0, 'topped-up', FULL],
    ['what is left, if that reaches the minimum', 600, 'underfunded', '9400.0000000000'],
  ])('lets a top-up that was cut short be finished: %s', async (_, billed, result, deposit) => {
    const s = await scene();
    s.world.topUp(s.gold, 900, EARLIER_RUN);
    if (billed) s.world.bill(s.gold, billed);
    expect([(await s.run(COOLDOWN)).results, s.world.deposit(s.gold)]).toEqual([{ gold: result }, deposit]);
    s.world.bill(s.gold, 9100);
    expect([(await s.run(COOLDOWN)).results, s.participant.commits.length]).toEqual([
      { gold: 'underfunded' },
      1,
    ]);
  });

  test('pays no rest that would leave the deposit below its minimum', async () => {
    const s = await scene();
    s.world.topUp(s.gold, 9500, EARLIER_RUN);
    s.world.bill(s.gold, 9400);
    expect([(await s.run(COOLDOWN)).results, s.submissions()]).toEqual([{ gold: 'underfunded' }, []]);
  });

  test('lets a run finish its own steps after a lost answer, without a warning of a repeat', async () => {
    const s = await scene({ coins: Array(150).fill(70) });
    s.sandbox.intercept('submit', answerLost(), 1);
    expect((await s.run(COOLDOWN)).contract('gold')).toMatchObject({
      result: 'topped-up',
      after: FULL,
      reason: null,
    });
  });

  test('is not undone by a higher fee under a maximum in days', async () => {
    const s = await scene({ due: [] });
    const agreement = s.world.addAgreement({ deposit: 0, feePerDayUsd: 10 });
    const settings = {
      ...COOLDOWN,
      TOPUP_RULES_FILE: file('rules.yaml', 'rules: [{ match: {}, minDays: 5, maxDays: 30 }]'),
    };
    await s.run(settings);
    s.world.changeTerms(agreement, { feePerDayUsd: 400 });
    expect([(await s.run(settings)).code, s.participant.commits.length]).toEqual([3, 1]);
  });

  test('sees a top-up that another run makes while this one retries', async () => {
    const s = await scene();
    const overtake = () => {
      s.world.topUp(s.gold, 10_000, EARLIER_RUN);
      s.world.bill(s.gold, 9500);
    };
    s.sandbox.intercept('submit', preceded(overtake), 1);
    const run = await s.run(COOLDOWN);
    expect([run.results, s.participant.commits]).toEqual([{ gold: 'underfunded' }, []]);
    expect(run.contract('gold').reason).toContain('has been charged 9500 CC since');
    const [first, second] = s.sandbox.requests('history').map(({ request }) => JSON.parse(request.body));
    expect(second.beginOffsetExclusive).toBe(first.endOffsetInclusive);
  });
});

describe('the daily limit', () => {
  const DAILY = { MAX_AMULET_PER_DAY: '20000' };

  test('holds over all parties, and coin is allowed again when its reason says', async () => {
    const s = await scene({ due: [] });
    const beta = party('beta');
    s.sandbox.ledger.actAs.add(beta);
    s.world.addCoin(50_000, beta);
    for (const hours of [5, 5]) {
      s.world.topUp(s.world.addAgreement({ party: beta, deposit: 0 }), 10_000, EARLIER_RUN);
      s.pass(hours);
    }
    s.world.addBilling({ credentialId: 'gold', deposit: 250 });
    const settings = { ...DAILY, ISSUER: `${ACME},${beta}` };
    const { reason } = (await s.run(settings)).contract('gold');
    expect(reason).toMatch(
      /^gold needs 9750 CC; MAX_AMULET_PER_DAY leaves 0 CC of 20000 CC\..*`canton-auto-topup top-up gold`\. If nobody acts.*pause: true }`$/,
    );
    const hoursLeft = (timeAfter('again from', reason) - s.sandbox.store.now()) / 3_600_000;
    expect(hoursLeft).toBeCloseTo(24 * 0.99 - 10, 1);
    s.pass(hoursLeft + 0.001);
    expect((await s.run(settings)).contract('gold').result).toBe('topped-up');
  });

  test('shares out what is left with partial top-ups', async () => {
    const s = await emptiedAgain(1);
    const run = await s.run({ MAX_AMULET_PER_DAY: '12000', ALLOW_PARTIAL_TOPUP: 'true' });
    expect([run.results, s.world.deposit(s.gold)]).toEqual([{ gold: 'underfunded' }, '2750.0000000000']);
  });

  test('counts the top-up of a run that was killed', async () => {
    const s = await scene({ due: names(3) });
    const first = s.start(['run'], DAILY);
    s.sandbox.intercept(
      'submit',
      answerLost(() => first.child.kill('SIGKILL')),
      1,
    );
    await until(() => first.child.signalCode);
    expect((await s.run(DAILY)).results).toEqual({ c0: 'healthy', c1: 'topped-up', c2: 'underfunded' });
  });

  test('counts a submission of unknown outcome as spent, and a commit only once', async () => {
    const s = await scene({ coins: Array(3).fill(10_000), due: names(3) });
    s.participant.commitMs = () => (s.submissions().length === 1 ? 1500 : 0);
    s.sandbox.intercept('submit', answeredEarly(BAD_GATEWAY), 1);
    const run = await s.run({ ...DAILY, TOPUP_CONCURRENCY: '1' });
    expect(run.results).toEqual({ c0: 'topped-up', c1: 'topped-up', c2: 'underfunded' });
    expect(run.contract('c2').reason).toContain('leaves 500 CC of 20000 CC');
  });
});

describe('the warning of a second top-up', () => {
  const WARNING =
    /another top-up within 72 hours\.\s+It was last topped up on[^]*charged\s+9500\s+CC\s+since\.\s+Its\s+fees\s+have\s+not\s+changed/;

  test('needs no setting, and is in the table of a preview, the log and the report', async () => {
    const s = await emptiedAgain(70);
    expect((await s.command(['status'])).stdout).toMatch(WARNING);
    const run = await s.run();
    expect([run.code, run.contract('gold')]).toMatchObject([
      0,
      { result: 'topped-up', reason: expect.stringMatching(WARNING) },
    ]);
    expect(run.logs).toContainEqual(
      expect.objectContaining({ level: 'warn', msg: expect.stringMatching(WARNING) }),
    );
  });

  test('outlasts a retry, and is not given after 72 hours', async () => {
    const s = await emptiedAgain(1);
    s.sandbox.intercept(
      'submit',
      preceded(() => s.world.mergeCoins()),
      1,
    );
    expect((await s.run()).contract('gold').reason).toMatch(WARNING);
    s.world.bill(s.gold, 9500);
    s.pass(72);
    expect((await s.run()).contract('gold')).toMatchObject({ result: 'topped-up', reason: null });
  });
});

describe('doctor', () => {
  const checks = async (s, settings, name) =>
    (await s.command(['doctor', '--json'], settings)).report.checks.filter((check) => check.name === name);

  test('passes a history that it can read, fails one that it cannot, and warns of pruning', async () => {
    const s = await emptiedAgain(60);
    expect(await checks(s, COOLDOWN, 'history')).toMatchObject([{ status: 'ok' }]);
    s.world.bill(s.gold, 1);
    s.pass(30);
    s.sandbox.store.prune(48 * 3_600_000);
    expect(await checks(s, COOLDOWN, 'history')).toMatchObject([
      { status: 'warn', text: expect.stringMatching(/pruned.*the cooldown/) },
    ]);
    expect(await checks(s, { MAX_AMULET_PER_DAY: '20000' }, 'history')).toMatchObject([{ status: 'ok' }]);
    s.sandbox.ledger.version = '3.4.11';
    expect(await checks(s, COOLDOWN, 'history')).toMatchObject([
      { status: 'fail', text: expect.stringContaining('Canton 3.5') },
    ]);
  });

  test.each([
    ['MAX_AMULET_PER_RUN', '10000', 0, /Later runs will finish/],
    ['MAX_AMULET_PER_RUN', '9500', 3, /One top-up can never fit/],
    ['MAX_AMULET_PER_DAY', '10000', 0, /allowed again from/],
    ['MAX_AMULET_PER_DAY', '9500', 3, /One top-up can never fit/],
  ])('with two due and %s=%s, ends in %i and says what the run says', async (name, value, code, words) => {
    const s = await scene({ due: names(2) });
    const doctor = await s.command(['doctor'], { [name]: value });
    expect([doctor.code, doctor.stdout]).toEqual([code, expect.stringMatching(words)]);
    expect((await s.run({ [name]: value })).contract('c1').reason).toMatch(words);
  });
});
