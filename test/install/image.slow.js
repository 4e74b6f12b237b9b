// The image that `.ci/build-image` has built, started as the chart's CronJob starts it.
import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OPERATOR } from '../../src/sandbox/world.ts';
import { envOf, podOf, render } from '../helm/chart.js';
import { folder, launch } from '../support/program.js';
import { describeIf } from '../support/requirements.js';
import { FULL, scene } from '../support/scene.js';

const storage = process.env.IMAGE_STORAGE;
const BUILDAH = ['--root', `${storage}/root`, '--runroot', `${storage}/run`, '--storage-driver', 'vfs'];
const buildah = (...args) => execFileSync('buildah', [...BUILDAH, ...args], { encoding: 'utf8' }).trim();

describeIf(storage, 'an image in IMAGE_STORAGE (see .ci/build-image)')('the image', () => {
  let container, config;
  beforeAll(() => {
    container = buildah('from', '--pull-never', 'canton-auto-topup');
    config = JSON.parse(buildah('inspect', '--type', 'image', 'canton-auto-topup')).Docker.config;
  });
  afterAll(() => buildah('rm', container));

  /** As the image's own user. A chroot shares the machine's loopback. */
  function inImage(command, env = {}, flags = []) {
    const variables = Object.entries(env).flatMap(([name, value]) => ['--env', `${name}=${value}`]);
    const args = [
      ...BUILDAH,
      'run',
      '--isolation',
      'chroot',
      ...variables,
      ...flags,
      container,
      '--',
      ...command,
    ];
    return launch(args, { HOME: process.env.HOME }, { command: ['buildah'] }).done;
  }

  test("has the Dockerfile's Node, and the chart's user", async () => {
    const { runAsUser, runAsGroup } = podOf(render('cronjob').of('CronJob')[0]).spec.securityContext;
    const { stdout } = await inImage([
      'node',
      '-p',
      '[parseInt(process.versions.node), process.getuid(), process.getgid()].join()',
    ]);
    expect(stdout.trim()).toBe(`24,${runAsUser},${runAsGroup}`);
  });

  test('runs the rendered CronJob, its test, and a command by hand', async () => {
    const s = await scene();
    s.world.addAgreement({ deposit: 250 });
    const { JSON_API_URL, SP_API_URL, OAUTH_OIDC_CONF_URL, OAUTH_CLIENT_SECRET } = s.env;
    const agreements = Object.entries(s.env).filter(([name]) => name.includes('AGREEMENT'));
    const { of, tests } = render('cronjob', {
      settings: { JSON_API_URL, SP_API_URL, OAUTH_OIDC_CONF_URL, ...Object.fromEntries(agreements) },
      rules: [{ match: { kind: 'agreement' }, maxFeePerUseUsd: 0.01, pause: '2099-01-05T06:00:00Z' }],
      jsonReport: true,
    });
    const rules = folder();
    chmodSync(rules, 0o755);
    writeFileSync(join(rules, 'rules.yaml'), of('ConfigMap')[0].data['rules.yaml']);
    function start(workload, command) {
      const [{ args, volumeMounts }] = podOf(workload).spec.containers;
      const mount = ['--volume', `${rules}:${volumeMounts[0].mountPath}:ro`];
      return inImage(
        command ?? [...config.Entrypoint, ...args],
        { ...envOf(workload), OAUTH_CLIENT_SECRET },
        mount,
      );
    }

    const [job] = of('CronJob');
    expect((await start(tests[0])).stdout).toContain('Failed checks: 0.');
    const run = await start(job);
    expect([run.code, run.results, s.world.deposit(s.gold)]).toEqual([
      0,
      { gold: 'topped-up', [OPERATOR]: 'paused' },
      FULL,
    ]);
    expect((await start(job, ['sh', '-c', 'canton-auto-topup status'])).stdout).toContain(
      '1 healthy, 1 paused',
    );
  });
});
