// Files that were written for dotenv must mean the same here.
import { parse } from 'dotenv';
import fc from 'fast-check';
import { parseEnvFile } from '../../src/config/env-file.ts';

const word = fc.string({ unit: fc.constantFrom(...'an =:$/\\ü'), maxLength: 8 });
const quoted = (quote, inside) =>
  fc
    .array(fc.oneof(word, fc.constantFrom('#', ' # ', '\n', `\\${quote}x`, ...inside)), { maxLength: 4 })
    .map((parts) => `${quote}${parts.join('')}.${quote}`);
const line = fc
  .tuple(
    fc.constantFrom('', '  ', 'export ', '\n', '# a note\n'),
    fc.constantFrom('A', 'b_1', 'c.d-e'),
    fc.constantFrom('=', ' = ', ': '),
    fc.oneof(
      word.map((text) => `x${text}`),
      quoted('"', "'"),
      quoted("'", '"'),
      quoted('`', '"\''),
    ),
    fc.constantFrom('', '  ', ' # a note'),
  )
  .map((parts) => parts.join(''));

test('reads names and values as dotenv does', () => {
  fc.assert(
    fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
      const text = lines.join('\n');
      const [faults, warnings] = [[], []];
      const assignments = parseEnvFile(text, '.env', { faults, warnings });
      expect([...faults, ...warnings]).toEqual([]);
      expect(Object.fromEntries(assignments.map(({ name, value }) => [name, value]))).toEqual(
        Object.fromEntries(Object.entries(parse(text)).map(([name, value]) => [name, value.trim()])),
      );
    }),
    { numRuns: 500, seed: 1 },
  );
});

test.each([
  ['a line', '', 'a '],
  ['a value', 'A=', 'a= '],
  ['the value of a wrapper', 'name=', 'a '],
])('finds the shortest slip in a name after 4 MB of words in %s, within a second', (_, start, word) => {
  const text = `${start}${word.repeat(4e6 / word.length)}dryRn=true`;
  const faults = [];
  // Unlike the clock, the processor's time does not depend on what else the machine runs.
  const before = process.cpuUsage();
  parseEnvFile(text, '.env', { faults, warnings: [] });
  expect(process.cpuUsage(before).user / 1e6).toBeLessThan(1);
  expect(faults).toEqual([expect.stringMatching(/^DRY_RUN at \.env:1 is not written as/)]);
});
