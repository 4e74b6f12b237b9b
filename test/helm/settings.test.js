// How values become the program's settings.
import { parse } from 'yaml';
import { SETTINGS } from '../../src/config/settings.ts';
import { describeWith } from '../support/requirements.js';
import { envOf, podOf, render } from './chart.js';

describeWith('helm')('the chart', () => {
  test('passes on the daily limit and the cooldowns', () => {
    const rules = [720, 0].map((cooldownHours) => ({ match: {}, cooldownHours }));
    const { of } = render('cronjob', {
      settings: { MAX_AMULET_PER_DAY: 2e6, TOPUP_COOLDOWN_HOURS: 0.5 },
      rules,
    });
    expect(envOf(of('CronJob')[0])).toMatchObject({
      MAX_AMULET_PER_DAY: '2000000',
      TOPUP_COOLDOWN_HOURS: '0.5',
    });
    expect(parse(of('ConfigMap')[0].data['rules.yaml'])).toEqual({ rules });
  });

  test("passes on rules that match a contract's name, or a kind as the table writes it", () => {
    const rules = ['billing', 'agreement'].map((kind) => ({ match: { kind, name: 'a*' }, skip: true }));
    expect(parse(render('cronjob', { rules }).of('ConfigMap')[0].data['rules.yaml'])).toEqual({ rules });
  });

  test('passes on the settings of the rehearsal and of repeated alerts', () => {
    const settings = {
      REQUIRE_REHEARSAL: 'true',
      TOPUP_TOLERANCE_AMULET: '0.5',
      ALERT_REPEAT_HOURS: '720',
      ALERT_STATE_FILE: '/state/alerts.json',
    };
    expect(envOf(render('cronjob', { settings }).of('CronJob')[0])).toMatchObject(settings);
  });

  test('lets extraEnv win over a setting, a derived variable and itself, with no name twice', () => {
    const extraEnv = [
      { name: 'OAUTH_CLIENT_ID', valueFrom: { secretKeyRef: { name: 'auth', key: 'client-id' } } },
      { name: 'ISSUER', value: 'other::1' },
      { name: 'RUN_TIMEOUT_SECONDS', value: '2000' },
    ];
    const overruled = { name: 'RUN_TIMEOUT_SECONDS', value: '1' };
    const [job] = render('cronjob', { extraEnv: [overruled, ...extraEnv] }).of('CronJob');
    const { env } = podOf(job).spec.containers[0];
    expect(env.filter(({ name }) => extraEnv.some((extra) => extra.name === name))).toEqual(extraEnv);
    expect(job.spec.jobTemplate.spec.activeDeadlineSeconds).toBe(2120);
  });

  test.each(['CronJob', 'Deployment'])('takes every setting of a %s from extraEnv alone', (mode) => {
    const extraEnv = Object.keys(SETTINGS).map((name) => ({
      name,
      valueFrom: { secretKeyRef: { name: 'all', key: name } },
    }));
    const [workload] = render(undefined, { image: { repository: 'topup' }, mode, extraEnv }).of(mode);
    expect(podOf(workload).spec.containers[0].env).toEqual(extraEnv);
  });
});
