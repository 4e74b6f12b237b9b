// No one wrong clock shortens a limit.
import { COOLDOWN } from '../support/history.js';
import { FULL, hostClockAhead, scene } from '../support/scene.js';

const FOUR_DAYS_MS = 4 * 86_400_000;
const stamped = (s, date) =>
  s.sandbox.intercept('end', async (pass) => ({ ...(await pass()), headers: { date } }));
const dateAhead = (ms) => (s) => stamped(s, new Date(Date.now() + ms).toUTCString());
const warningsOf = ({ report }) => report.warnings.map(({ code }) => code);

const WRONG_CLOCKS = [
  ["a gateway's Date is four days ahead", dateAhead(FOUR_DAYS_MS), ['clock-skew']],
  ["a gateway's Date is four days behind", dateAhead(-FOUR_DAYS_MS), ['clock-skew']],
  ['this machine is four days ahead', () => hostClockAhead(FOUR_DAYS_MS), ['clock-skew']],
  ['this machine is four days behind', () => hostClockAhead(-FOUR_DAYS_MS), ['clock-skew']],
  [
    'this machine is ahead, and a gateway drops the Date',
    (s) => stamped(s, '') ?? hostClockAhead(FOUR_DAYS_MS),
    [],
  ],
];

test.each(WRONG_CLOCKS)('both limits hold when %s', async (_, stage, warnings) => {
  const s = await scene();
  await s.run();
  s.world.bill(s.gold, 9750);
  const wrong = stage(s);
  const runs = [
    await s.run({ ...COOLDOWN, ...wrong }),
    await s.run({ MAX_AMULET_PER_DAY: '10000', ...wrong }),
  ];
  expect(runs.map((run) => [run.code, run.codes('gold')[0], warningsOf(run)])).toEqual([
    [3, 'cooldown', warnings],
    [3, 'daily-limit', warnings],
  ]);
  expect(s.submissions()).toHaveLength(1);
});

test.each(WRONG_CLOCKS.slice(0, 4))(
  'a first top-up goes at once, in the right round, when %s',
  async (_, stage) => {
    const s = await scene();
    const run = await s.run({ ...COOLDOWN, MAX_RETRY_TOPUP_COUNT: '0', ...stage(s) });
    expect([run.code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
  },
);

test('a Date that is ahead by less than a round does not end a cooldown early either', async () => {
  const s = await scene();
  await s.run();
  s.world.bill(s.gold, 9750);
  dateAhead(4 * 60_000)(s);
  const run = await s.run({ TOPUP_COOLDOWN_HOURS: '0.05' });
  expect([run.codes('gold'), warningsOf(run)]).toEqual([['cooldown'], []]);
});
