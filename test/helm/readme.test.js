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

test("the chart's README lists each value once, with its default", () => {
  const listed = ROWS.map(([, path, shown]) => [path, JSON.parse(shown)]);
  expect(listed.sort()).toEqual(leavesOf(parse(read('values.yaml'))).sort());
});

test('the schema takes no value that the README lacks', () => {
  const paths = Object.entries(JSON.parse(read('values.schema.json')).properties).flatMap(
    ([name, { properties }]) => (properties ? Object.keys(properties).map((key) => `${name}.${key}`) : name),
  );
  const isListed = (path) => ROWS.some(([, listed]) => `${listed}.`.startsWith(`${path}.`));
  expect(paths.filter((path) => !isListed(path))).toEqual([]);
});
