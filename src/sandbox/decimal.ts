// Daml's Decimal as a count of 10^-10, written apart from the client's arithmetic so that each checks the other.
const ONE = 10n ** 10n;

export function parse(text: string): bigint {
  const [, sign, whole, fraction = ''] = /^([+-]?)(\d{1,38})(?:\.(\d{0,37}))?$/.exec(text) ?? [];
  if (whole === undefined || /[1-9]/.test(fraction.slice(10))) throw new RangeError(`Not a Decimal: ${text}`);
  const units = BigInt(whole + fraction.slice(0, 10).padEnd(10, '0'));
  return sign === '-' ? -units : units;
}

export function format(units: bigint): string {
  const digits = (units < 0n ? -units : units).toString().padStart(11, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -10)}.${digits.slice(-10)}`;
}

export const normal = (value: string | number): string => format(parse(String(value)));

function halfEven(numerator: bigint, denominator: bigint): bigint {
  if (numerator < 0n) return -halfEven(-numerator, denominator);
  const quotient = numerator / denominator;
  const twiceRest = 2n * (numerator % denominator);
  const up = twiceRest > denominator || (twiceRest === denominator && quotient % 2n === 1n);
  return up ? quotient + 1n : quotient;
}

export const multiply = (a: bigint, b: bigint): bigint => halfEven(a * b, ONE);
export const divide = (a: bigint, b: bigint): bigint => halfEven(a * ONE, b);
export const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
export const total = (amounts: readonly bigint[]): bigint => amounts.reduce((a, b) => a + b, 0n);
