import { readSchedule } from '../../src/config/schedule.ts';
import { SettingsReader } from '../../src/config/settings.ts';
import { describeWith } from '../support/requirements.js';
import { envOf, EXAMPLES, warningsOf, warningsOfEach, withNotes } from './chart.js';

describeWith('helm')('the notes', () => {
  test('say how to run a command by hand, and warn of an overlap', () => {
    const { notes } = withNotes('cronjob');
    expect(notes).toContain('topup prod-canton-auto-topup status');
    expect(notes).toContain('can overlap a scheduled one');
    expect(notes).not.toMatch(/DRY_RUN|must have that key/);
  });

  test('of a Deployment give the schedule that it really has', () => {
    const { notes } = withNotes('deployment', {
      extraEnv: [{ name: 'AUTO_TOPUP_CRON_SCHEDULE', value: '@daily' }],
    });
    expect(notes).toContain('runs at "@daily" (Europe/Zurich)');
  });

  test('give a flag that turns DRY_RUN off', () => {
    const values = { settings: { DRY_RUN: true } };
    const flags = /--set \S+/.exec(withNotes('cronjob', values).notes)[0].split(' ');
    const { notes, of } = withNotes('cronjob', values, flags);
    expect([envOf(of('CronJob')[0]).DRY_RUN, notes]).toEqual([
      'false',
      expect.not.stringContaining('DRY_RUN'),
    ]);
  });

  test.each([
    ['in extraEnv', { extraEnv: [{ name: 'DRY_RUN', value: 'yes' }] }],
    [
      'in this entry of workloads',
      { parties: [], workloads: [{ name: 'a', parties: ['a::1'], settings: { DRY_RUN: true } }] },
    ],
  ])('say so when DRY_RUN must be turned off %s', (place, values) => {
    const { notes } = withNotes('cronjob', values);
    expect([notes.includes(place), notes.includes('--set')]).toEqual([true, false]);
  });

  test('name a setting that only the Secret can still give', () => {
    expect(withNotes('cronjob', { settings: { OAUTH_CLIENT_ID: '' } }).notes).toContain(
      'no OAUTH_CLIENT_ID, so the Secret auto-topup must have that key',
    );
  });
});

describeWith('helm')('the warnings', () => {
  const enabled = true;

  test.each(EXAMPLES)('are absent from the %s example', (example) => {
    expect(warningsOf(example)).toEqual([]);
  });

  test.each([
    ['cronjob', { schedule: '0 0 1 * *' }, /leaves 31 days between runs.* A lock can lapse/],
    ['cronjob', { schedule: '0 0 31 2 *' }, /matches no day in four years, so nothing will be topped up/],
    [
      'cronjob',
      { prometheusRule: { enabled } },
      /no Pushgateway.*NoRecentSuccess will fire.*Secret auto-topup/,
    ],
    ['cronjob', { serviceMonitor: { enabled } }, /serviceMonitor does nothing for a CronJob/],
    [
      'cronjob',
      { prometheusRule: { enabled }, extraEnv: [{ name: 'PUSHGATEWAY_URL', value: 'http://pushgateway' }] },
      /does not end in \/metrics\/job\/prod-canton-auto-topup\/namespace\/canton, so the alerts/,
    ],
    [
      'deployment',
      { schedule: '0 9,17 * * 1-5' },
      /leaves 64 hours.*NoRecentSuccess will fire while all is well/,
    ],
    ['deployment', { schedule: '0 25 * * *' }, /"25", which is no hour\. The pod will exit with code 2/],
    [
      'deployment',
      { extraEnv: [{ name: 'AUTO_TOPUP_CRON_TIMEZONE', value: 'Europe/Zuerich' }] },
      /no time zone "Europe\/Zuerich".*exit with code 2/,
    ],
    [
      'deployment',
      { serviceMonitor: { enabled: false } },
      /serviceMonitor is off.*NoRecentSuccess will fire/,
    ],
    ['deployment', { networkPolicy: { ingressFrom: [] } }, /every scrape of the ServiceMonitor will fail/],
    [
      'deployment',
      { settings: { HTTP_BIND_ADDRESS: '127.0.0.1' } },
      /Scrapes will fail\. The pod has no probes/,
    ],
  ])('of the %s example with %j say what will happen', (example, values, warning) => {
    expect(warningsOf(example, values)).toEqual([expect.stringMatching(warning)]);
  });

  test('say nothing of what only the pod will know', () => {
    const names = [
      'AUTO_TOPUP_CRON_SCHEDULE',
      'AUTO_TOPUP_CRON_TIMEZONE',
      'HTTP_BIND_ADDRESS',
      'PUSHGATEWAY_URL',
    ];
    const extraEnv = names.map((name) => ({ name, valueFrom: { secretKeyRef: { name: 'all', key: name } } }));
    expect(warningsOf('deployment', { extraEnv, serviceMonitor: { enabled: false } })).toEqual([]);
  });

  test("judge a Deployment's schedule and time zone as the program does", async () => {
    const schedules = [
      ...['@hourly', '@weekly', '@fortnightly', '*/5 * * * * *', '0 0/6 * * *', '? 5/20,7 1/12 ? FEB/3 *'],
      ...['0 0 * * MON/2', '0 0 * * fri-mon', '0 0 * * 5-7', '0 22-2 * * Sunday,wed', '0 0 */5 * *'],
      ...['0 0 1,15 * 3', '0 0 L * *', '0 0 15W * *', '0 0 * * 1#2', '0 0 * * 5L', '0 0 * jan-nov *'],
      ...[
        '60 * * * *',
        '0 0 0 * *',
        '0 0 * 13 *',
        '0 0 * * 8',
        '*/0 * * * *',
        '70/5 * * * *',
        '1,,2 * * * *',
      ],
      ...['0 0 * * mun', '0 0 31 2 *', '0 0 1 * 1#2', '0 0 0 * * 2030'],
    ];
    const zones = [
      'UTC',
      'Etc/UTC',
      'GMT',
      'America/New_York',
      'Etc/GMT+1',
      'CEST',
      'UTC+1',
      'Local',
      'Zurich',
    ];
    const entries = [
      ...schedules.map((schedule) => ({ schedule, timeZone: 'UTC' })),
      ...zones.map((timeZone) => ({ schedule: '@daily', timeZone })),
    ];
    const warnings = warningsOfEach(entries.map((entry) => ({ ...entry, mode: 'Deployment' })));
    for (const [index, entry] of entries.entries()) {
      const settings = new SettingsReader({
        AUTO_TOPUP_CRON_SCHEDULE: entry.schedule,
        AUTO_TOPUP_CRON_TIMEZONE: entry.timeZone,
      });
      await readSchedule(settings, 7);
      const lapses = (text) => text.includes('lock can lapse');
      expect([entry, warnings[index].includes('nothing will be topped up'), lapses(warnings[index])]).toEqual(
        [entry, settings.faults.length > 0, settings.warnings.some(lapses)],
      );
    }
  });

  test("follow a CronJob's reading of two day fields, and LOCK_RENEWAL_DAYS", () => {
    const warnings = warningsOfEach([
      { schedule: '0 0 1 * 1,4' },
      { schedule: '@weekly', settings: { LOCK_RENEWAL_DAYS: 8 } },
      { schedule: '@monthly', settings: { LOCK_RENEWAL_DAYS: 0 } },
      { schedule: '0 0 * * 1,4', settings: { LOCK_RENEWAL_DAYS: 4 } },
    ]);
    expect(warnings).toEqual(['', '', '', expect.stringContaining('leaves 4 days')]);
  });
});
