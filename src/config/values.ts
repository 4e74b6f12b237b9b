// Schemas that turn text, as people write it, into values. Each message completes "NAME …".
import Big from 'big.js';
import * as z from 'zod/mini';
import { type Cc, cc, type Usd, usd } from '../deposits/amount.ts';
import type { Rule } from '../deposits/policy.ts';
import { comparable, patternOf } from '../deposits/rules/pattern.ts';
import { printable } from '../text/printable.ts';

export type Value<T> = z.ZodMiniType<T, string>;

const MAX_PATTERN_LENGTH = 2000;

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
  // What follows an = is another variable's value, which may be a secret.
  throw new Refusal(`is "${printable(text.replace(/=.+/s, '=…'), 80)}": ${why}`);
}

export const text = value((text) => {
  if (/[\p{Cc}\uFFFD]/u.test(text)) {
    throw new Refusal('contains a line break, a control character or bytes that are not UTF-8');
  }
  return text;
});

/** A crontab may have tabs between its fields. */
export const cron = value((text) => text.replace(/\s+/g, ' '));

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

/** `allowed` says what may be written, where that is not every number. */
function readNumber(text: string, allowed?: string): Big {
  // Helm writes a million as 1e+06.
  if (/^\+?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i.test(text)) return new Big(text.replace(/^\+/, ''));
  if (/^-[\d.]/.test(text)) return refuse(text, `it must not be negative${allowed ? `; ${allowed}` : ''}`);
  if (/^\d[\d.,_'’\s]*$/.test(text)) {
    return refuse(
      text,
      `that is ambiguous; use no grouping, and ${allowed ?? 'a point for decimals, as in 1000 or 1000.50'}`,
    );
  }
  return refuse(text, allowed ?? 'write a plain number, as in 1000');
}

/** To half the world 45.000 is forty-five thousand. Completes "NAME …" for a number that looks so. */
export function groupingWarning(text: string): string | undefined {
  const [, whole, fraction] = /^\+?([1-9]\d{0,2})\.(\d{3})$/.exec(text.trim()) ?? [];
  if (!whole || !fraction) return undefined;
  const read = new Big(`${whole}.${fraction}`).toFixed();
  const unambiguous = read.endsWith(`.${fraction}`) ? `${read}0` : read;
  return (
    `is ${whole}.${fraction}, which is read as ${read}: the point marks decimals. ` +
    `Write ${whole}${fraction} if you mean thousands, or else ${unambiguous}.`
  );
}

export const numberOfDays = value((text) => readNumber(text, 'write days as a plain number, as in 14'));

function readAmount(text: string): string {
  const number = readNumber(text);
  if (!number.round(10).eq(number)) refuse(text, 'an amount has at most 10 decimal places');
  if (number.gte('1e28')) refuse(text, 'that is more than the ledger can hold');
  return number.toFixed();
}

export const amount: Value<Cc> = value((text) => cc(readAmount(text)));
export const amountInUsd: Value<Usd> = value((text) => usd(readAmount(text)));

export function wholeNumber(least: number, most: number): Value<number> {
  return value((text) => {
    const allowed = `write a whole number from ${least} to ${most}`;
    const number = readNumber(text, allowed);
    // To half the world 1.000 is a thousand, so it may not pass for one.
    if (/^\d+\.\d{3}$/.test(text) || !number.round().eq(number) || number.lt(least) || number.gt(most)) {
      refuse(text, allowed);
    }
    return number.toNumber();
  });
}

function duration(least: number, most: number, advice: string): Value<number> {
  return value((text) => {
    const number = readNumber(text, advice).toNumber();
    return number >= least && number <= most ? number : refuse(text, advice);
  });
}

export const seconds = duration(
  0.001,
  86_400,
  'write seconds, above 0 and up to 86400, as a plain number such as 30',
);
export const hours = duration(0, 720, 'write hours, from 0 to 720, as a plain number such as 72');

export const ENCODE_CREDENTIALS =
  'has a user name or password that a URL cannot hold as it is, or a bad host after it; percent-encode ' +
  'them: %2F for /, %3F for ?, %23 for #, %40 for @, %25 for % and %20 for a space';

/** A URL can carry a password or be a secret itself, so the message does not repeat it. */
export const url = value((text) => {
  const parsed = /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (/^https?:\/\/.*@/is.test(text) && !(parsed && hasSoundCredentials(text, parsed))) {
    throw new Refusal(ENCODE_CREDENTIALS);
  }
  if (!parsed) throw new Refusal('is not a URL that starts with http:// or https://');
  return parsed;
});

function hasSoundCredentials(text: string, { username, password, hostname }: URL): boolean {
  try {
    decodeURIComponent(`${username}:${password}`);
  } catch {
    return false;
  }
  // In http://me:12/ab@host the parser takes "me" for the host, and the password would be shown as a path.
  const [, authority = '', rest = ''] = /^\w+:\/\/([^/\\?#]*)(.*)$/.exec(text) ?? [];
  if (!authority.includes(':') || !rest.includes('@')) return true;
  // An @ is at home in a Pushgateway's path, in a query's value, and behind a host that is plainly one.
  const plainHost = /[.[]|^localhost$/.test(hostname) && !authority.endsWith(':');
  return rest.startsWith('/') && (plainHost || rest.includes('@base64/') || /^[^@?]*\?[^@=]+=/.test(rest));
}

const isPartyId = (id: string): boolean => id.length <= 255 && /^[\w -]+(:[\w -]+)*:?::[\w-]+$/.test(id);

export const parties = value((text) => {
  const ids = text.split(',').map((id) => id.trim());
  for (const id of ids) {
    if (id !== '' && !isPartyId(id)) {
      refuse(id, 'a party id has the form hint::fingerprint; separate several with commas');
    }
  }
  const distinct = [...new Set(ids.filter(Boolean))];
  return distinct.length > 0 ? distinct : refuse(text, 'it names no party');
});

export const userId = value((text) =>
  /^[\w@^$.!`#+'~|:()-]{1,128}$/.test(text)
    ? text
    : refuse(text, "a user id has up to 128 letters, digits and @^$.!`-#+'~_|:()"),
);

export const pattern = value((text) => {
  if (text === '') throw new Refusal('is empty; write "*" to match everything');
  if (/[*?]/.test(text) && text.length > MAX_PATTERN_LENGTH)
    throw new Refusal(`is longer than ${MAX_PATTERN_LENGTH} characters`);
  return patternOf(text);
});

/** Anyone can make a party with the same hint, so no pattern will do. */
export const wholeParty = value((written) => {
  const text = comparable(written);
  return isPartyId(text) ? text : refuse(text, 'write the whole party id, hint::fingerprint, with no * or …');
});

const zonedTime = z.iso.datetime({ offset: true });

export const pause = value((text): Rule['pause'] => {
  const isOn = flag.safeParse(text).data;
  if (isOn !== undefined) return isOn && { endsAt: Infinity };
  // Also as this program prints a time: 2027-01-05 06:00 UTC.
  const time = text
    .toUpperCase()
    .replace(/\s*UTC$/, 'Z')
    .replace(/\s/, 'T')
    .replace(/(?<=T\d\d:\d\d)(?!:)/, ':00')
    .replace(/(?<=:\d\d[.\d]*[+-]\d\d)(?=\d\d$)/, ':');
  if (zonedTime.safeParse(time).success) return { endsAt: Date.parse(time) };
  return refuse(text, 'write true, or a time with its zone, as in 2027-01-05T06:00:00Z');
});
