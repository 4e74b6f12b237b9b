import { file, until } from '../support/program.js';
import { scene } from '../support/scene.js';

const NONE = {
  words:
    'dry run off, reserve not set, run limit not set, daily limit not set, cooldown not set, rules not set, rehearsal not required, tolerance 1 CC',
  json: {
    DRY_RUN: false,
    WALLET_RESERVE_AMULET_BALANCE: '0.0000000000',
    MAX_AMULET_PER_RUN: null,
    MAX_AMULET_PER_DAY: null,
    TOPUP_COOLDOWN_HOURS: 0,
    TOPUP_RULES_FILE: null,
    REQUIRE_REHEARSAL: false,
    TOPUP_TOLERANCE_AMULET: '1.0000000000',
  },
};

function all() {
  const path = file('rules.yaml', 'rules: []');
  const json = {
    DRY_RUN: true,
    WALLET_RESERVE_AMULET_BALANCE: '45000.0000000000',
    MAX_AMULET_PER_RUN: '100000.0000000000',
    MAX_AMULET_PER_DAY: '0.0000000000',
    TOPUP_COOLDOWN_HOURS: 168,
    TOPUP_RULES_FILE: path,
    REQUIRE_REHEARSAL: true,
    TOPUP_TOLERANCE_AMULET: '0.5000000000',
  };
  const words = `dry run on, reserve 45000 CC, run limit 100000 CC, daily limit 0 CC, cooldown 168 h, rules …${path.slice(-30)}, rehearsal required, tolerance 0.5 CC`;
  return { json, words, settings: json };
}

test.each([
  ['none is set', () => NONE],
  ['all are set', all],
])("status, doctor, a run's first log line and the report give the guards when %s", async (_, guards) => {
  const { json, words, settings } = guards();
  const s = await scene({ due: [] });
  const [status, doctor, run] = await Promise.all([
    s.command(['status'], settings),
    s.command(['doctor', '--json'], settings),
    s.run(settings),
  ]);
  expect(status.stdout.split('\n\n')[0].replaceAll('\n', ' ')).toBe(`Guards: ${words}.`);
  expect(doctor.report.checks).toContainEqual({ name: 'guards', status: 'ok', text: words });
  expect([run.logs[0], run.report.guards]).toMatchObject([{ msg: `Guards: ${words}.`, guards: json }, json]);
});

test('the service logs the guards at its start, and at each run', async () => {
  const s = await scene({ due: [] });
  const { output } = s.start(['daemon', '--json'], { AUTO_TOPUP_CRON_SCHEDULE: '* * * * * *' });
  await until(() => output.stderr.includes('Run finished'));
  expect(output.stderr.slice(0, output.stderr.indexOf('Run finished')).split(NONE.words)).toHaveLength(3);
});
