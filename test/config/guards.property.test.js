// However a guard is pasted into an env file, it is obeyed, or its line is refused.
import fc from 'fast-check';
import { guardMeant } from '../../src/config/names.ts';
import { GUARDS, SETTINGS } from '../../src/config/settings.ts';
import { OPTIONS, read } from './readers.js';

const oneOf = (...choices) => fc.constantFrom(...choices);
const valueFor = (guard) => ({ DRY_RUN: 'true', TOPUP_RULES_FILE: 'rules.yaml' })[guard] ?? '100';

// No piece is a comment sign, a $ or an underscore, which would make a comment, a reference or a longer name.
const PIECES = [
  ...' \t"\'`=:,.|&(){}[]<>\\+-*@%?!\u00a0\u200b',
  ...['A=1', 'B="', 'data: ', 'map[', 'export ', 'set ', 'ENV ', '-e ', 'name: ', 'OAUTH_SCOPE=', 'x', '7'],
  ...['x;', 'x/', '\\n', 'Please ', 'unset A; ', ' to ', 'https://host/?', 'pass#word', '"a #b"'],
];
const junk = fc.array(oneOf(...PIECES), { maxLength: 4 }).map((pieces) => pieces.join(''));
const otherLines = fc.array(fc.oneof(junk, oneOf('', '# a note', 'C="open', "D='open", 'shut"', 'E=')), {
  maxLength: 3,
});
const SIGNS = ['=', ' = ', ': ', ':', '="', '": "', ' ', '\t', ',', ' | ', ' => ', ' := ', '>'];

/** Random pieces can still add up to a comment: `::` or `-- ` at the start, or ` #` once quotes pair up otherwise. */
const opensComment = (before) => /^\s*(?:::|--\s)/.test(before) || /["'`].*"a #b"/.test(before);

function expectObeyedOrRefused(guard, above, line, below) {
  const { environment, faults } = read([[...above, line, ...below].join('\n')]);
  const refused = faults.some((fault) => fault.includes(`0.env:${above.length + 1} `));
  // A value with junk in it counts as read: checking the value refuses it, by the same line.
  const obeyed = environment[guard]?.includes(valueFor(guard)) ?? false;
  expect({ line, handled: refused || obeyed }).toEqual({ line, handled: true });
}

test('a guard in random surroundings is obeyed, or refused by its line', () => {
  const surroundings = [
    otherLines,
    junk.filter((text) => !opensComment(text)),
    oneOf(...SIGNS),
    junk,
    otherLines,
  ];
  fc.assert(
    fc.property(oneOf(...GUARDS), ...surroundings, (guard, above, before, sign, after, below) =>
      expectObeyedOrRefused(guard, above, `${before}${guard}${sign}${valueFor(guard)}${after}`, below),
    ),
    { ...OPTIONS, numRuns: OPTIONS.numRuns * 2 },
  );
});

const misspelt = (guard) =>
  fc.tuple(fc.nat(guard.length - 2), oneOf(...'QXZ')).chain(([at, letter]) => {
    const [start, first, second, end] = [guard.slice(0, at), guard[at], guard[at + 1], guard.slice(at + 2)];
    const slips = [first, second, letter + second, first + letter, second + first, first + letter + second];
    return oneOf(...slips.map((slip) => start + slip + end));
  });
const spelt = (name) =>
  oneOf(
    name,
    name.toLowerCase(),
    name.toLowerCase().replaceAll('_', '-'),
    name.toLowerCase().replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
  );
const slips = oneOf(...GUARDS).chain((guard) =>
  fc.tuple(fc.constant(guard), fc.oneof(fc.constant(guard), misspelt(guard)).chain(spelt)),
);

test('so is one in another spelling, or with a slip in its name', () => {
  const before = oneOf('', 'export ', '  - ', 'ENV ', 'A=1 ', 'A="1";', 'data: map[', 'B={"', 'B="A=1 ');
  fc.assert(
    fc.property(
      slips,
      otherLines,
      before,
      oneOf('=', ': ', ':', '": "'),
      ([guard, typed], above, start, sign) =>
        expectObeyedOrRefused(guard, above, `${start}${typed}${sign}${valueFor(guard)}`, []),
    ),
    OPTIONS,
  );
});

test('in the real environment, a slip is refused with the name that was meant', () => {
  fc.assert(
    fc.property(slips, ([guard, typed]) => {
      const { environment, faults } = read([''], { [typed]: valueFor(guard) });
      const expected = environment[guard] ? [] : [expect.stringContaining(`Did you mean ${guard}?`)];
      expect(faults).toEqual(expected);
    }),
    OPTIONS,
  );
});

test('over any files, a guard has the last value that is not empty', () => {
  const value = oneOf('', '""', ' ', '1', '0');
  const files = fc.array(fc.array(value, { maxLength: 3 }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(oneOf(...GUARDS), files, value, (guard, values, real) => {
      const contents = values.map((each) => each.map((text) => `${guard}=${text}`).join('\n'));
      const { environment, faults } = read(contents, { [guard]: real });
      const last = [...values.flat(), real].findLast((text) => /\d/.test(text));
      expect([environment[guard], faults]).toEqual([last, []]);
    }),
    OPTIONS,
  );
});

test('no setting is taken for a near miss of a guard', () => {
  const everything = Object.fromEntries(Object.keys(SETTINGS).map((name) => [name, '1']));
  const mistaken = Object.keys(SETTINGS).filter((name) => ![name, undefined].includes(guardMeant(name)));
  expect(mistaken).toEqual([]);
  expect(read([''], everything)).toMatchObject({ environment: everything, faults: [], warnings: [] });
});

test('any other setting that is pasted in a known form is obeyed, or refused by its line', () => {
  const others = Object.keys(SETTINGS).filter((name) => !GUARDS.includes(name));
  const starts = ['', 'declare -x ', 'ENV ', '-e ', '- name: ', '{"', 'Environment="', 'settings.', '$'];
  const afterAnother = ['A=1 ', 'A=1', 'A="1";', 'A=1\\n', 'data: map[', 'env: { '];
  const before = oneOf(...starts, ...afterAnother);
  fc.assert(
    fc.property(oneOf(...others), otherLines, before, (name, above, start) =>
      expectObeyedOrRefused(name, above, `${start}${name}=100`, []),
    ),
    OPTIONS,
  );
});
