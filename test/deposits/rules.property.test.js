import fc from 'fast-check';
import { rulesMatching } from '../../src/deposits/rules/matching.ts';
import { patternOf } from '../../src/deposits/rules/pattern.ts';

const OPTIONS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 500),
};

const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
const LONG = 'a-name-of-over-sixteen';
const names = textOf('a', 'b', '.', '😀', '\n', LONG);
const patterns = textOf('a', 'b', '.', '😀', '*', '*', '?', LONG).filter(Boolean);

/** The plain meaning of a pattern. It backtracks, so it suits only short texts. */
const matches = (pattern, text) =>
  new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('?', '.').replaceAll('*', '.*')}$`, 'su').test(
    text,
  );

test('the rules that match are those whose patterns all do, in the order of the file', () => {
  const rule = fc.record({ name: patterns, issuer: patterns }, { requiredKeys: [] });
  const contract = fc.record({ name: names, issuer: fc.option(names, { nil: undefined }) });
  fc.assert(
    fc.property(fc.array(rule, { maxLength: 30, size: 'max' }), contract, (written, contract) => {
      const rules = written.map((match, place) => ({
        place,
        match: Object.fromEntries(Object.entries(match).map(([field, text]) => [field, patternOf(text)])),
      }));
      const fits = ([field, pattern]) => contract[field] !== undefined && matches(pattern, contract[field]);
      expect(rulesMatching(contract, rules)).toEqual(
        rules.filter(({ place }) => Object.entries(written[place]).every(fits)),
      );
    }),
    OPTIONS,
  );
});

test.each(['kyc-#-*', '*-#-gold', '*-#-*', 'kyc-#-gold'])(
  'among patterns like %s, a contract is tried against few',
  (shape) => {
    let tries = 0;
    const rules = Array.from({ length: 4000 }, (_, index) => {
      const { test, literals } = patternOf(shape.replace('#', index));
      return { match: { name: { literals, test: (text) => (tries++, test(text)) } } };
    });
    const matched = Array.from({ length: 5000 }, (_, index) =>
      rulesMatching({ name: `kyc-${index}-gold` }, rules),
    );
    expect([matched.flat().length, tries]).toEqual([4000, 4000]);
  },
);
