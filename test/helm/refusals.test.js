import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { SETTINGS } from '../../src/config/settings.ts';
import { file, folder } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { listen } from '../support/scene.js';
import { CHART, helm, helmArgs, render } from './chart.js';

/** Renders the CronJob example against an API server that knows one Secret, which has `keys`. */
async function renderWithSecret(keys, values) {
  const resource = (kind) => ({ name: `${kind.toLowerCase()}s`, kind, namespaced: true, verbs: ['get'] });
  const answers = {
    '/version': { major: '1', minor: '35', gitVersion: 'v1.35.0' },
    '/api': { versions: ['v1'] },
    '/apis': { groups: [{ name: 'batch', versions: [{ groupVersion: 'batch/v1', version: 'v1' }] }] },
    '/apis/batch/v1': { groupVersion: 'batch/v1', resources: [resource('CronJob')] },
    '/api/v1': { groupVersion: 'v1', resources: [resource('Secret')] },
    '/api/v1/namespaces/canton/secrets/auto-topup': {
      apiVersion: 'v1',
      kind: 'Secret',
      data: Object.fromEntries(keys.map((key) => [key, btoa('x')])),
    },
  };
  const port = await listen(
    createServer((request, response) => {
      const answer = answers[request.url.split('?')[0]];
      response.writeHead(answer ? 200 : 404, { 'content-type': 'application/json' });
      response.end(JSON.stringify(answer ?? {}));
    }),
  );
  const kubeconfig = {
    clusters: [{ name: 'test', cluster: { server: `http://127.0.0.1:${port}` } }],
    contexts: [{ name: 'test', context: { cluster: 'test' } }],
    'current-context': 'test',
  };
  const env = {
    PATH: process.env.PATH,
    HOME: folder(),
    KUBECONFIG: file('config', JSON.stringify(kubeconfig)),
  };
  const command = ['template', 'x', '--dry-run=server', '--disable-openapi-validation'];
  const args = helmArgs(command, 'cronjob', values);
  return new Promise((resolve) =>
    execFile('helm', args, { env }, (error, _, stderr) => resolve([error?.code ?? 0, stderr])),
  );
}

