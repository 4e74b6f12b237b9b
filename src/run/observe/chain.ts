// Asks the ledger's history what became of the versions that a read no longer lists.
import type { Query } from '../../canton/state/active-contracts.ts';
import type { Change } from '../../deposits/contracts/change.ts';
import type { Holdings } from '../../deposits/contracts/deposit.ts';
import { type Chain, NO_CHAIN } from '../../deposits/contracts/identity.ts';
import { asFault } from '../../net/fault.ts';
import { shortParty } from '../../text/printable.ts';
import type { RunContext } from '../context.ts';

export class ChainReader {
  private hasFailed = false;

  constructor(private readonly context: RunContext) {}

  /** Makes no request while nothing has changed. What cannot be read is left out. */
  async read(holdings: Holdings, { offset, kinds }: Pick<Query, 'offset' | 'kinds'>): Promise<Chain> {
    const { network, record, byHand, log, signal } = this.context;
    const { party } = holdings;
    const missing = record.list.missingFrom(holdings);
    const since = missing.reduce((earliest, { seenAt }) => Math.min(earliest, seenAt), offset);
    if (since === offset) return NO_CHAIN;
    // Where the contracts' own fields can tell, a failing history is not worth waiting for.
    const needed = byHand !== undefined || record.list.needsChain(holdings);
    if (this.hasFailed && !needed) return NO_CHAIN;

    const chain = new Map<string, Change>();
    try {
      await network.history.read({
        party,
        kinds,
        offset,
        signal,
        contracts: [],
        since: -Infinity,
        after: { offset: since, contracts: missing.map(({ current }) => current) },
        bestEffort: !needed,
        lookupFor: () => 'skipped',
        onChange(change) {
          if (change.consumedId !== undefined) chain.set(change.consumedId, change);
        },
      });
    } catch (error) {
      signal.throwIfAborted();
      this.hasFailed = true;
      const text = `The history of ${shortParty(party)} cannot say which new version is whose.`;
      log[needed ? 'warn' : 'debug']({ party }, `${text} ${asFault(error).message}`);
    }
    return chain;
  }
}
