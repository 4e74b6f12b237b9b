import { createHash } from 'node:crypto';
import type { Contract } from '../deposits/contracts/deposit.ts';

export const shortHash = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 8);

/** Dashboards and silences hold these, so an agreement's goes on depending on its fee receiver. */
function labelHashOf({ party, kind, lineage, operator, feeReceiver }: Contract): string {
  return shortHash(
    party + kind + (kind === 'CommercialAgreement' ? JSON.stringify([operator, feeReceiver]) : lineage),
  );
}

/** Pairs each row with a key that stays when its contract's id changes. Twins get a number, from the second on. */
export function withLastingKeys<Row extends { readonly contract: Contract }>(
  rows: readonly Row[],
): (readonly [key: string, row: Row])[] {
  const twins = new Map<string, number>();
  return rows.map((row) => {
    const hash = labelHashOf(row.contract);
    const ordinal = (twins.get(hash) ?? 0) + 1;
    twins.set(hash, ordinal);
    return [ordinal > 1 ? `${hash}-${ordinal}` : hash, row];
  });
}
