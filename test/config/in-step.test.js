// The settings page, .env.example and the chart must agree with the settings that the code declares.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SETTINGS } from '../../src/config/settings.ts';
import { file, program, ROOT } from '../support/program.js';
import { FULL, scene } from '../support/scene.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const NAMES = Object.keys(SETTINGS).sort();

test('the settings page lists each setting once, with its default', () => {
  const rows = [...read('docs/settings.md').matchAll(/^\| `(\w+)` +\| (?:`(.*?)`)?/gm)];
  expect(rows.map(([, name, shown]) => [name, shown]).sort()).toEqual(
    NAMES.map((name) => [name, SETTINGS[name].default]),
  );
});

test('.env.example explains each setting, and shows the default of those that are commented out', () => {
  const lines = [...read('.env.example').matchAll(/^# .+\n(#?)([A-Z_]+)=(.*)$/gm)];
  expect(lines.map(([, , name]) => name).sort()).toEqual(NAMES);
  const defaults = lines.filter(([, commented]) => commented).map(([, , name, value]) => [name, value]);
  expect(defaults).toEqual(defaults.map(([name]) => [name, SETTINGS[name].default ?? '']));
});

test('the chart takes each setting in exactly one way, and no secret as a value', () => {
  const schema = JSON.parse(read('helm/canton-auto-topup/values.schema.json'));
  const asValues = Object.keys(schema.definitions.settings.properties);
  const derived = [...read('helm/canton-auto-topup/templates/_pod.tpl').matchAll(/set \$env "(\w+)"/g)]
    .map(([, name]) => name)
    .filter((name) => !['NODE_EXTRA_CA_CERTS', 'PUSHGATEWAY_URL'].includes(name));
  expect([...asValues, ...derived, ...NAMES.filter((name) => SETTINGS[name].secret)].sort()).toEqual(NAMES);
});

test("the chart's appVersion is the package's", () => {
  expect(read('helm/canton-auto-topup/Chart.yaml')).toContain(
    `appVersion: ${JSON.parse(read('package.json')).version}\n`,
  );
});

test('.env.example works once it is filled in, and so does the rules file of the docs', async () => {
  const s = await scene();
  const TOPUP_RULES_FILE = file('rules.yaml', /```yaml\n([^`]+)/.exec(read('docs/limits.md'))[1]);
  const args = ['--dotenv', join(ROOT, '.env.example')];
  const preview = await program([...args, 'status', '--json'], {
    ...s.sandbox.environment(),
    TOPUP_RULES_FILE,
  });
  expect(preview.report.contracts).toMatchObject([{ result: 'healthy', min: '91.6164412248' }]);
  await program(args, s.sandbox.environment());
  expect(s.world.deposit(s.gold)).toBe(FULL);
});

test("the README shows the demo's own table", async () => {
  const { stdout } = await program(['demo']);
  const undated = (text) => text.replace(/20\d\d-\d\d-\d\d \d\d:\d\d/g, 'then');
  expect(undated(read('README.md'))).toContain(undated(stdout.slice(stdout.indexOf('acme::'))));
});
