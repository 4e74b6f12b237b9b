// What the chart renders, fed to the real program.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACME } from '../../src/sandbox/world.ts';
import { certificate } from '../support/certificate.js';
import { file, folder, launch, until } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { freePort, recorder, scene } from '../support/scene.js';
import { envOf, podOf, render, valuesOf } from './chart.js';

/** Does the kubelet's part: variables, Secrets and mounts, with a scratch folder for the root. */
function startPod(workload, sources) {
  const {
    containers: [container],
    volumes,
  } = podOf(workload).spec;
  const root = folder();
  const env = { ...sources[container.envFrom?.[0].secretRef.name], ...envOf(workload) };
  for (const { name, valueFrom } of container.env.filter((variable) => variable.valueFrom))
    env[name] = sources[valueFrom.secretKeyRef.name][valueFrom.secretKeyRef.key];
  for (const { name, mountPath } of container.volumeMounts ?? []) {
    const { configMap, secret } = volumes.find((volume) => volume.name === name);
    mkdirSync(join(root, mountPath), { recursive: true });
    for (const [key, text] of Object.entries(sources[configMap?.name ?? secret.secretName]))
      writeFileSync(join(root, mountPath, key), text);
    for (const [key, value] of Object.entries(env))
      if (value.startsWith(`${mountPath}/`)) env[key] = join(root, value);
  }
  return launch(container.args, env);
}

const urlsOf = ({ env: { JSON_API_URL, SP_API_URL, OAUTH_OIDC_CONF_URL } }) => ({
  JSON_API_URL,
  SP_API_URL,
  OAUTH_OIDC_CONF_URL,
});
const secretOf = ({ env }) => ({ OAUTH_CLIENT_SECRET: `${env.OAUTH_CLIENT_SECRET}\n` });

