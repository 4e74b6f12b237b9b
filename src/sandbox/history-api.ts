// The routes that tell what has happened: transactions, a contract's life, and how much is pruned.
import { archivedEvent, createdEvent, transactionOf } from './events.ts';
import type { Ledger } from './ledger.ts';
import { withRoundFetch } from './round-fetch.ts';
import { cantonError, invalidArgument, ok, type Reply, type Request, unknownRoute } from './replies.ts';
import { decodeBody, eventsRequest, type UpdateFormat, updateRequest, updatesRequest } from './requests.ts';
import type { Contract, Store, Update } from './store.ts';
import { digest, SYNCHRONIZER } from './templates.ts';

/** The record time of an import into a participant that has seen no transaction yet. */
export const BEFORE_ANY_TRANSACTION = Date.parse('0001-01-01T00:00:00Z');

export class HistoryApi {
  /** The participant's operator can set it. */
  maxPageSize = 2000;
  /** The offsets of the transactions that took place where this participant did not see them. */
  private readonly unseen = new Set<number>();
  private readonly imports = new Map<number, Update>();
  private readonly imported = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly ledger: Ledger,
  ) {}

  /** The parties move here. Their contracts come in transactions of bare creates, one for each time of creation. */
  importContracts(recordTime = this.store.now()): void {
    this.arriveWithoutTransactions();
    const contracts = this.store.active(['CredentialBilling', 'CommercialAgreement']);
    for (const madeAt of new Set(contracts.map(({ time }) => time).sort((a, b) => a - b))) {
      const { offset } = this.store.commit([], []);
      const created = contracts
        .filter(({ time }) => time === madeAt)
        .map((each) => ({ ...each, createdAt: offset }));
      this.imports.set(offset, { offset, time: recordTime, consumed: [], created });
      for (const { id } of created) this.imported.add(id);
    }
  }

  /** A contract comes by a reassignment, or all come by a party's replication. Neither is a transaction. */
  arriveWithoutTransactions(contract?: Contract): void {
    for (let offset = 1; offset <= this.store.offset; offset++) {
      const touches = this.store.updateAt(offset)?.created.some(({ origin }) => origin === contract?.origin);
      if (!contract || touches) this.unseen.add(offset);
    }
  }

  page(request: Request): Reply {
    if (!this.ledger.since(5, 1)) return unknownRoute(request);
    const { pageToken, ...fields } = decodeBody(updatesRequest, request.body);
    const {
      beginOffsetExclusive,
      endOffsetInclusive = this.store.offset,
      maxPageSize = 100,
      updateFormat,
    } = fields;
    const show = this.viewer(request, updateFormat);
    const seal = digest(JSON.stringify(fields));
    const [sealed, from] =
      pageToken === undefined ? [seal] : Buffer.from(pageToken, 'base64').toString().split(' ');
    if (sealed !== seal)
      throw cantonError('INVALID_UPDATES_PAGE_TOKEN', 8, 'The page token does not fit the request');
    if (maxPageSize > this.maxPageSize)
      throw invalidArgument(
        `Requested page size must not exceed ${this.maxPageSize}, but got ${maxPageSize}`,
      );
    if (endOffsetInclusive > this.store.offset)
      throw cantonError('OFFSET_AFTER_LEDGER_END', 12, 'The offset is after the ledger end');
    // Without a beginning of its own, a read ends where pruning has got to.
    const begin = beginOffsetExclusive ?? this.store.prunedUpTo;
    if (begin < this.store.prunedUpTo)
      throw cantonError('PARTICIPANT_PRUNED_DATA_ACCESSED', 9, 'The request precedes the pruned offset');

    const highest = Number(from ?? endOffsetInclusive);
    const updates: object[] = [];
    let offset = highest;
    for (; offset > begin; offset--) {
      const update = show(this.updateAt(offset));
      if (update && updates.length === maxPageSize) break;
      if (update) updates.push(update);
    }
    return ok({
      updates,
      lowestPageOffsetExclusive: Math.max(offset, begin),
      highestPageOffsetInclusive: highest,
      nextPageToken: offset > begin ? Buffer.from(`${seal} ${offset}`).toString('base64') : null,
    });
  }

  update(request: Request): Reply {
    const { offset, updateFormat } = decodeBody(updateRequest, request.body);
    const show = this.viewer(request, updateFormat);
    const update = offset > this.store.prunedUpTo && show(this.updateAt(offset));
    if (!update) throw cantonError('UPDATE_NOT_FOUND', 11, 'Update not found, or not visible.');
    return ok(update);
  }

  events(request: Request): Reply {
    const { contractId, eventFormat } = decodeBody(eventsRequest, request.body);
    const { parties, matches } = this.ledger.filter(request, eventFormat);
    const contract = this.store.find(contractId);
    if (!contract || !matches(contract) || !this.hasCreateOf(contract))
      throw cantonError('CONTRACT_EVENTS_NOT_FOUND', 11, 'Contract events not found, or not visible.');
    const archived = { archivedEvent: archivedEvent(contract, parties), synchronizerId: SYNCHRONIZER };
    return ok({
      created: { createdEvent: createdEvent(contract, parties), synchronizerId: SYNCHRONIZER },
      archived: this.store.isActive(contract) ? null : archived,
    });
  }

  pruned(request: Request): Reply {
    this.ledger.authorize(request, 'read', []);
    const { prunedUpTo } = this.store;
    return ok({
      participantPrunedUpToInclusive: prunedUpTo,
      allDivulgedContractsPrunedUpToInclusive: prunedUpTo,
    });
  }

  private updateAt(offset: number): Update | undefined {
    return this.unseen.has(offset) ? undefined : (this.imports.get(offset) ?? this.store.updateAt(offset));
  }

  private hasCreateOf({ id, createdAt, archivedAt }: Contract): boolean {
    const sawIt = !this.unseen.has(createdAt) || this.imported.has(id);
    return sawIt && archivedAt > this.store.prunedUpTo;
  }

  /** Shows an update as the request wants it, if the request's parties see anything of it. */
  private viewer(request: Request, format: UpdateFormat): (update: Update | undefined) => object | undefined {
    const { transactionShape, eventFormat } = format.includeTransactions;
    const view = {
      ...this.ledger.filter(request, eventFormat),
      exercises: transactionShape === 'TRANSACTION_SHAPE_LEDGER_EFFECTS',
    };
    return (update) => {
      if (!update) return undefined;
      const value = withRoundFetch(transactionOf(update, view, this.ledger), update, view, this.store);
      if (value.events.length === 0) return undefined;
      // An import's ledger time is that of its contracts.
      const effectiveAt = new Date(update.created[0]?.time ?? update.time).toISOString();
      return { update: { Transaction: { value: { ...value, effectiveAt } } } };
    };
  }
}
