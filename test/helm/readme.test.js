import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { CHART } from './chart.js';

const read = (name) => readFileSync(join(CHART, name), 'utf8');

/** Each value that holds no other, as its path and its default. */
function leavesOf(value, path = []) {
  const inner = typeof value === 'object' && !Array.isArray(value) ? Object.entries(value) : [];
  if (inner.length === 0) return [[path.join('.'), value]];
  return inner.flatMap(([key, each]) => leavesOf(each, [...path, key]));
}

const ROWS = [...read('README.md').matchAll(/^\| `([\w.]+)` +\| `(.*?)` +\| \S/gm)];
/** Kubernetes' own fields, which one sentence lists. */
const [SENTENCE] = /(?<=their defaults:).*?\.\n/s.exec(read('README.md'));
const PASSED_ON = [...SENTENCE.matchAll(/`([\w.]+)`/g)].map(([, path]) => path);
const isUnder = (path, parent) => `${path}.`.startsWith(`${parent}.`);

test("the chart's README lists each value once, and each of the chart's own with its default", () => {
  const listed = ROWS.map(([, path, shown]) => [path, JSON.parse(shown)]);
  const leaves = leavesOf(parse(read('values.yaml')));
  const own = leaves.filter(([path]) => !PASSED_ON.some((name) => isUnder(path, name)));
  expect(listed.sort()).toEqual(own.sort());
  expect(PASSED_ON.filter((name) => !leaves.some(([path]) => isUnder(path, name)))).toEqual([]);
});

test('the schema takes no value that the README lacks', () => {
  const paths = Object.entries(JSON.parse(read('values.schema.json')).properties).flatMap(
    ([name, { properties }]) => (properties ? Object.keys(properties).map((key) => `${name}.${key}`) : name),
  );
  const isListed = (path) => PASSED_ON.includes(path) || ROWS.some(([, listed]) => isUnder(listed, path));
  expect(paths.filter((path) => !isListed(path))).toEqual([]);
});
