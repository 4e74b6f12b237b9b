import Big from 'big.js';
import fc from 'fast-check';
import { cc, price, toUsd } from '../../src/deposits/amount.ts';

const decimal = (units) => new Big(`${units}e-10`).toFixed(10);
const amounts = fc.bigInt(-(10n ** 38n), 10n ** 38n).map(decimal);
// Halves and quarters make products that lie exactly between two results.
const prices = fc.oneof(fc.bigInt(1n, 10n ** 14n).map(decimal), fc.constantFrom('0.5', '0.25', '1.5'));

test.each([
  ['daml', Big.roundHalfEven],
  ['down', Big.roundDown],
])('an amount in USD, rounded the %s way, is what a decimal library gives', (rounding, mode) =>
  fc.assert(
    fc.property(amounts, prices, (amount, rate) => {
      const expected = new Big(amount).times(rate).round(10, mode).toFixed(10);
      expect(toUsd(cc(amount), price(rate), rounding).toString()).toBe(expected);
    }),
    { numRuns: 5000 },
  ),
);
