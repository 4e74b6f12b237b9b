import {
  PrometheusRule,
  ServiceMonitor,
} from '@kubernetes-models/prometheus-operator/monitoring.coreos.com/v1';
import { Deployment } from 'kubernetes-models/apps/v1';
import { CronJob } from 'kubernetes-models/batch/v1';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1';
import { ConfigMap, Pod, Service } from 'kubernetes-models/v1';
import { SETTINGS } from '../../src/config/settings.ts';
import { describeWith } from '../support/requirements.js';
import { envOf, EXAMPLES, helm, podOf, render } from './chart.js';

const MODELS = {
  ConfigMap,
  CronJob,
  Deployment,
  NetworkPolicy,
  Pod,
  PrometheusRule,
  Service,
  ServiceMonitor,
};
const validate = (objects) => objects.forEach((object) => new MODELS[object.kind](object).validate());

describeWith('helm')('the chart', () => {
  test.each(EXAMPLES)(
    'the %s example passes lint --strict and the Kubernetes schemas, with restricted pods',
    (example) => {
      const lint = helm(['lint', '--strict'], example);
      expect([lint.status, lint.stdout]).toEqual([0, expect.not.stringMatching(/WARNING|ERROR/)]);
      const { objects, tests, of } = render(example);
      validate([...objects, ...tests]);
      const workloads = [...of('CronJob'), ...of('Deployment')];
      expect(workloads).not.toEqual([]);
      expect(tests).toHaveLength(workloads.length);
      const pods = [...workloads, ...tests].map(podOf);
      for (const { spec } of pods) {
        expect(spec).toMatchObject({
          automountServiceAccountToken: false,
          securityContext: {
            runAsNonRoot: true,
            runAsUser: 65532,
            seccompProfile: { type: 'RuntimeDefault' },
          },
          containers: [
            {
              securityContext: {
                allowPrivilegeEscalation: false,
                readOnlyRootFilesystem: true,
                capabilities: { drop: ['ALL'] },
              },
            },
          ],
        });
      }
    },
  );

  test('makes by default one CronJob that neither overlaps nor retries, and outlasts the run', () => {
    const activeDeadlineSeconds = Number(SETTINGS.RUN_TIMEOUT_SECONDS.default) + 120;
    expect(render('cronjob').objects).toMatchObject([
      {
        kind: 'CronJob',
        spec: {
          concurrencyPolicy: 'Forbid',
          timeZone: 'Etc/UTC',
          suspend: false,
          startingDeadlineSeconds: 600,
          jobTemplate: {
            spec: { backoffLimit: 0, activeDeadlineSeconds, template: { spec: { restartPolicy: 'Never' } } },
          },
        },
      },
    ]);
  });

  test('gives each entry its own workload, parties, schedule, secret and deadline', () => {
    const jobs = render('workloads')
      .of('CronJob')
      .map((job) => [
        job.metadata.name,
        envOf(job).ISSUER.split('::')[0],
        job.spec.schedule,
        podOf(job).spec.containers[0].envFrom[0].secretRef.name,
        job.spec.jobTemplate.spec.activeDeadlineSeconds,
      ]);
    expect(jobs).toEqual([
      ['canton-auto-topup-treasury', 'acme', '0 * * * *', 'auto-topup-treasury', 1020],
      ['canton-auto-topup-funds', 'funds', '30 6 * * *', 'auto-topup-funds', 3720],
    ]);
  });

  test('keeps the names of workloads apart and within 52 characters', () => {
    const names = render('workloads', {}, 'r'.repeat(53))
      .of('CronJob')
      .map(({ metadata }) => metadata.name);
    expect(names).toEqual([`${'r'.repeat(43)}-treasury`, `${'r'.repeat(46)}-funds`]);
  });

  test('keeps zeros and false, and never writes an exponent', () => {
    const { of, text } = render('workloads', {
      suspend: true,
      settings: {
        DRY_RUN: true,
        MAX_RETRY_TOPUP_COUNT: 5,
        MAX_AMULET_PER_RUN: 1e21,
        WALLET_RESERVE_AMULET_BALANCE: 1234567.1,
      },
      workloads: [
        {
          name: 'a',
          parties: ['a::1'],
          existingSecret: 'a',
          suspend: false,
          settings: {
            DRY_RUN: false,
            MAX_RETRY_TOPUP_COUNT: 0,
            CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 1e-7,
          },
          rules: [{ match: {}, min: 0, max: 2e6 }],
        },
      ],
      cronJob: { startingDeadlineSeconds: 2e6, failedJobsHistoryLimit: 0 },
      podSecurityContext: { runAsUser: 1000660000 },
      prometheusRule: { minWalletCc: 5e6, minRunwayDays: 30, noSuccessHours: 720 },
    });
    const [job] = of('CronJob');
    expect(job.spec).toMatchObject({
      suspend: false,
      successfulJobsHistoryLimit: 0,
      failedJobsHistoryLimit: 0,
    });
    expect(envOf(job)).toMatchObject({
      DRY_RUN: 'false',
      MAX_RETRY_TOPUP_COUNT: '0',
      MAX_AMULET_PER_RUN: '1000000000000000000000',
      WALLET_RESERVE_AMULET_BALANCE: '1234567.1',
      CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '0.0000001',
    });
    expect(text).not.toMatch(/\de[+-]\d/);
  });

  test('leaves out the probes where the kubelet could not reach them', () => {
    const workloads = ['127.0.0.1', 'localhost', '::1', '0.0.0.0', '::'].map((HTTP_BIND_ADDRESS, index) => ({
      name: `w${index}`,
      parties: [`p::${index}`],
      settings: { HTTP_BIND_ADDRESS },
    }));
    const probes = render('deployment', { parties: [], workloads })
      .of('Deployment')
      .map(
        (each) => Object.keys(podOf(each).spec.containers[0]).filter((key) => key.endsWith('Probe')).length,
      );
    expect(probes).toEqual([0, 0, 0, 2, 2]);
  });

  test('passes extras through, but lets no label break a selector', () => {
    const scheduling = {
      nodeSelector: { pool: 'a' },
      tolerations: [{ key: 'a', operator: 'Exists' }],
      affinity: { nodeAffinity: {} },
      topologySpreadConstraints: [{ maxSkew: 1, topologyKey: 'zone', whenUnsatisfiable: 'ScheduleAnyway' }],
      priorityClassName: 'high',
      serviceAccountName: 'topup',
      imagePullSecrets: [{ name: 'pull' }],
    };
    const { objects, of } = render('deployment', {
      ...scheduling,
      labels: { team: 'a' },
      annotations: { owner: 'b' },
      podLabels: { 'sidecar.istio.io/inject': 'false', 'app.kubernetes.io/name': 'other' },
      podAnnotations: { note: 'c' },
      extraEnv: [{ name: 'NO_PROXY', value: '.svc' }],
      extraVolumes: [{ name: 'more', emptyDir: {} }],
      extraVolumeMounts: [{ name: 'more', mountPath: '/more' }],
    });
    validate(objects);
    for (const { metadata } of objects)
      expect(metadata).toMatchObject({ labels: { team: 'a' }, annotations: { owner: 'b' } });
    const [deployment] = of('Deployment');
    const { metadata, spec } = podOf(deployment);
    expect(deployment.spec.replicas).toBe(1);
    expect(spec).toMatchObject(scheduling);
    expect([
      spec.volumes.at(-1).name,
      spec.containers[0].volumeMounts.at(-1).name,
      envOf(deployment).NO_PROXY,
    ]).toEqual(['more', 'more', '.svc']);
    expect(metadata).toMatchObject({
      labels: { 'sidecar.istio.io/inject': 'false' },
      annotations: { note: 'c' },
    });
    const selectors = [
      deployment.spec.selector.matchLabels,
      of('Service')[0].spec.selector,
      of('NetworkPolicy')[0].spec.podSelector.matchLabels,
    ];
    for (const selector of selectors) expect(metadata.labels).toMatchObject(selector);
    expect(of('Service')[0].metadata.labels).toMatchObject(of('ServiceMonitor')[0].spec.selector.matchLabels);
  });

  test('gives helm test a pod that the network policy covers, and that no Service or Deployment takes', () => {
    const { tests, of } = render('deployment', { podAnnotations: { note: 'a' }, podLabels: { team: 'b' } });
    const [{ metadata, spec }] = tests;
    const selects = (labels) =>
      Object.entries(labels).every(([key, value]) => metadata.labels[key] === value);
    expect([
      selects(of('NetworkPolicy')[0].spec.podSelector.matchLabels),
      selects(of('Service')[0].spec.selector),
      selects(of('Deployment')[0].spec.selector.matchLabels),
    ]).toEqual([true, false, false]);
    expect(metadata).toMatchObject({ annotations: { note: 'a' }, labels: { team: 'b' } });
    expect(spec).toMatchObject({ restartPolicy: 'Never', volumes: podOf(of('Deployment')[0]).spec.volumes });
    expect(spec.containers[0]).not.toHaveProperty('livenessProbe');
  });
});
