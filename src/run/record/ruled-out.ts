// What the ledger has ruled out in this run, so that no command is sent that is known to fail.
import type { Receipt } from '../../canton/commands/receipt.ts';
import { consumedBy, fingerprintOf, type TopUpCommand } from '../../canton/commands/top-up-command.ts';
import type { Holdings } from '../../deposits/contracts/deposit.ts';
import type { Fault } from '../../net/fault.ts';

export class RuledOut {
  private readonly archivedIds = new Set<string>();
  /** The contract versions that this run's commits have replaced. */
  private readonly replacedIds = new Set<string>();
  private readonly failingCommands = new Set<string>();
  private readonly prematureSince = new Map<string, number>();

  /** Ids that this run has consumed, or that the ledger has called archived. */
  readonly archived: ReadonlySet<string> = this.archivedIds;
  /** When the ledger called a round not open yet, by its contract id. */
  readonly prematureRounds: ReadonlyMap<string, number> = this.prematureSince;

  isKnownToFail(command: TopUpCommand): boolean {
    return this.failingCommands.has(fingerprintOf(command));
  }

  /** Planning from such a read would count coin that this run has spent. */
  isStale({ contracts }: Holdings): boolean {
    return contracts.some(({ contractId }) => this.replacedIds.has(contractId));
  }

  recordCommit(command: TopUpCommand, { archived }: Receipt): void {
    const { contractId } = command.deposit;
    for (const id of consumedBy(command)) if (archived?.has(id) ?? true) this.archivedIds.add(id);
    if (this.archived.has(contractId)) this.replacedIds.add(contractId);
  }

  recordOvertaken({ deposit }: TopUpCommand): void {
    this.archivedIds.add(deposit.contractId);
  }

  recordFault(command: TopUpCommand, fault: Fault, now: number): void {
    const { rules, round, userServiceId } = command;
    if (fault.is('archived-input')) {
      const used = [...consumedBy(command), rules.contractId, round.contractId, userServiceId];
      for (const id of used) if (id && fault.names(id)) this.archivedIds.add(id);
    }
    if (fault.is('round-not-open')) this.prematureSince.set(round.contractId, now);
    if (fault.is('repeatable')) this.failingCommands.add(fingerprintOf(command));
  }
}
