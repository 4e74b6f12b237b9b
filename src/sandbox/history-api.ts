// The routes that tell what has happened: transactions, a contract's life, and how much is pruned.
import { archivedEvent, createdEvent, transactionOf } from './events.ts';
import type { Ledger } from './ledger.ts';
import { cantonError, invalidArgument, ok, type Reply, type Request, unknownRoute } from './replies.ts';
import { decodeBody, eventsRequest, type UpdateFormat, updateRequest, updatesRequest } from './requests.ts';
import type { Store, Update } from './store.ts';
import { digest, SYNCHRONIZER } from './templates.ts';

export class HistoryApi {
  constructor(
    private readonly store: Store,
    private readonly ledger: Ledger,
  ) {}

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
    if (maxPageSize > 2000) throw invalidArgument('Requested max_page_size is too large');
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
      const update = show(this.store.updateAt(offset));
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
    const update = offset > this.store.prunedUpTo && show(this.store.updateAt(offset));
    if (!update) throw cantonError('UPDATE_NOT_FOUND', 11, 'Update not found, or not visible.');
    return ok(update);
  }

  events(request: Request): Reply {
    const { contractId, eventFormat } = decodeBody(eventsRequest, request.body);
    const { parties, matches } = this.ledger.filter(request, eventFormat);
    const contract = this.store.find(contractId);
    if (!contract || !matches(contract) || contract.archivedAt <= this.store.prunedUpTo)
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

  /** Shows an update as the request wants it, if the request's parties see anything of it. */
  private viewer(request: Request, format: UpdateFormat): (update: Update | undefined) => object | undefined {
    const { transactionShape, eventFormat } = format.includeTransactions;
    const view = {
      ...this.ledger.filter(request, eventFormat),
      exercises: transactionShape === 'TRANSACTION_SHAPE_LEDGER_EFFECTS',
    };
    return (update) => {
      if (!update || ![...update.consumed, ...update.created].some(view.matches)) return undefined;
      return { update: { Transaction: { value: transactionOf(update, view, this.ledger) } } };
    };
  }
}
