import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CODES } from '../../src/outcome/codes.ts';
import { ROOT } from '../support/program.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);

/** A fault goes by its own code. */
const reasonCodes = () => Object.keys(CODES).filter((code) => code !== 'fault');

function ownFaultCodes() {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true });
  const sources = files.filter((name) => name.endsWith('.ts') && !name.startsWith('sandbox'));
  const text = sources.map((name) => read(`src/${name}`)).join();
  return matches(text, /(?:code: |passingStop\(\s*|\bend\(|refusalReport\()'([A-Z_]+)'/g);
}

test.each([
  ['reason and warning', reasonCodes, 'cooldown'],
  ["fault of the program's own", ownFaultCodes, 'RUN_TIMEOUT'],
])('the troubleshooting page has a row for each %s', (_, codes, example) => {
  const firstCells = matches(read('docs/troubleshooting.md'), /^\| ([^|]+)/gm);
  const listed = matches(firstCells.join(), /`([^`]+)`/g);
  expect(codes()).toContain(example);
  expect(codes().filter((code) => !listed.includes(code))).toEqual([]);
});
