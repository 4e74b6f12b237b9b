// The commands and values that the manual and the chart's README show.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { folder, ROOT } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { CHART, valuesOf, warningsOf } from './chart.js';

const MANUAL = readFileSync(join(ROOT, 'docs/kubernetes.md'), 'utf8');
const README = readFileSync(join(CHART, 'README.md'), 'utf8');
const blocksOf = (page, language) =>
  [...page.matchAll(new RegExp('^```' + language + '\n(.*?)^```', 'gms'))].map(([, block]) => block);

describeWith(
  'helm',
  'bash',
  'git',
)('the documented install', () => {
  test('starts from an example that has the guards which the manual shows', () => {
    const [, example] = /^cp \S+\/ci\/(\w+)-values.yaml/m.exec(MANUAL);
    const shown = parse(MANUAL.match(/(?<=^\| `)[A-Z_]+: \w+/gm).join('\n'));
    expect(Object.keys(shown)).toEqual(['TOPUP_COOLDOWN_HOURS', 'MAX_AMULET_PER_DAY', 'REQUIRE_REHEARSAL']);
    expect(valuesOf(example).settings).toMatchObject(shown);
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
