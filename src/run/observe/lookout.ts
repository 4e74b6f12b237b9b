// Looks for what a party's holdings do not show: a credential that is gone, and a participant that has stopped.
import type { Logger } from 'pino';
import type { Clock } from '../../canton/clock.ts';
import type { Network } from '../../canton/network.ts';
import type { Config } from '../../config/config.ts';
import type { Contract, Holdings } from '../../deposits/contracts/deposit.ts';
import { type StaleView, staleView } from '../../deposits/needs/early-warnings.ts';
import { ruleFor } from '../../deposits/rules/matching.ts';
import { asFault } from '../../net/fault.ts';
import type { CredentialRevoked, Warning } from '../../outcome/reasons.ts';
import { shortParty } from '../../text/printable.ts';

interface LookoutContext {
  readonly config: Config;
  readonly network: Network;
  readonly log: Logger;
  readonly signal: AbortSignal;
}

export class Lookout {
  /** The parties whose credentials could not be read. */
  readonly unchecked = new Set<string>();
  /** The participant's last record time could not be read. */
  progressUnchecked = false;
  /** By party, and by synchronizer. */
  private readonly searches = new Map<string, Promise<void>>();
  private readonly timeQueries = new Map<string, Promise<void>>();
  private readonly revoked = new Set<string>();
  private readonly recordTimes: number[] = [];

  constructor(private readonly context: LookoutContext) {}

  /** After a party's first read, asks for its credentials and for the participant's progress. No top-up waits for that. */
  noteRead({ party, contracts }: Holdings, synchronizerIds: Iterable<string>, offset: number): void {
    for (const id of synchronizerIds)
      if (!this.timeQueries.has(id)) this.timeQueries.set(id, this.askRecordTime(id));
    if (this.searches.has(party)) return;
    const { rules } = this.context.config.policy;
    const billings = contracts.filter(
      (each) => each.issuer !== undefined && each.credentialId !== undefined && !ruleFor(each, rules)?.skip,
    );
    if (billings.length > 0) this.searches.set(party, this.search(party, billings, offset));
  }

  async finish(): Promise<void> {
    await Promise.all([...this.searches.values(), ...this.timeQueries.values()]);
  }

  credentialRevoked({ party, lineage, issuer = '' }: Contract): CredentialRevoked | undefined {
    return this.revoked.has(party + lineage) ? { code: 'credential-revoked', issuer } : undefined;
  }

  staleView(): StaleView | undefined {
    return staleView(this.recordTimes, this.context.network.clock.now());
  }

  private async askRecordTime(synchronizerId: string): Promise<void> {
    const { network, log, signal } = this.context;
    try {
      const time = await network.ledger.lastRecordTime(synchronizerId, signal);
      if (time !== undefined) this.recordTimes.push(time);
    } catch (error) {
      this.progressUnchecked = true;
      const text = "The participant's last record time cannot be read, so a stall goes unnoticed.";
      if (!signal.aborted) log.warn(`${text} ${asFault(error).message}`);
    }
  }

  private async search(party: string, billings: readonly Contract[], offset: number): Promise<void> {
    const { network, log, signal } = this.context;
    try {
      const revoked = await network.ledger.withoutCredential(billings, { party, offset, signal });
      for (const { lineage } of revoked) this.revoked.add(party + lineage);
    } catch (error) {
      this.unchecked.add(party);
      const text = `The credentials of ${shortParty(party)} cannot be read, so a revoked one goes unnoticed.`;
      if (!signal.aborted) log.warn({ party }, `${text} ${asFault(error).message}`);
    }
  }
}

export function clockSkew({ areFarApart, skewMs = 0 }: Clock): Warning | undefined {
  return areFarApart ? { code: 'clock-skew', skewMs } : undefined;
}
