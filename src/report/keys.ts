import { createHash } from 'node:crypto';
import type { Contract } from '../deposits/deposit.ts';

export const shortHash = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 8);

/** Stays the same when a contract's id changes. */
export const lastingKeyOf = ({ party, kind, lineage }: Contract): string => shortHash(party + kind + lineage);
