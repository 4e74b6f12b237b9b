import { spawnSync } from 'node:child_process';
import { copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { file } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { recorder, scene } from '../support/scene.js';
import { render } from './chart.js';

describeWith('helm', 'promtool')('the alert rules', () => {
  const rules = () => JSON.stringify(render('deployment').of('PrometheusRule')[0].spec);

  test('fire when they should, by promtool', () => {
    const cwd = dirname(file('rules.json', rules()));
    copyFileSync(new URL('alerts.yaml', import.meta.url), join(cwd, 'alerts.yaml'));
    const { status, stdout, stderr } = spawnSync('promtool', ['test', 'rules', 'alerts.yaml'], {
      cwd,
      encoding: 'utf8',
    });
    expect([stderr, stdout, status]).toEqual(['', expect.stringContaining('SUCCESS'), 0]);
  });

  test('use only metrics that the program has', async () => {
    const [s, gateway] = [await scene(), await recorder()];
    await s.run({ PUSHGATEWAY_URL: gateway.url });
    const used = new Set(rules().match(/canton_auto_topup_\w+/g));
    expect(used.size).toBe(5);
    for (const name of used) expect(gateway.received[0].body).toContain(`# TYPE ${name} gauge`);
  });
});
