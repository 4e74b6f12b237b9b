// Short keys for contracts, which stay when a contract's id changes.
import { createHash } from 'node:crypto';
import type { Contract } from '../deposits/contracts/deposit.ts';
import { lineageHashOf } from '../deposits/contracts/identity.ts';

const KEY_LENGTH = 8;

export const shortHash = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, KEY_LENGTH);

/** No counterparty can change it. */
export const lastingKeyOf = (contract: Contract): string => lineageHashOf(contract).slice(0, KEY_LENGTH);

/** For the metrics. Dashboards and silences hold these, so an agreement's goes on depending on its fee receiver. */
export function labelKeyOf(contract: Contract): string {
  const { kind, operator, feeReceiver } = contract;
  if (kind !== 'CommercialAgreement') return lastingKeyOf(contract);
  return lastingKeyOf({ ...contract, lineage: JSON.stringify([operator, feeReceiver]) });
}

/** Gives a function that tells twins apart: a key gets a number from the second time on that it comes up in a scope. */
export function twinNumbering(): (key: string, scope?: string) => string {
  const counts = new Map<string, number>();
  return (key, scope = '') => {
    const ordinal = (counts.get(key + scope) ?? 0) + 1;
    counts.set(key + scope, ordinal);
    return ordinal > 1 ? `${key}-${ordinal}` : key;
  };
}
