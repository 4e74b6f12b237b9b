import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { file, ROOT } from '../../support/program.js';
import { describeWith } from '../../support/requirements.js';
import { recorder, scene } from '../../support/scene.js';
import { render } from '../chart.js';

const PUSHING = {
  prometheusRule: { enabled: true },
  settings: { PUSHGATEWAY_URL: 'http://pushgateway:9091' },
};

describeWith('helm', 'promtool')('the alert rules', () => {
  const rules = (example = 'deployment', values = {}) =>
    JSON.stringify(render(example, values).of('PrometheusRule')[0].spec);

  test.each([
    ['service.yaml', 'deployment', {}],
    ['restart.yaml', 'deployment', {}],
    ['pushed.yaml', 'cronjob', PUSHING],
  ])('fire as %s says, by promtool', (cases, example, values) => {
    const cwd = dirname(file('rules.json', rules(example, values)));
    copyFileSync(new URL(cases, import.meta.url), join(cwd, cases));
    const { status, stdout, stderr } = spawnSync('promtool', ['test', 'rules', cases], {
      cwd,
      encoding: 'utf8',
    });
    expect([stderr, stdout, status]).toEqual(['', expect.stringContaining('SUCCESS'), 0]);
  });

  test('are the same with the values of a release that had no unfinishedRuns', () => {
    expect(rules('deployment', { prometheusRule: { unfinishedRuns: null } })).toBe(rules());
    expect(rules('deployment', { prometheusRule: { unfinishedRuns: 5 } })).toMatch(/>= 4".*The last 5 runs/);
  });

  test('are those of the manual', () => {
    const manual = readFileSync(join(ROOT, 'docs/kubernetes.md'), 'utf8');
    expect(manual.match(/(?<=^\| `)CantonAutoTopup\w+/gm)).toEqual(rules().match(/CantonAutoTopup\w+/g));
  });

  test('use only metrics that the program has', async () => {
    // After the top-up this wallet is low, so the run has a warning to report.
    const [s, gateway] = [await scene({ coins: [10_000] }), await recorder()];
    await s.run({ PUSHGATEWAY_URL: gateway.url });
    const used = new Set(rules().match(/canton_auto_topup_\w+/g));
    expect(used.size).toBe(9);
    for (const name of used) expect(gateway.received[0].body).toContain(`# TYPE ${name} gauge`);
  });
});
