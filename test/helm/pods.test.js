// What a platform may need of the pods.
import { dirname } from 'node:path';
import { CronJob } from 'kubernetes-models/batch/v1';
import { PersistentVolumeClaim } from 'kubernetes-models/v1';
import { describeWith } from '../support/requirements.js';
import { envOf, podOf, render, renderParent, valuesOf, warningsOfEach } from './chart.js';

/** A CronJob and a Deployment. */
const BOTH = {
  parties: [],
  workloads: [
    { name: 'job', parties: ['a::1'] },
    { name: 'service', parties: ['b::1'], mode: 'Deployment' },
  ],
};

/** The CronJob's pod, the Deployment's, and the two of helm test. */
const specsOf = ({ of, tests }) =>
  [...of('CronJob'), ...of('Deployment'), ...tests].map((each) => podOf(each).spec);

describeWith('helm')('the pods', () => {
  test('leave their ids to OpenShift and stay restricted, also under a parent chart', () => {
    const values = { ...valuesOf('cronjob'), ...BOTH, openShift: true };
    for (const rendered of [render(undefined, values), renderParent('topup', { topup: values })]) {
      expect(specsOf(rendered).map(({ securityContext }) => securityContext)).toEqual(
        Array(4).fill({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } }),
      );
    }
  });

  test("get the service account's token and extraArgs, each argument whole", () => {
    const extraArgs = ['--dotenv', '/vault/a b, #c: "d"', '--dotenv', '1'];
    const values = { ...BOTH, automountServiceAccountToken: true, extraArgs, jsonReport: true };
    const specs = specsOf(render('cronjob', values));
    expect(specs.map((spec) => [spec.automountServiceAccountToken, spec.containers[0].args])).toEqual([
      [true, ['run', '--json', ...extraArgs]],
      [true, ['daemon', '--json', ...extraArgs]],
      [true, ['doctor', ...extraArgs]],
      [true, ['doctor', ...extraArgs]],
    ]);
  });
});

describeWith('helm')('the volume for ALERT_STATE_FILE', () => {
  /** The claim whose writable mount is the file's folder. */
  function claimOf(workload) {
    const { containers, volumes } = podOf(workload).spec;
    const mountPath = dirname(envOf(workload).ALERT_STATE_FILE);
    expect(containers[0].volumeMounts).toContainEqual({ name: 'alert-state', mountPath });
    return volumes.find(({ name }) => name === 'alert-state').persistentVolumeClaim.claimName;
  }

  test('is a claim for each CronJob, which its helm test mounts too', () => {
    const { of, tests } = render('workloads', {
      alertState: { enabled: true, storageClass: 'a', size: '8Mi' },
    });
    const claims = of('PersistentVolumeClaim');
    const names = ['treasury', 'funds'].map((name) => `canton-auto-topup-${name}-alert-state`);
    expect([
      claims.map(({ metadata }) => metadata.name),
      of('CronJob').map(claimOf),
      tests.map(claimOf),
    ]).toEqual([names, names, names]);
    expect(claims[0].spec).toMatchObject({
      storageClassName: 'a',
      resources: { requests: { storage: '8Mi' } },
    });
    new PersistentVolumeClaim(claims[0]).validate();
    new CronJob(of('CronJob')[0]).validate();
  });

  test.each([true, false])(
    'can be an existing claim, with a file for each CronJob (enabled: %s)',
    (enabled) => {
      const { of } = render('workloads', { alertState: { enabled, existingClaim: 'mine' } });
      expect([of('PersistentVolumeClaim'), of('CronJob').map(claimOf)]).toEqual([[], ['mine', 'mine']]);
      expect(new Set(of('CronJob').map((job) => envOf(job).ALERT_STATE_FILE)).size).toBe(2);
    },
  );

  test('is not for a Deployment, and has the default class and size', () => {
    const { of } = render('cronjob', { ...BOTH, alertState: { enabled: true, size: null } });
    expect(of('PersistentVolumeClaim').map(({ spec }) => spec)).toEqual([
      { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } },
    ]);
    expect(JSON.stringify(of('Deployment'))).not.toMatch(/alert.state/i);
  });

  const repeating = (ALERT_STATE_FILE) => ({ settings: { ALERT_REPEAT_HOURS: 24, ALERT_STATE_FILE } });
  const REPEATS = expect.stringContaining('every run will repeat its alert');

  test('gets a warning where it is missing', () => {
    const extraVolumeMounts = [
      { name: 'a', mountPath: '/writable/' },
      { name: 'b', mountPath: '/fixed', readOnly: true },
    ];
    const entries = [
      ...[undefined, '/fixed/a.json', '/writable.json', '/writable/a.json'].map(repeating),
      { ...repeating(), mode: 'Deployment' },
    ];
    expect(warningsOfEach(entries, 'cronjob', { extraVolumeMounts })).toEqual([
      REPEATS,
      REPEATS,
      REPEATS,
      '',
      '',
    ]);
  });

  test('gets a warning where it is not used', () => {
    const entries = [repeating(), repeating(''), repeating('/tmp/a.json'), {}];
    expect(warningsOfEach(entries, 'cronjob', { alertState: { enabled: true } })).toEqual([
      '',
      '',
      REPEATS,
      expect.stringContaining('alertState keeps no alert from repeating'),
    ]);
  });
});
