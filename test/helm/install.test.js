// The commands and values that the manual and the chart's README show.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { folder, ROOT } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { CHART, envOf, objectsOf, valuesOf, warningsOf } from './chart.js';

const MANUAL = readFileSync(join(ROOT, 'docs/kubernetes.md'), 'utf8');
const README = readFileSync(join(CHART, 'README.md'), 'utf8');
const TASKS = readFileSync(join(ROOT, 'docs/tasks.md'), 'utf8');
const PAGES = [MANUAL, TASKS, README, readFileSync(join(ROOT, 'docs/migrating.md'), 'utf8')];
const blocksOf = (page, language) =>
  [...page.matchAll(new RegExp('^```' + language + '\n(.*?)^```', 'gms'))].map(([, block]) => block);

describeWith(
  'helm',
  'bash',
  'git',
)('the documented install', () => {
  test('keeps every guard on, through each command of each page in turn', () => {
    const [cwd, values] = [folder(), valuesOf('cronjob')];
    const settings = { ...values.settings, ...parse(blocksOf(MANUAL, 'yaml')[0]).settings };
    const rules = parse(blocksOf(TASKS, 'yaml')[0]);
    writeFileSync(join(cwd, 'values.yaml'), stringify({ ...values, settings, rules }));
    symlinkSync(join(ROOT, 'helm'), join(cwd, 'helm'));
    // Each install or upgrade is rendered instead. One that leans on an earlier release's values cannot be.
    const standIns = `set -e
      helm() { case $1 in install | upgrade) shift; command helm template "\${@/--install/--skip-tests}"; echo '#done';; esac; }
      docker() { :; }; kubectl() { :; }; canton-auto-topup() { :; }; read() { :; }`;
    const blocks = PAGES.flatMap((page) => blocksOf(page, 'sh')).filter((block) =>
      /^(helm|apply)|&& topup/m.test(block),
    );
    const script = [
      standIns,
      ...blocks.map((block) => block.replace(/^\. .*topup\.sh$/m, 'topup() { :; }')),
    ].join('\n');
    const result = spawnSync('bash', ['-c', script], { cwd, encoding: 'utf8' });

    const releases = result.stdout
      .split('#done')
      .slice(0, -1)
      .map((stdout) => objectsOf({ ...result, stdout }));
    expect([result.stderr, releases.length >= 2]).toEqual(['', true]);
    for (const { of } of releases) {
      expect(envOf(of('CronJob')[0])).toMatchObject({
        DRY_RUN: 'true',
        TOPUP_COOLDOWN_HOURS: '72',
        REQUIRE_REHEARSAL: 'true',
      });
      expect(parse(of('ConfigMap')[0].data['rules.yaml'])).toEqual({ rules });
    }
    expect(PAGES.flatMap((page) => blocksOf(page, 'sh')).join('')).not.toMatch(/--set\b|--reuse-values/);
  });

  test('hands the secret to kubectl in no file and no argument', () => {
    const block = blocksOf(MANUAL, 'sh').find((each) => each.includes('create secret'));
    const script = `kubectl() { echo "$@" >&2; cat; }\n${block}`;
    const [cwd, secret] = [folder(), 's3 cr\\et%s$x'];
    const { stdout, stderr } = spawnSync('bash', ['-c', script], {
      cwd,
      input: `${secret}\n`,
      encoding: 'utf8',
    });
    expect([stdout, stderr.includes(secret), readdirSync(cwd)]).toEqual([secret, false, []]);
    expect(stderr).toContain(` ${valuesOf('cronjob').existingSecret} `);
  });

  test('leaves git to ignore a secret that someone writes in the clone all the same', () => {
    const cwd = folder();
    copyFileSync(join(ROOT, '.gitignore'), join(cwd, '.gitignore'));
    const git = (...args) => spawnSync('git', args, { cwd, encoding: 'utf8' }).stdout;
    git('init');
    const secrets = ['client-secret.txt', '.env', '.env.prod', 'sandbox.env', 'helm/key.pem', 'client.key'];
    expect(
      git('check-ignore', '.env.example', ...secrets)
        .trim()
        .split('\n'),
    ).toEqual(secrets);
  });

  test.each([...blocksOf(MANUAL, 'yaml'), ...blocksOf(README, 'yaml')])(
    'takes %j without a warning',
    (block) => {
      expect(warningsOf('cronjob', parse(block))).toEqual([]);
    },
  );
});
