// An approval covers only what was seen.
import { OPERATOR } from '../../src/sandbox/world.ts';
import { COOLDOWN, EARLIER_RUN } from '../support/history.js';
import { noRoute } from '../support/interceptors.js';
import { BIN, file, launch, until } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { FULL, scene } from '../support/scene.js';

const rules = (rule) => ({ TOPUP_RULES_FILE: file('rules.yaml', `rules: [${rule}]`) });
const advised = (text) => /`canton-auto-topup (top-up [^`]+)`/.exec(text)[1].split(' ');
const byHand = (s, name, ...more) => s.command(['top-up', name, '--yes', '--json', ...more]);

test.each([
  [['--dry-run'], 0, 'stdout'],
  [[], 2, 'stderr'],
])('top-up %j prints a command that pays at most what it showed', async (flags, exitCode, stream) => {
  const s = await scene();
  const shown = await s.command(['top-up', 'gold', ...flags]);
  expect([shown.code, shown.stdout, s.submissions()]).toEqual([
    exitCode,
    expect.stringContaining('adds 9750 CC'),
    [],
  ]);
  s.world.bill(s.gold, 200);
  expect([(await s.command(advised(shown[stream]))).code, s.world.deposit(s.gold)]).toEqual([
    0,
    '9800.0000000000',
  ]);
});

test('--at-most that leaves the deposit below its minimum says so', async () => {
  const s = await scene();
  const run = await byHand(s, 'gold', '--at-most', '100');
  expect([run.code, run.codes('gold'), s.world.deposit(s.gold)]).toEqual([
    3,
    ['approval-used-up'],
    '350.0000000000',
  ]);
});

test('--at-most 0 does not call a due deposit healthy', async () => {
  expect((await byHand(await scene(), 'gold', '--at-most', '0')).code).toBe(2);
});

test.each(['1,000', '-5', ''])('--at-most %j is refused', async (amount) => {
  const s = await scene();
  expect([(await byHand(s, 'gold', `--at-most=${amount}`)).code, s.sandbox.exchanges]).toEqual([2, []]);
});

test.each(['utility', 'utility::122057…', 'utility::'])(
  'a billing named %j does not stand in for the agreement',
  async (name) => {
    const s = await scene({ due: [name] });
    s.world.addAgreement({ deposit: 250 });
    const { code, report } = await byHand(s, name);
    expect([code, report.error.code, s.submissions()]).toEqual([3, 'AMBIGUOUS_NAME', []]);
  },
);

test.each([
  ['an odd name', (world) => world.addBilling({ credentialId: 'KYC (gold)', deposit: 250 })],
  ['a twin', (world) => [250, 5000].map((deposit) => world.addAgreement({ deposit }))[0]],
])('the advice for %s still works after a bill, and after a stranger has taken its name', async (_, add) => {
  const s = await scene({ due: [] });
  const holder = add(s.world);
  const command = advised((await s.run({ MAX_AMULET_PER_RUN: '1' })).report.contracts[0].reason);
  s.world.bill(holder, 1);
  const decoy = s.world.addBilling({ credentialId: command[1], deposit: 250 });
  expect((await s.command([...command, '--yes'])).code).toBe(0);
  expect([holder, decoy].map((each) => s.world.deposit(each))).toEqual([FULL, '250.0000000000']);
});

test('it names each guard that it passes', async () => {
  const s = await scene({ due: [] });
  const agreement = s.world.addAgreement({ deposit: 250 });
  await s.run();
  s.world.bill(agreement, 9750);
  const command = ['top-up', 'utility', '--yes'];

  const guards = rules('{ match: {}, maxFeePerUseUsd: 0.01, pause: true }');
  const { code, stdout } = await s.command(command, {
    ...guards,
    ...COOLDOWN,
    MAX_AMULET_PER_RUN: '5',
    MAX_AMULET_PER_DAY: '9751',
  });
  expect(stdout.replace(/\s+/g, ' ')).toMatch(
    /overrides these guards.*at most 0\.01 USD.*pauses it.*cooldown lasts until.*RUN leaves only 5 CC.*DAY leaves only 1 CC/,
  );
  expect([code, s.world.deposit(agreement)]).toEqual([0, FULL]);
});

describeWith('script')('on a terminal', () => {
  async function ask(s, { typedAhead = '', settings } = {}) {
    const command = `exec "${process.execPath}" "${BIN}" top-up ${OPERATOR}`;
    const { child, output, done } = launch(
      ['-qec', command, '/dev/null'],
      { ...s.env, ...settings },
      { command: ['script'] },
    );
    child.stdin.write(typedAhead);
    await until(() => output.stdout.includes('[y/N] '));
    return (keys) => (child.stdin.write(keys), done);
  }
  async function withAgreement() {
    const s = await scene({ due: [] });
    return { ...s, agreement: s.world.addAgreement({ deposit: 250 }) };
  }

  test.each(['y\n', 'y', 'y\ny\n'])('%j before the question is no answer', async (typedAhead) => {
    const s = await withAgreement();
    const answer = await ask(s, { typedAhead });
    expect([(await answer('\n')).code, s.submissions()]).toEqual([1, []]);
  });

  test('a no says that a run will pay all the same, and how to refuse', async () => {
    const s = await withAgreement();
    await s.run();
    s.world.changeTerms(s.agreement, { feePerUseUsd: 5 });
    s.world.bill(s.agreement, 9750);
    const { stdout } = await (await ask(s, { settings: COOLDOWN }))('n\n');
    expect(stdout.replace(/\s+/g, ' ')).toMatch(
      /a run pays it all the same once it is due, from 20.*maxFeePerUseUsd: 0\.1 }/,
    );
  });

  test.each([
    ['with history', /Another top-up has come/],
    ['without history', /without the history nothing shows/],
  ])('a top-up and a bill while the question waits stop it, %s', async (how, words) => {
    const s = await withAgreement();
    const answer = await ask(s);
    s.world.topUp(s.agreement, 10_000, EARLIER_RUN);
    s.world.bill(s.agreement, 9750);
    if (how === 'without history') s.sandbox.intercept('history', noRoute);
    const { code, stdout } = await answer('y\n');
    expect([code, stdout.replace(/\s+/g, ' '), s.submissions()]).toEqual([
      3,
      expect.stringMatching(words),
      [],
    ]);
  });
});