describeWith('helm')('the chart', () => {
  test.each([
    [{ shedule: '0 0 * * *' }, 'shedule'],
    [{ cronJob: { backofLimit: 1 } }, 'backofLimit'],
    [{ settings: { MAX_RETRY_TOPUP_CUONT: 1 } }, 'MAX_RETRY_TOPUP_CUONT'],
    [{ settings: { OAUTH_CLIENT_SECRET: 'x' } }, 'OAUTH_CLIENT_SECRET'],
    [{ settings: { HEARTBEAT_FAIL_URL: 'https://example.com/x' } }, 'HEARTBEAT_FAIL_URL'],
    [{ settings: { ALERT_REPEAT_HOURS: 721 } }, 'ALERT_REPEAT_HOURS must be from 0 to 720'],
    [{ settings: { MAX_AMULET_PER_RUN: '1,000' } }, 'MAX_AMULET_PER_RUN'],
    [{ settings: { CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: 20000 } }, 'is above'],
    [
      { settings: { ENABLE_COMMERCIAL_AGREEMENT_TOPUP: true } },
      'COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE',
    ],
    [{ settings: { ENABLE_CREDENTIAL_BILLING_TOPUP: false } }, 'must be true'],
    [{ rules: [{ match: {}, mindays: 1 }] }, 'mindays'],
    [{ settings: { MAX_AMULET_PER_DAY: -1 } }, 'MAX_AMULET_PER_DAY'],
    [{ settings: { TOPUP_COOLDOWN_HOURS: 720.5 } }, 'TOPUP_COOLDOWN_HOURS must be from 0 to 720'],
    [{ rules: [{ match: {}, cooldownHours: -1 }] }, 'cooldownHours'],
    [{ rules: [{ match: {}, cooldownHours: 721 }] }, 'rules[0].cooldownHours must be from 0 to 720'],
    [{ parties: [] }, 'parties'],
    [{ existingSecret: '' }, 'existingSecret'],
    [{ existingSecret: '', extraArgs: ['--dry-run'] }, 'existingSecret'],
    [{ extraArgs: '--dotenv a.env' }, 'extraArgs'],
    [{ schedule: '0 0 0 * * *' }, 'five fields'],
    [{ existingSecret: '', settings: { OAUTH_CLIENT_ID: '' } }, 'settings.OAUTH_CLIENT_ID is required'],
    [{ networkPolicy: { enabled: true } }, 'egress'],
    [{ parties: [], workloads: [{ name: 'a' }] }, 'parties'],
    [{ parties: [], workloads: Array(2).fill({ name: 'a', parties: ['a::1'] }) }, 'two workloads are named'],
    [{ parties: [], workloads: ['a', 'b'].map((name) => ({ name, parties: ['a::1'] })) }, 'a::1 is in two'],
  ])('refuses %j', (values, cause) => {
    const { status, stderr } = helm(['template', 'x'], 'cronjob', values);
    expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
  });

  test('refuses to install without values, and names what is missing', () => {
    const { status, stderr } = helm(['template', 'x']);
    expect(status).toBe(1);
    for (const missing of ['repository', 'parties', 'JSON_API_URL']) expect(stderr).toContain(missing);
  });

  test.each([
    [
      'splice',
      {
        settings: {
          OAUTH_CLIENT_AUTH_METHOD: 'private_key_jwt',
          TOPUP_RETRY_MIN_DELAY_MS: 2,
          TOPUP_RETRY_MAX_DELAY_MS: 1,
        },
        rules: [
          { match: {}, min: 2e6, max: 1 },
          { match: {}, max: 1, minDays: 2, maxDays: 1 },
        ],
      },
      [
        'rules[0].min is above its max',
        'rules[1] has max and maxDays; keep one',
        'rules[1].minDays is above its maxDays',
        'settings.TOPUP_RETRY_MIN_DELAY_MS is above settings.TOPUP_RETRY_MAX_DELAY_MS',
        'settings.OAUTH_PRIVATE_KEY_FILE is required: private_key_jwt signs with it',
      ],
    ],
    [
      'deployment',
      {
        fileSecret: '',
        settings: { OAUTH_PRIVATE_KEY_FILE: '/etc/canton-auto-topup/secret/key' },
        extraEnv: [
          { name: 'HTTP_PORT', value: '9000' },
          { name: 'SP_API_URL', value: '' },
        ],
      },
      [
        'settings.SP_API_URL is required: the validator API',
        'HTTP_PORT in extraEnv differs from httpPort, which the probes use',
        'settings.OAUTH_CLIENT_AUTH_METHOD is required: a private key needs private_key_jwt',
        'fileSecret is required: nothing else mounts /etc/canton-auto-topup/secret/key',
      ],
    ],
    [
      'workloads',
      {
        parties: ['a::1'],
        settings: { OAUTH_PRIVATE_KEY_FILE: '/key', OAUTH_CLIENT_AUTH_METHOD: 'client_secret_basic' },
        extraEnv: [{ name: 'ISSUER', value: 'a::1' }],
      },
      [
        'parties has no effect beside workloads; list each party in an entry',
        'ISSUER in extraEnv would give every workload the same parties',
        ...['treasury', 'funds'].map(
          (name) =>
            `workload ${name}: settings.OAUTH_PRIVATE_KEY_FILE needs settings.OAUTH_CLIENT_AUTH_METHOD to be private_key_jwt`,
        ),
      ],
    ],
  ])('lists at once every fault in a spoilt %s example', (example, values, faults) => {
    const { stderr } = helm(['template', 'x'], example, values);
    expect(stderr.match(/(?<=^ {2}- ).*/gm)).toEqual(faults);
  });

  test('refuses a number exactly where the program would', () => {
    const ranged = Object.keys(SETTINGS).filter(
      (name) => typeof SETTINGS[name].value.safeParse('1').data === 'number' && name !== 'HTTP_PORT',
    );
    const extraEnv = ranged.map((name) => ({ name, value: '999999999' }));
    const { stderr } = helm(['template', 'x'], 'cronjob', { extraEnv });
    const ranges = [...stderr.matchAll(/settings\.(\w+) must be from (\S+) to (\S+)/g)];
    expect(ranges.map(([, name]) => name).sort()).toEqual(ranged.sort());
    for (const [, name, least, most] of ranges) {
      const tried = [least - 1, least, most, Number(most) + 1];
      const taken = tried.map((number) => SETTINGS[name].value.safeParse(String(number)).success);
      expect([name, taken]).toEqual([name, [false, true, true, false]]);
    }
    for (const bound of [2, 3])
      render('cronjob', { extraEnv: ranges.map((range) => ({ name: range[1], value: range[bound] })) });
    expect(helm(['template', 'x'], 'cronjob', { settings: { TOPUP_CONCURRENCY: 0 } }).status).toBe(1);
  });

  test('takes OAUTH_CLIENT_ID from existingSecret, unless it can see that the Secret lacks it', async () => {
    const values = { settings: { OAUTH_CLIENT_ID: '' } };
    expect(render('cronjob', values).of('CronJob')).toHaveLength(1);
    expect(await renderWithSecret(['OAUTH_CLIENT_SECRET', 'OAUTH_CLIENT_ID'], values)).toEqual([
      0,
      expect.any(String),
    ]);
    expect(await renderWithSecret(['OAUTH_CLIENT_SECRET'], values)).toEqual([
      1,
      expect.stringMatching(/OAUTH_CLIENT_ID is required.*The Secret auto-topup has no such key/),
    ]);
  });
});

describeWith('helm')("a variable that has another place than the chart's settings", () => {
  test('is refused with the value to use, and its own value is not shown', () => {
    const schema = JSON.parse(readFileSync(join(CHART, 'values.schema.json'), 'utf8'));
    const others = Object.keys(SETTINGS).filter((name) => !(name in schema.definitions.settings.properties));
    const settings = Object.fromEntries(others.map((name) => [name, 'hunter2']));
    const { status, stderr } = helm(['template'], 'cronjob', { settings });
    expect([status, stderr.includes('hunter2')]).toEqual([1, false]);
    expect(stderr.match(/(?<=settings\.)\w+(?= is not taken here: .*the value \w+)/g)).toEqual(others.sort());
  });
});
