import Big from 'big.js';

const SCALE = 10;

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

  constructor(readonly value: Big) {}

  plus(other: Amount<Unit>): Amount<Unit> {
    return new Amount(this.value.plus(other.value));
  }

  minus(other: Amount<Unit>): Amount<Unit> {
    return new Amount(this.value.minus(other.value));
  }

  /** Multiplies by a unitless ratio. */
  scale(numerator: number | Big, denominator = 1): Amount<Unit> {
    return new Amount(new ROUNDINGS.daml(this.value).times(numerator).div(denominator));
  }

  compare(other: Amount<Unit>): number {
    return this.value.cmp(other.value);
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
    return this.value.gt(0);
  }

  /** All ten places, as the ledger and the JSON report write it. */
  toString(): string {
    return this.value.toFixed(SCALE);
  }

  toJSON(): string {
    return this.toString();
  }

  /** For gauges and metrics only; no decision may depend on it. */
  approximate(): number {
    return this.value.toNumber();
  }
}

export type Cc = Amount<'CC'>;
export type Usd = Amount<'USD'>;
export type Price = Amount<'USD per CC'>;

export const cc = (text: string): Cc => new Amount(new Big(text));
export const usd = (text: string): Usd => new Amount(new Big(text));
export const price = (text: string): Price => new Amount(new Big(text));

export const NO_CC = cc('0');

export function sum(amounts: readonly Cc[]): Cc {
  return amounts.reduce((total, amount) => total.plus(amount), NO_CC);
}

export function toUsd(amount: Cc, rate: Price, rounding: Rounding = 'daml'): Usd {
  return new Amount(new ROUNDINGS[rounding](amount.value).times(rate.value).round(SCALE));
}

export function toCc(amount: Usd, rate: Price, rounding: Rounding = 'daml'): Cc {
  return new Amount(new ROUNDINGS[rounding](amount.value).div(rate.value));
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
