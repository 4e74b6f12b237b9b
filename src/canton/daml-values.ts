// Daml values as the JSON APIs write them. Numbers travel as strings, and zero may read "0E-10".
import * as z from 'zod/mini';
import { type Cc, cc, type Price, price, type Usd, usd } from '../deposits/amount.ts';

const signed = z.string().check(z.regex(/^-?\d{1,38}(\.\d{1,38})?(e[+-]?\d{1,2})?$/i));
const unsigned = signed.check(z.regex(/^\d/));

export const identifier = z.string().check(z.minLength(1), z.maxLength(1024));
export const ccValue: z.ZodMiniType<Cc> = z.pipe(unsigned, z.transform(cc));
export const signedCcValue: z.ZodMiniType<Cc> = z.pipe(signed, z.transform(cc));
export const usdValue: z.ZodMiniType<Usd> = z.pipe(unsigned, z.transform(usd));
export const priceValue: z.ZodMiniType<Price> = z
  .pipe(unsigned, z.transform(price))
  .check(z.refine((value) => value.positive));

export const wholeValue = z.pipe(z.string().check(z.regex(/^\d{1,15}$/)), z.transform(Number));
export const timeValue = z.pipe(z.pipe(z.string(), z.transform(Date.parse)), z.number());
export const offsetValue = z.int().check(z.minimum(0));

/** True for the `Failure` variant. */
export const failingValue = z.pipe(
  z.object({ tag: z.string() }),
  z.transform(({ tag }) => tag === 'Failure'),
);

/** For a field that no top-up depends on. If it cannot be read, that is no reason to leave a deposit dry. */
export const lenient = <T>(schema: z.ZodMiniType<T>): z.ZodMiniType<T | undefined> =>
  z.catch(z.optional(schema), undefined);
