import { createHash } from 'node:crypto';
import type { Contract } from '../deposits/contracts/deposit.ts';

export const shortHash = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 8);

/** Pairs each row with a key that stays when its contract's id changes. Twins get a number, from the second on. */
export function withLastingKeys<Row extends { readonly contract: Contract }>(
  rows: readonly Row[],
): (readonly [key: string, row: Row])[] {
  const twins = new Map<string, number>();
  return rows.map((row) => {
    const { party, kind, lineage } = row.contract;
    const hash = shortHash(party + kind + lineage);
    const ordinal = (twins.get(hash) ?? 0) + 1;
    twins.set(hash, ordinal);
    return [ordinal > 1 ? `${hash}-${ordinal}` : hash, row];
  });
}
