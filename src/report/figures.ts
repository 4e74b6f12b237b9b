// Amounts and days as a table shows them.
import Big from 'big.js';
import type { Cc, Usd } from '../deposits/amount.ts';

const grouped = (digits: string): string => digits.replace(/\B(?=(\d{3})+(?!\d))/g, ',');
export const exact = (amount: Cc | Usd | undefined): string =>
  amount ? grouped(amount.value.toFixed(2)) : '?';

/** An amount to send. */
export const wholeAbove = (amount: Cc): string => grouped(amount.value.toFixed(0, Big.roundUp));

/** At most five characters, for a figure too long for its column. */
function compact(value: number): string {
  const index = Math.floor(Math.log10(value * 1.0005) / 3);
  const suffix = ['', 'k', 'M', 'G', 'T'][index];
  return suffix === undefined
    ? value.toExponential(0)
    : `${Number((value / 1000 ** index).toPrecision(3))}${suffix}`;
}

export function figure(amount: Cc | undefined): string {
  return amount && amount.approximate() >= 9_999_999 ? compact(amount.approximate()) : exact(amount);
}

export function limit(amount: Cc): string {
  const value = amount.approximate();
  if (value >= 999_999) return compact(value);
  return grouped(String(Number(value.toFixed(value < 100 ? 2 : 0))));
}

export function days(runway: number | undefined): string {
  if (runway === undefined) return '–';
  return runway < 99_999 ? grouped(runway.toFixed(runway < 100 ? 1 : 0)) : compact(runway);
}
