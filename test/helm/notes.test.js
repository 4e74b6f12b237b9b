import { describeWith } from '../support/requirements.js';
import { EXAMPLES, warningsOf, withNotes } from './chart.js';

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

  test.each([
    ['remove settings.DRY_RUN from your values file', { settings: { DRY_RUN: true } }],
    ['in extraEnv', { extraEnv: [{ name: 'DRY_RUN', value: 'yes' }] }],
    [
      'in this entry of workloads',
      { parties: [], workloads: [{ name: 'a', parties: ['a::1'], settings: { DRY_RUN: true } }] },
    ],
  ])('say how to turn DRY_RUN off: %s', (place, values) => {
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
});
