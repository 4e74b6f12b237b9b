import type { Kind } from '../../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import type { Right } from '../errors/faults.ts';
import type { Ledger } from '../ledger.ts';
import { packageOfKind } from '../templates.ts';
import type { HoldingsBuilder } from './holdings-builder.ts';
import { Quota } from './quota.ts';

/** Reads parties' contracts. One unknown package fails a whole read, so the other kind is then read without it. */
export class PartyReader {
  private readonly quota = new Quota();

  constructor(
    private readonly ledger: Ledger,
    public kinds: readonly Kind[],
    private readonly onKindLeftOut: (fault: Fault) => void,
    private readonly needed: Right = 'actAs',
  ) {}

  async read(party: string, offset: number, signal: AbortSignal): Promise<HoldingsBuilder> {
    const { kinds, quota } = this;
    try {
      return await this.ledger.holdings({ party, kinds, offset, signal, quota }, this.needed);
    } catch (error) {
      const fault = asFault(error);
      if (fault.is('missing-package')) this.leaveOutKindsOf(fault);
      if (!fault.is('missing-package') || this.kinds.length === kinds.length) throw fault;
      return this.read(party, offset, signal);
    }
  }

  private leaveOutKindsOf(fault: Fault): void {
    const missing = this.kinds.filter((kind) => fault.names(packageOfKind(kind)));
    if (missing.length === this.kinds.length) return;
    this.kinds = this.kinds.filter((kind) => !missing.includes(kind));
    for (const kind of missing) {
      const message = `${kind} is left out: the participant lacks ${packageOfKind(kind)}. ${fault.message}`;
      this.onKindLeftOut(fault.with({}, message));
    }
  }
}
