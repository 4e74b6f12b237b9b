import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { file, ROOT } from '../support/program.js';

export const CHART = join(ROOT, 'helm/canton-auto-topup');
export const EXAMPLES = readdirSync(join(CHART, 'ci')).map((name) => name.replace('-values.yaml', ''));

/** Runs Helm on an example, with `values` laid over it. No command here talks to a cluster. */
export function helm(command, example, values = {}) {
  const files = [
    ...(example ? [join(CHART, `ci/${example}-values.yaml`)] : []),
    file('values.json', JSON.stringify(values)),
  ];
  const args = [...command, CHART, '--namespace', 'canton', ...files.flatMap((path) => ['--values', path])];
  return spawnSync('helm', args, { encoding: 'utf8' });
}

export function render(example, values, release = 'canton-auto-topup') {
  const { status, stdout, stderr } = helm(['template', release], example, values);
  expect([status, stderr]).toEqual([0, '']);
  const objects = parseAllDocuments(stdout).flatMap((document) => document.toJS() ?? []);
  return { text: stdout, objects, of: (kind) => objects.filter((object) => object.kind === kind) };
}

export const podOf = ({ spec }) => (spec.jobTemplate?.spec ?? spec).template;

export const envOf = (workload) =>
  Object.fromEntries(podOf(workload).spec.containers[0].env.map(({ name, value }) => [name, value]));
