import Big from 'big.js';

const SCALE = 10;
const ONE = 10n ** BigInt(SCALE);
const TEN_PLACES = /^\d+\.\d{10}$/;

function arithmetic(rounding: Big.RoundingMode): Big.BigConstructor {
  const Decimal = Big();
  Decimal.DP = SCALE;
  Decimal.RM = rounding;
  return Decimal;
}

/** `daml` is how the ledger rounds a product or quotient: to ten places, half to even. */
const ROUNDINGS = { daml: arithmetic(Big.roundHalfEven), down: arithmetic(Big.roundDown) };
type Rounding = keyof typeof ROUNDINGS;

/** An exact decimal whose unit is part of its type, so that adding USD to CC does not compile. */
export class Amount<Unit extends string> {
  declare private readonly unit: Unit;

  /** Counts of 10^-10. A Big takes far more memory, and a large run holds many amounts. */
  private constructor(private readonly units: bigint) {}

  static of<Unit extends string>(value: Big): Amount<Unit> {
    return new Amount(BigInt(value.toFixed(SCALE, Big.roundHalfEven).replace('.', '')));
  }

  static parse<Unit extends string>(text: string): Amount<Unit> {
    // The ledger writes all ten places, and a long history has too many amounts to take each through a Big.
    return TEN_PLACES.test(text) ? new Amount(BigInt(text.replace('.', ''))) : Amount.of(new Big(text));
  }

  get value(): Big {
    return new Big(`${this.units.toString()}e-${SCALE}`);
  }

  plus(other: Amount<Unit>): Amount<Unit> {
    return new Amount(this.units + other.units);
  }

  minus(other: Amount<Unit>): Amount<Unit> {
    return new Amount(this.units - other.units);
  }

  /** Multiplies by a unitless ratio. */
  scale(numerator: number | Big, denominator = 1): Amount<Unit> {
    return Amount.of(new ROUNDINGS.daml(this.value).times(numerator).div(denominator));
  }

  /** In whole units, since a long history prices too many amounts to take each through a Big. */
  static product<Unit extends string>(
    a: Amount<string>,
    b: Amount<string>,
    rounding: Rounding,
  ): Amount<Unit> {
    const exact = a.units * b.units;
    const size = exact < 0n ? -exact : exact;
    const [down, rest] = [size / ONE, size % ONE];
    const isNearerUp = rest * 2n === ONE ? down % 2n === 1n : rest * 2n > ONE;
    const rounded = rounding === 'daml' && isNearerUp ? down + 1n : down;
    return new Amount(exact < 0n ? -rounded : rounded);
  }

  compare(other: Amount<Unit>): number {
    return Number(this.units > other.units) - Number(this.units < other.units);
  }

  below(other: Amount<Unit>): boolean {
    return this.compare(other) < 0;
  }

  above(other: Amount<Unit>): boolean {
    return this.compare(other) > 0;
  }

  atMost(other: Amount<Unit>): Amount<Unit> {
    return this.above(other) ? other : this;
  }

  atLeast(other: Amount<Unit>): Amount<Unit> {
    return this.below(other) ? other : this;
  }

  get positive(): boolean {
    return this.units > 0n;
  }

  get negative(): boolean {
    return this.units < 0n;
  }

  /** All ten places, as the ledger and the JSON report write it. */
  toString(): string {
    const digits = (this.negative ? -this.units : this.units).toString().padStart(SCALE + 1, '0');
    return `${this.negative ? '-' : ''}${digits.slice(0, -SCALE)}.${digits.slice(-SCALE)}`;
  }

  /** Exact, without the zeros at its end, as a person writes it. */
  digits(): string {
    return this.value.toFixed();
  }

  toJSON(): string {
    return this.toString();
  }

  /** For display, metrics and the order of urgency. No amount may be worked out from it. */
  approximate(): number {
    return Number(this.units) / 10 ** SCALE;
  }
}

export type Cc = Amount<'CC'>;
export type Usd = Amount<'USD'>;
export type Price = Amount<'USD per CC'>;

export const cc = (text: string): Cc => Amount.parse(text);
export const usd = (text: string): Usd => Amount.parse(text);
export const price = (text: string): Price => Amount.parse(text);

export const NO_CC = cc('0');
export const NO_USD = usd('0');

/** A difference this small is left over from rounding, as at an earlier price. */
export const DUST = cc('0.000001');

export const exceeds = (amount: Cc, other: Cc): boolean => amount.above(other.plus(DUST));

export function sum(amounts: readonly Cc[]): Cc {
  return amounts.reduce((total, amount) => total.plus(amount), NO_CC);
}

export function sumIfKnown(amounts: readonly (Cc | undefined)[]): Cc | undefined {
  return amounts.reduce((total, amount) => amount && total?.plus(amount), NO_CC);
}

export function toUsd(amount: Cc, rate: Price, rounding: Rounding = 'daml'): Usd {
  return Amount.product(amount, rate, rounding);
}

export function toCc(amount: Usd, rate: Price, rounding: Rounding = 'daml'): Cc {
  return Amount.of(new ROUNDINGS[rounding](amount.value).div(rate.value));
}

/** The ledger converts a fee by multiplying with the rounded inverse price, which differs from `toCc`. */
export function feeToCc(fee: Usd, rate: Price): Cc {
  return toCc(usd('1'), rate).scale(fee.value);
}

/** `9750 CC` for a message. An amount to send is rounded `up`, so that sending it is enough. */
export function inCc(amount: Cc, rounding: 'nearest' | 'up' = 'nearest'): string {
  const rounded = amount.value.round(4, rounding === 'up' ? Big.roundUp : Big.roundHalfUp);
  return `${(rounded.eq(0) ? amount.value : rounded).toFixed()} CC`;
}
