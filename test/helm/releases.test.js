// Values of earlier releases, rendered by their own chart from the git history and by this one.
import { copyFileSync, cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { folder } from '../support/program.js';
import { COMMITS, isInClone, unpack } from '../support/releases.js';
import { describeWith } from '../support/requirements.js';
import { CHART, helm, objectsOf, podOf } from './chart.js';

/** The chart has set these since. */
const NEW_VARIABLES = /^ *- name: (ADVICE_COMMAND|INSTALLATION_NAME|CHART_NO_SUCCESS_HOURS)\n.*\n/gm;

/** Values that every release took, and that no example has. */
const MORE = {
  extraEnv: [
    { name: 'NO_PROXY', value: '' },
    { name: 'MAX_AMULET_PER_RUN', valueFrom: { configMapKeyRef: { name: 'limits', key: 'run' } } },
  ],
  extraVolumes: [{ name: 'more', emptyDir: {} }],
  extraVolumeMounts: [{ name: 'more', mountPath: '/more' }],
  podSecurityContext: { runAsUser: null, fsGroup: 1000660000 },
  serviceAccountName: 'topup',
  imagePullSecrets: [{ name: 'pull' }],
};

/** The pods of the workloads, then those of helm test, without the chart's version. */
function podsOf(chart, values) {
  const { version } = parse(readFileSync(join(chart, 'Chart.yaml'), 'utf8'));
  const rendered = helm(['template', 'prod'], undefined, values, chart);
  const stdout = rendered.stdout.replaceAll(version, 'VERSION').replace(NEW_VARIABLES, '');
  const { of, tests } = objectsOf({ ...rendered, stdout });
  for (const pod of [...of('CronJob'), ...tests].map(podOf)) {
    const [container] = pod.spec.containers;
    // A single run reads no schedule. It is there for doctor.
    container.env = container.env.filter(({ name }) => !name.startsWith('AUTO_TOPUP_CRON_'));
  }
  return { workloads: [...of('CronJob'), ...of('Deployment')].map(podOf), tests };
}

describeWith('helm', 'git')('the values', () => {
  for (const release of Object.keys(COMMITS)) {
    const testIfKnown = isInClone(release) ? test : test.skip;

    function oldChart() {
      const old = unpack(release, folder(), 'helm/canton-auto-topup');
      const read = (name) => parse(readFileSync(join(old, 'ci', name), 'utf8'));
      return { old, examples: readdirSync(join(old, 'ci')).map(read) };
    }

    testIfKnown(`of ${release} render the same pods, also with --reuse-values`, () => {
      const { old, examples } = oldChart();
      // That flag gives the new templates the defaults of the old release.
      const reused = folder();
      cpSync(CHART, reused, { recursive: true });
      copyFileSync(join(old, 'values.yaml'), join(reused, 'values.yaml'));
      for (const values of [...examples, { ...examples[0], ...MORE }]) {
        const before = podsOf(old, values);
        expect(before.workloads).not.toEqual([]);
        if (release === '1.0.0') before.tests = expect.any(Array);
        expect([podsOf(CHART, values), podsOf(reused, values)]).toEqual([before, before]);
      }
    });

    testIfKnown(`of ${release} with an empty guard render the pods that they would have without it`, () => {
      const { old, examples } = oldChart();
      const meant = { ...examples[0], settings: { ...examples[0].settings, DRY_RUN: true } };
      const erased = { ...meant, extraEnv: [{ name: 'DRY_RUN', value: '' }] };
      const { workloads } = podsOf(CHART, erased);
      expect(workloads).toEqual(podsOf(old, meant).workloads);
      if (release < '1.3.0') expect(workloads).not.toEqual(podsOf(old, erased).workloads);
    });
  }
});
