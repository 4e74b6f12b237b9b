// The price that a choice read from a mining round, as its transaction shows it.
import * as z from 'zod/mini';
import type { RoundPrice } from '../../deposits/contracts/change.ts';
import { identifier, priceValue } from '../daml-values.ts';

export const OPEN_MINING_ROUND = '#splice-amulet:Splice.Round:OpenMiningRound';

const roundSchema = z.compile(z.object({ dso: identifier, amuletPrice: priceValue }));

/** Transactions that follow each other mostly use one round, and a contract never changes. So the last one is kept. */
export class RoundPrices {
  private lastId: string | undefined;
  private last: RoundPrice | undefined;

  /** Undefined if the round cannot be read. */
  of(fetch: { contractId: string; exerciseResult?: unknown }): RoundPrice | undefined {
    if (fetch.contractId !== this.lastId) {
      this.lastId = fetch.contractId;
      this.last = roundSchema.safeParse(fetch.exerciseResult).data;
    }
    return this.last;
  }
}
