// Daml values in protobuf, written apart from the client's decoder so that each checks the other.

function varint(value: number | bigint): Buffer {
  const bytes: number[] = [];
  let rest = BigInt(value);
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Buffer.from([...bytes, Number(rest)]);
}

/** A field that holds a text, or the fields of a message. */
export function field(number: number, ...parts: (string | Buffer)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
  return Buffer.concat([varint(number * 8 + 2), varint(content.length), content]);
}

export const wholeField = (number: number, value: number | bigint): Buffer =>
  Buffer.concat([varint(number * 8), varint(value)]);

function timestamp(text: string): Buffer {
  const microseconds = Buffer.alloc(8);
  microseconds.writeBigInt64LE(BigInt(Date.parse(text)) * 1000n);
  return Buffer.concat([varint(5 * 8 + 1), microseconds]);
}

// JSON does not say which type a field has, so its name must.
const OPTIONAL = /^(credentialBillingFeeUsd|baseFee|\w+FeeBillingState|accruedFeesCc)$/;
const SCALARS: readonly (readonly [label: RegExp, encode: (text: string) => Buffer])[] = [
  [/^(operator|issuer|holders?|dso|user|feeReceiver|owner)$/, (text) => field(7, text)],
  [/^(deposits|lockedAmuletCids)$/, (text) => field(9, text)],
  [/(At|Until)$/, timestamp],
  // Twice the number is its zigzag form.
  [
    /^(number|billingPeriodMinutes|lastBilledOffset|maxNumInputs|microseconds)$/,
    (text) => wholeField(3, BigInt(text) * 2n),
  ],
  [/(Cc|Usd|Amount|Price)$|^(rate|fee)$/, (text) => field(6, text)],
];

export function damlValue(value: unknown, label = ''): Buffer {
  if (value === null || value === undefined) return field(10);
  return OPTIONAL.test(label) ? field(10, field(1, presentValue(value, label))) : presentValue(value, label);
}

function presentValue(value: unknown, label: string): Buffer {
  if (typeof value === 'string')
    return SCALARS.find(([labels]) => labels.test(label))?.[1](value) ?? field(8, value);
  if (Array.isArray(value)) return field(11, ...value.map((each) => field(1, damlValue(each, label))));
  const record = value as Record<string, unknown>;
  if (typeof record.tag === 'string')
    return field(15, field(2, record.tag), field(3, damlValue(record.value)));
  const entries = Object.entries(record);
  if (entries.length === 0) return field(1);
  // Absent optionals at the end are left out.
  const shown = entries.slice(
    0,
    entries.findLastIndex(([, each]) => each !== undefined && each !== null) + 1,
  );
  return field(14, ...shown.map(([name, each]) => field(2, field(1, name), field(2, damlValue(each, name)))));
}
