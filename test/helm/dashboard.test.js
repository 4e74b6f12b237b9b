import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigMap } from 'kubernetes-models/v1';
import { samples, valuesOf } from '../support/metrics.js';
import { file } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { recorder, scene } from '../support/scene.js';
import { CHART, render } from './chart.js';

const DASHBOARD = JSON.parse(readFileSync(join(CHART, 'dashboard.json'), 'utf8'));
const DAY = 86_400;

/** A real run's metrics as promtool's input, under the labels that a scrape would add. */
async function scrape(s, settings) {
  const gateway = await recorder();
  await s.run({ ...settings, PUSHGATEWAY_URL: gateway.url });
  const [{ body }] = gateway.received;
  // promtool's clock starts at 0, so the timestamps are moved to make that the time of the run.
  const [now] = valuesOf(body, 'last_run_timestamp_seconds');
  return (labels) =>
    Object.entries(samples(body)).map(([series, value]) => {
      const [, name, own = ''] = /^(\w+)(?:\{(.*)\})?$/.exec(series);
      const moved = name.endsWith('timestamp_seconds') ? value - now : value;
      return { series: `canton_auto_topup_${name}{${labels},${own}}`, values: `${moved.toFixed(3)}x10` };
    });
}

describeWith('promtool')('the dashboard', () => {
  test('each query gives the figures of real runs, by promtool', async () => {
    const s = await scene({ coins: [10_000] });
    s.world.addBilling({ credentialId: 'low', deposit: 500, feePerDayUsd: '0.1', lockDays: 12 });
    s.world.addBilling({ credentialId: 'trial', deposit: 2000, feePerDayUsd: '1', lockDays: 2 });
    const TOPUP_RULES_FILE = file('rules.yaml', 'rules: [{ match: { credentialId: trial }, skip: true }]');
    const troubled = await scrape(s, { TOPUP_RULES_FILE, MAX_AMULET_PER_DAY: '50000' });
    const idle = await scrape(await scene({ due: [] }), { MAX_AMULET_PER_DAY: '700' });

    const named = (gold, low, trial) =>
      Object.entries({ gold, low, trial }).map(([name, value]) => [`{name="${name}"}`, value]);
    // A unit to round to, and the samples in that unit, ten minutes after the runs.
    const runways = [DAY, named(1528, 764, 306)];
    const locks = [DAY, named(31, 12, 2)];
    const expected = {
      'Last run A': [1, [['{}', 3]]],
      'Since the last success A': [60, [['{}', 10]]],
      'Contracts in trouble A': [1, [['{}', 1]]],
      'First lock ends in A': [DAY, [['{}', 12]]],
      'Deposits A': [1, named(10_000, 500, 2000)],
      'Deposits B': [1, named(1000, 1000, 1000)],
      'Deposits C': [1, named(10_000, 10_000, 10_000)],
      'Deposits D': runways,
      'Deposits E': locks,
      'Deposits F': [
        1,
        [
          ['{name="gold", result="topped-up"}', 1],
          ['{name="low", result="underfunded"}', 1],
          ['{name="trial", result="skipped"}', 1],
        ],
      ],
      'Deposit against its minimum A': [0.01, named(1000, 50, 200)],
      'Runway A': runways,
      'Lock ends in A': locks,
      'Wallets A': [1, [['{}', 100_000]]],
      'Contracts by result A': [
        1,
        ['topped-up', 'underfunded', 'skipped'].map((result) => [`{result="${result}"}`, 1]),
      ],
      'Runs A': [
        1,
        [
          ['{job="troubled"}', 3],
          ['{job="idle"}', 0],
        ],
      ],
      'Daily limit A': [
        1,
        [
          ['{job="troubled"}', 50_000],
          ['{job="idle"}', 700],
        ],
      ],
      // Nothing was due in the idle run, so it has no figure, and must not show a zero.
      'Daily limit B': [1, [['{job="troubled"}', 9750]]],
    };
    const queries = DASHBOARD.panels.flatMap(({ title, targets }) =>
      targets.map(({ refId, expr }) => [`${title} ${refId}`, expr]),
    );
    expect(queries.map(([name]) => name)).toEqual(Object.keys(expected));

    const promql_expr_test = queries.map(([name, expr]) => {
      const [unit, values] = expected[name];
      const query = expr
        .replaceAll('$job', '(troubled|idle)')
        .replaceAll('$namespace', '.*')
        .replace('$__interval', '5m');
      return {
        expr: `round(sum by (name, result, job) (${query}) / ${unit})`,
        eval_time: '10m',
        exp_samples: values.map(([labels, value]) => ({ labels, value })),
      };
    });
    const input_series = [
      ...troubled('job="troubled",namespace="canton"'),
      // Outside the chart there is no namespace.
      ...idle('job="idle",instance="acme"'),
      ...troubled('job="not-selected"').map((each) => ({ ...each, values: '777777x10' })),
    ];
    const path = file(
      'test.json',
      JSON.stringify({ tests: [{ interval: '1m', input_series, promql_expr_test }] }),
    );
    const { status, stdout, stderr } = spawnSync('promtool', ['test', 'rules', path], { encoding: 'utf8' });
    expect([stderr, stdout, status]).toEqual(['', expect.stringContaining('SUCCESS'), 0]);

    for (const { query } of DASHBOARD.templating.list.filter(({ type }) => type === 'query')) {
      const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(query);
      expect(input_series).toContainEqual(
        expect.objectContaining({ series: expect.stringMatching(`^${metric}\\{.*${label}=`) }),
      );
    }
  });
});

describeWith('helm')("the dashboard's ConfigMap", () => {
  const mapsWith = (grafanaDashboard) =>
    render('cronjob', { grafanaDashboard, annotations: { team: 'a' } }).of('ConfigMap');

  test('is off by default, and with the values of a release that had none', () => {
    expect([mapsWith({}), mapsWith(null)]).toEqual([[], []]);
  });

  test("holds the dashboard unchanged, with the sidecar's label", () => {
    const [map] = mapsWith({ enabled: true });
    new ConfigMap(map).validate();
    expect(map.metadata.labels.grafana_dashboard).toBe('1');
    expect(Object.values(map.data).map((text) => JSON.parse(text))).toEqual([DASHBOARD]);
  });

  test('takes another label, and a folder', () => {
    const [{ metadata }] = mapsWith({
      enabled: true,
      labels: { board: 'yes' },
      annotations: { folder: 'b' },
    });
    expect([metadata.labels.board, metadata.labels.grafana_dashboard]).toEqual(['yes', undefined]);
    expect(metadata.annotations).toEqual({ team: 'a', folder: 'b' });
  });
});
