import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, parseAllDocuments } from 'yaml';
import { file, folder, ROOT } from '../support/program.js';

export const CHART = join(ROOT, 'helm/canton-auto-topup');
export const EXAMPLES = readdirSync(join(CHART, 'ci')).map((name) => name.replace('-values.yaml', ''));

const examplePath = (example) => join(CHART, `ci/${example}-values.yaml`);
export const valuesOf = (example) => parse(readFileSync(examplePath(example), 'utf8'));

/** Helm's arguments for an example, with `values` laid over it. */
export function helmArgs(command, example, values = {}, chart = CHART) {
  const files = [...(example ? [examplePath(example)] : []), file('values.json', JSON.stringify(values))];
  return [...command, chart, '--namespace', 'canton', ...files.flatMap((path) => ['--values', path])];
}

/** No command that is run this way talks to a cluster. */
export function helm(...args) {
  return spawnSync('helm', helmArgs(...args), { encoding: 'utf8' });
}

export function objectsOf({ status, stdout, stderr }) {
  expect([status, stderr]).toEqual([0, '']);
  const all = parseAllDocuments(stdout).flatMap((document) => document.toJS() ?? []);
  const tests = all.filter(({ metadata }) => metadata.annotations?.['helm.sh/hook'] === 'test');
  const objects = all.filter((object) => !tests.includes(object));
  return { text: stdout, objects, tests, of: (kind) => objects.filter((object) => object.kind === kind) };
}

export const render = (example, values, release = 'canton-auto-topup') =>
  objectsOf(helm(['template', release], example, values));

/** Renders a parent chart that has this one under `alias`. */
export function renderParent(alias, values) {
  const parent = folder();
  const dependencies = [{ name: 'canton-auto-topup', version: '*', alias }];
  const manifest = { apiVersion: 'v2', name: 'parent', version: '1.0.0', dependencies };
  writeFileSync(join(parent, 'Chart.yaml'), JSON.stringify(manifest));
  cpSync(CHART, join(parent, 'charts/canton-auto-topup'), { recursive: true });
  return objectsOf(helm(['template', 'prod'], undefined, values, parent));
}

export const podOf = (object) =>
  object.kind === 'Pod' ? object : (object.spec.jobTemplate?.spec ?? object.spec).template;

export const envOf = (workload) =>
  Object.fromEntries(podOf(workload).spec.containers[0].env.map(({ name, value }) => [name, value]));

/** Helm prints notes only at an install, so a copy of the chart renders them into an object. */
export function withNotes(example, values, flags = []) {
  const copy = folder();
  cpSync(CHART, copy, { recursive: true });
  writeFileSync(
    join(copy, 'templates/notes.yaml'),
    '{ kind: Notes, metadata: {}, text: {{ include (print .Template.BasePath "/NOTES.txt") . | toJson }} }',
  );
  const { of } = objectsOf(helm(['template', 'prod', ...flags], example, values, copy));
  return { notes: of('Notes')[0].text, of };
}

/** Each as one line, after its workload's name. */
export const warningsOf = (example, values) =>
  withNotes(example, values)
    .notes.split('WARNING for prod-canton-auto-topup')
    .slice(1)
    .map((text) => text.replace(/\s+/g, ' ').trim());

/** Renders a workload for each entry at once, and gives the warnings of each. */
export function warningsOfEach(entries, example = 'cronjob', values = {}) {
  const workloads = entries.map((entry, index) => ({
    name: `w${index}`,
    parties: [`p::${index}`],
    ...entry,
  }));
  const warnings = warningsOf(example, { ...values, parties: [], workloads });
  return workloads.map(({ name }) => warnings.filter((text) => text.startsWith(`-${name}:`)).join(' '));
}