describeWith('helm')("the chart's environment", () => {
  test('runs the CronJob', async () => {
    const s = await scene();
    const [job] = render('cronjob', { settings: urlsOf(s) }).of('CronJob');
    const { code, stderr } = await startPod(job, { 'auto-topup': secretOf(s) }).done;
    expect([code, s.world.deposit(s.gold)]).toEqual([0, '10000.0000000000']);
    expect(stderr).not.toContain('is not a setting');
  });

  test.each([
    [{ schedule: '0 0 1 * *' }, /^WARN +schedule .*leaves 31 days between runs, so a lock can lapse/m],
    [{ schedule: '0 0 31 2 *' }, /^(WARN +schedule .*matches no day|SKIP +schedule)/m],
    [{ schedule: '0 0 1 * 1,4' }, /^OK +schedule .*at most 4 days/m],
    [
      { schedule: '0 9,17 * * 1-5', prometheusRule: { enabled: true } },
      /^WARN +schedule .*64 hours.*NoRecentSuccess/m,
    ],
    [{ schedule: '@fortnightly' }, /^SKIP +schedule /m],
    [{ schedule: '@midnight', timeZone: 'Local' }, /^(OK|SKIP) +schedule /m],
  ])('with %j, helm test judges the schedule, and the run still pays', async (values, line) => {
    const s = await scene();
    const { of, tests } = render('cronjob', { ...values, settings: urlsOf(s) });
    const start = (pod) => startPod(pod, { 'auto-topup': secretOf(s) }).done;
    const doctor = await start(tests[0]);
    expect([doctor.code, doctor.stdout]).toEqual([0, expect.stringMatching(line)]);
    expect([(await start(of('CronJob')[0])).code, s.world.deposit(s.gold)]).toEqual([0, '10000.0000000000']);
  });

  test('locks nothing when extraEnv has an empty DRY_RUN over that of settings', async () => {
    const s = await scene();
    const values = { settings: { ...urlsOf(s), DRY_RUN: true }, extraEnv: [{ name: 'DRY_RUN', value: '' }] };
    const [job] = render('cronjob', values).of('CronJob');
    const { code } = await startPod(job, { 'auto-topup': secretOf(s) }).done;
    expect([code, s.submissions()]).toEqual([0, []]);
  });

  test('prints the JSON report with jsonReport, and leaves helm test readable', async () => {
    const s = await scene();
    const { of, tests } = render('cronjob', { settings: urlsOf(s), jsonReport: true });
    const { results } = await startPod(of('CronJob')[0], { 'auto-topup': secretOf(s) }).done;
    expect([results, tests[0].spec.containers[0].args]).toEqual([{ gold: 'topped-up' }, ['doctor']]);
  });

  test("signs in with a Splice validator's Secret: doctor for helm test, then the CronJob", async () => {
    const s = await scene();
    const { tests, of } = render('splice', { settings: urlsOf(s) });
    const secrets = (clientSecret) => ({
      'splice-app-validator-ledger-api-auth': {
        url: s.env.OAUTH_OIDC_CONF_URL,
        'client-id': s.env.OAUTH_CLIENT_ID,
        'client-secret': clientSecret,
        audience: s.env.OAUTH_AUDIENCE,
      },
    });
    expect((await startPod(tests[0], secrets('not-the-secret')).done).code).toBe(3);
    const doctor = await startPod(tests[0], secrets(s.env.OAUTH_CLIENT_SECRET)).done;
    expect([doctor.code, doctor.stdout, s.submissions()]).toEqual([0, expect.stringMatching(/^OK/), []]);
    const { code } = await startPod(of('CronJob')[0], secrets(s.env.OAUTH_CLIENT_SECRET)).done;
    expect([code, s.world.deposit(s.gold)]).toEqual([0, '10000.0000000000']);
  });

  test("signs in with an env file, as Vault's injector writes one, and needs no Secret", async () => {
    const s = await scene();
    const lines = ['OAUTH_CLIENT_ID', 'OAUTH_CLIENT_SECRET'].map((name) => `${name}=${s.env[name]}`);
    const { tests, of } = render('cronjob', {
      settings: { ...urlsOf(s), OAUTH_CLIENT_ID: '' },
      existingSecret: '',
      extraArgs: ['--dotenv', file('topup.env', lines.join('\n'))],
    });
    expect((await startPod(tests[0], {}).done).code).toBe(0);
    const { code } = await startPod(of('CronJob')[0], {}).done;
    expect([code, s.world.deposit(s.gold)]).toEqual([0, '10000.0000000000']);
  });

  test('runs each of several workloads, and pushes under the labels that the alerts select', async () => {
    const [s, gateway] = [await scene({ coins: [2e6], due: [] }), await recorder()];
    const { of } = render('workloads', { settings: { ...urlsOf(s), PUSHGATEWAY_URL: `${gateway.url}/` } });
    const funds = envOf(of('CronJob')[1]).ISSUER;
    s.sandbox.ledger.actAs.add(funds);
    s.world.addUserService(funds);
    s.world.addCoin(10_000, funds);
    const billings = [ACME, funds].map((party) =>
      s.world.addBilling({ credentialId: 'c', party, deposit: 1, targetUsd: 1e6 }),
    );
    for (const job of of('CronJob')) {
      expect(
        (await startPod(job, { 'auto-topup-treasury': secretOf(s), 'auto-topup-funds': secretOf(s) }).done)
          .code,
      ).toBe(0);
    }
    expect(billings.map((billing) => Number(s.world.deposit(billing)))).toEqual([20_000, 10_000]);
    expect(gateway.received).toHaveLength(2);
    gateway.received.forEach(({ url }, index) => {
      const [, job, namespace] = /^\/metrics\/job\/([^/]+)\/namespace\/([^/]+)$/.exec(url);
      for (const { expr } of of('PrometheusRule')[0].spec.groups[index].rules)
        expect(expr).toContain(`job="${job}", namespace="${namespace}"`);
    });
  });

  test('runs the Deployment with its rules, private CA and secret file, and answers its probes', async () => {
    const tls = await certificate();
    const s = await scene({ tls, coins: [3e6], due: ['trial-1'] });
    const billing = { credentialId: 'kyc-gold', deposit: 2000, targetUsd: 1e6 };
    const gold = s.world.addBilling({ ...billing, issuer: valuesOf('deployment').rules[1].match.issuer });
    const namesake = s.world.addBilling(billing);
    const { of } = render('deployment', {
      settings: urlsOf(s),
      schedule: '* * * * * *',
      httpPort: await freePort(),
    });
    const [[deployment], [rules]] = [of('Deployment'), of('ConfigMap')];
    const pod = startPod(deployment, {
      [rules.metadata.name]: rules.data,
      'company-ca': { 'ca.crt': tls.cert },
      'auto-topup-files': { 'client-secret': s.env.OAUTH_CLIENT_SECRET },
    });
    await until(() => pod.output.stderr.includes('Run finished'));
    const deposits = [gold, namesake, s['trial-1']].map((each) => Number(s.world.deposit(each)));
    expect(deposits).toEqual([20_000, 2000, 250]);

    const [{ ports, livenessProbe, readinessProbe }] = podOf(deployment).spec.containers;
    for (const { path, port } of [
      livenessProbe.httpGet,
      readinessProbe.httpGet,
      of('ServiceMonitor')[0].spec.endpoints[0],
    ]) {
      const { containerPort } = ports.find(({ name }) => name === port);
      expect((await fetch(`http://127.0.0.1:${containerPort}${path}`)).status).toBe(200);
    }
  });
});
