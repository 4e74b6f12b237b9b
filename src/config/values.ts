// Schemas that turn text, as people write it, into values. Each message completes "NAME …".
import Big from 'big.js';
import * as z from 'zod/mini';
import { type Cc, cc } from '../deposits/amount.ts';
import { printable } from '../text/printable.ts';

export type Value<T> = z.ZodMiniType<T, string>;

class Refusal extends Error {}

function value<T>(read: (text: string) => T): Value<T> {
  return z.pipe(
    z.string('must be a single value'),
    z.transform((text, context) => {
      try {
        return read(text.trim());
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        context.issues.push({ code: 'custom', message: error.message, input: text });
        return z.NEVER;
      }
    }),
  );
}

function refuse(text: string, why: string): never {
  throw new Refusal(`is "${printable(text, 80)}": ${why}`);
}

export const text = value((text) => {
  if (/[\p{Cc}\uFFFD]/u.test(text)) {
    throw new Refusal('contains a line break, a control character or bytes that are not UTF-8');
  }
  return text;
});

export const flag = value((text) => {
  if (/^(true|yes|1)$/i.test(text)) return true;
  if (/^(false|no|0)$/i.test(text)) return false;
  return refuse(text, 'write true or false');
});

export function oneOf<const T extends string>(...choices: T[]): Value<T> {
  return value(
    (text) =>
      choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) ??
      refuse(text, `write one of ${choices.join(', ')}`),
  );
}

function readNumber(text: string): Big {
  // Helm writes a million as 1e+06.
  if (/^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(text)) return new Big(text.replace(/^\+/, ''));
  if (/^-[\d.]/.test(text)) return refuse(text, 'it must not be negative');
  if (/^\d[\d.,_'’\s]*$/.test(text)) {
    return refuse(
      text,
      'that is ambiguous; use no grouping, and a point for decimals, as in 1000 or 1000.50',
    );
  }
  return refuse(text, 'write a plain number, as in 1000');
}

export const decimal = value(readNumber);

export const amount: Value<Cc> = value((text) => {
  const number = readNumber(text);
  if (!number.round(10).eq(number)) refuse(text, 'an amount has at most 10 decimal places');
  if (number.gte('1e28')) refuse(text, 'that is more than the ledger can hold');
  return cc(number.toFixed());
});

export function wholeNumber(least: number, most: number): Value<number> {
  return value((text) => {
    const number = readNumber(text);
    // To half the world 1.000 is a thousand, so it may not pass for one.
    if (/^\d+\.\d{3}$/.test(text) || !number.round().eq(number) || number.lt(least) || number.gt(most)) {
      refuse(text, `write a whole number from ${least} to ${most}`);
    }
    return number.toNumber();
  });
}

export const seconds = value((text) => {
  const number = readNumber(text).toNumber();
  return number >= 0.001 && number <= 86_400
    ? number
    : refuse(text, 'write seconds, above 0 and up to 86400');
});

/** A URL can carry a password or be a secret itself, so the message does not repeat it. */
export const url = value((text) => {
  if (!/^https?:\/\/[^\s/]\S*$/i.test(text) || !URL.canParse(text)) {
    throw new Refusal('is not a URL that starts with http:// or https://');
  }
  return new URL(text);
});

export const parties = value((text) => {
  const ids = text.split(',').map((id) => id.trim());
  for (const id of ids) {
    if (id !== '' && (id.length > 255 || !/^[\w -]+(:[\w -]+)*:?::[\w-]+$/.test(id))) {
      refuse(id, 'a party id has the form hint::fingerprint; separate several with commas');
    }
  }
  const distinct = [...new Set(ids.filter(Boolean))];
  return distinct.length > 0 ? distinct : refuse(text, 'it names no party');
});

/** `*` stands for any text and `?` for one character. */
export const pattern = value((text) => {
  if (text === '') throw new Refusal('is empty; write "*" to match everything');
  const source = text
    .replace(/[\\^$.+()[\]{}|/]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`, 'su');
});
