// The routes under /v2/state.
import * as z from 'zod/mini';
import { activeEntry, synchronizerTime } from './events.ts';
import { type Ledger, limited } from './ledger.ts';
import type { Participant } from './participant.ts';
import {
  cantonError,
  invalidArgument,
  ok,
  Rejection,
  type Reply,
  type Request,
  unknownRoute,
} from './replies.ts';
import {
  activeContractsRequest,
  decodeBody,
  type EventFormat,
  legacyContractsRequest,
  pageRequest,
} from './requests.ts';
import type { Store } from './store.ts';
import { digest, SYNCHRONIZER, TEMPLATES } from './templates.ts';

export class StateApi {
  /** The read that is being paged through, so that each page need not select it again. */
  private paged: { seal: string; entries: (() => object)[] } | undefined;

  constructor(
    private readonly store: Store,
    private readonly participant: Participant,
    private readonly ledger: Ledger,
  ) {}

  end(request: Request): Reply {
    this.ledger.authorize(request, 'read', []);
    const { offset } = this.store;
    const asked = request.url.searchParams.getAll('synchronizer_id');
    // What a real participant makes of an unknown id is not known, so the sandbox does the worst.
    const onlyIfAsked = this.ledger.since(6, 1);
    if (onlyIfAsked && asked.some((id) => id !== SYNCHRONIZER)) throw invalidArgument('Unknown synchronizer');
    const time = this.participant.lastRecordTime ?? this.store.updateAt(offset)?.time ?? this.store.now();
    const times = onlyIfAsked && asked.length === 0 ? [] : [synchronizerTime(time)];
    return ok({ offset, ...(this.ledger.since(6) && { synchronizerTimes: times }) });
  }

  synchronizers(request: Request): Reply {
    const party = request.url.searchParams.get('party') ?? '';
    this.ledger.authorize(request, 'read', [party]);
    const { connected, external } = this.participant;
    const permission = `PARTICIPANT_PERMISSION_${external.has(party) ? 'CONFIRMATION' : 'SUBMISSION'}`;
    const synchronizer = { synchronizerAlias: 'global', synchronizerId: SYNCHRONIZER, permission };
    return ok({ connectedSynchronizers: connected ? [synchronizer] : [] });
  }

  list(request: Request): Reply {
    return ok(limited(this.entries(request), request).map((entry) => entry()));
  }

  stream(request: Request): Reply {
    try {
      const entries = this.entries(request);
      const frames = function* (): Generator<object> {
        for (const entry of entries) yield entry();
      };
      return { frames: frames(), close: 1000 };
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return typeof error.body === 'string'
        ? { frames: [], close: 1011 }
        : { frames: [error.body], close: 1000 };
    }
  }

  page(request: Request): Reply {
    if (!this.ledger.since(5)) return unknownRoute(request);
    if (!this.ledger.since(5, 10)) return { status: 405, body: '' };
    const {
      eventFormat,
      activeAtOffset,
      pageToken,
      maxPageSize = 2000,
    } = decodeBody(pageRequest, request.body);
    const seal = digest(JSON.stringify([eventFormat, activeAtOffset]));
    const [sealed, start = '0', at = activeAtOffset ?? this.store.offset] =
      pageToken === undefined ? [seal] : Buffer.from(pageToken, 'base64').toString().split(' ');
    if (sealed !== seal)
      throw cantonError('INVALID_ACS_PAGE_TOKEN', 8, 'The page token does not fit the request');
    this.ledger.authorize(request, 'read', Object.keys(eventFormat.filtersByParty));
    if (pageToken === undefined || this.paged?.seal !== seal) {
      this.paged = { seal, entries: this.select(request, eventFormat, Number(at)) };
    }
    const { entries } = this.paged;
    const end = Number(start) + maxPageSize;
    return ok({
      activeContracts: entries.slice(Number(start), end).map((entry) => entry()),
      activeAtOffset: Number(at),
      nextPageToken: end < entries.length ? Buffer.from(`${seal} ${end} ${at}`).toString('base64') : null,
    });
  }

  private entries(request: Request): (() => object)[] {
    const { ledger } = this;
    const usesLegacy = 'verbose' in decodeBody(z.looseObject({}), request.body);
    if (usesLegacy && ledger.since(6) && !ledger.since(7)) {
      throw cantonError('DEPRECATED_API_DISABLED', 9, 'The fields filter and verbose are disabled');
    }
    const legacy = !ledger.since(4, 6) || (usesLegacy && !ledger.since(6));
    const { eventFormat, activeAtOffset } = decodeBody(
      legacy ? legacyContractsRequest : activeContractsRequest,
      request.body,
    );
    return this.select(request, eventFormat, activeAtOffset);
  }

  /** Entries are built as they are sent, so that a page does not cost the whole list. */
  private select(request: Request, format: EventFormat, offset: number): (() => object)[] {
    const { parties, matches } = this.ledger.filter(request, format);
    if (offset > this.store.offset)
      throw cantonError('OFFSET_AFTER_LEDGER_END', 12, 'The offset is after the ledger end');
    const withBlob = Object.values(format.filtersByParty)
      .flatMap(({ cumulative }) => cumulative)
      .some(({ identifierFilter }) => identifierFilter.TemplateFilter.value.includeCreatedEventBlob);
    return this.store
      .active(TEMPLATES, offset)
      .filter(matches)
      .map((contract) => () => activeEntry(contract, parties, withBlob));
  }
}
