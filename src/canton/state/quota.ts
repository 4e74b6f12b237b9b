// How much one read of the ledger may hold, over all parties. A run holds two reads while it takes in the newer,
// and these sizes then still fit the chart's memory.
import { Fault } from '../../net/fault.ts';
import { shortParty } from '../../text/printable.ts';

const MAX_ENTRIES = 50_000;
const MAX_DEPOSITS = 12_000;

export interface Size {
  /** Contracts of any sort, coins and locks among them. */
  readonly entries: number;
  readonly deposits: number;
}

export class Quota {
  private readonly byParty = new Map<string, Size>();

  /** Takes the size of a party's read so far. The party that passes a limit is refused, and leaves its room to the others. */
  note(party: string, size: Size): void {
    this.byParty.set(party, size);
    const total = (key: keyof Size): number =>
      [...this.byParty.values()].reduce((sum, each) => sum + each[key], 0);
    if (total('deposits') > MAX_DEPOSITS)
      this.refuse(
        party,
        `${MAX_DEPOSITS} deposits`,
        'If there are several parties, give each its own installation.',
      );
    if (total('entries') > MAX_ENTRIES)
      this.refuse(party, `${MAX_ENTRIES} active contracts and coins`, 'Let the wallet merge its coins.');
  }

  private refuse(party: string, limit: string, remedy: string): never {
    this.byParty.delete(party);
    const message = `With ${shortParty(party)}, there are more than ${limit}, the most that one read takes. ${remedy}`;
    throw new Fault(message, { code: 'TOO_MANY_CONTRACTS', action: 'stop' });
  }
}
