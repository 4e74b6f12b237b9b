import type { Identity } from './identity.ts';
import type { Completion, Participant } from './participant.ts';
import { cantonError, maskedError, ok, Rejection, type Reply, type Request } from './replies.ts';
import {
  activeContractsRequest,
  completionsRequest,
  decodeBody,
  type EventFormat,
  pageRequest,
  submitRequest,
} from './requests.ts';
import { activeEntry, createdEvent, type Store } from './store.ts';
import { digest, idByName, idByPackage, packageName, SYNCHRONIZER, TEMPLATES } from './templates.ts';
import { ACME } from './world.ts';

const LIST_LIMIT = 200;

export function unknownRoute({ method, url }: Request): Reply {
  return { status: 404, body: { errors: [`HttpMethod(${method}), uri: ${url.href}`], status: 404 } };
}

/** The routes of the JSON Ledger API, as the chosen version serves them. */
export class LedgerApi {
  version = '3.5.10';
  audience = 'https://canton.network.global';
  readonly actAs = new Set([ACME]);
  readonly packages = new Set(TEMPLATES.map(packageName));
  /** The read that is being paged through, so that each page need not select it again. */
  private paged: { seal: string; entries: (() => object)[] } | undefined;

  constructor(
    private readonly store: Store,
    private readonly participant: Participant,
    private readonly identity: Identity,
  ) {}

  versionInfo(): Reply {
    return ok({ version: this.version, features: {} });
  }

  end(request: Request): Reply {
    this.signIn(request, []);
    return ok({ offset: this.store.offset });
  }

  user(request: Request): Reply {
    return this.since(4)
      ? ok({ user: { id: this.signIn(request, []), primaryParty: '' } })
      : unknownRoute(request);
  }

  rights(request: Request): Reply {
    const asked = decodeURIComponent(request.url.pathname.split('/').at(-2) ?? '');
    if (asked !== this.signIn(request, [])) throw maskedError(403);
    return ok({ rights: [...this.actAs].map((party) => ({ kind: { CanActAs: { value: { party } } } })) });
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
    if (!this.since(5, 10)) return this.since(5) ? { status: 405, body: '' } : unknownRoute(request);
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
    this.signIn(request, Object.keys(eventFormat.filtersByParty));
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

  async submit(request: Request): Promise<Reply> {
    const { commands } = decodeBody(submitRequest, request.body);
    const user = this.signIn(request, commands.actAs, commands.userId);
    this.requirePackages([commands.commands[0].ExerciseCommand.templateId]);
    const { tx, updateId, offset, trafficBytes } = await this.participant.submit(commands, user);
    const archived = tx.consumed.map(({ id, template }) => ({
      ArchivedEvent: {
        offset,
        contractId: id,
        templateId: idByPackage(template),
        packageName: packageName(template),
      },
    }));
    const created = tx.created.map((contract) => ({ CreatedEvent: createdEvent(contract, commands.actAs) }));
    const transaction = { updateId, offset, commandId: commands.commandId, synchronizerId: SYNCHRONIZER };
    return ok({
      transaction: { ...transaction, events: [...archived, ...created], ...this.traffic(trafficBytes) },
    });
  }

  completions(request: Request): Reply {
    const { userId, parties, beginExclusive } = decodeBody(completionsRequest, request.body);
    const user = this.signIn(request, parties, userId);
    const own = this.participant.completions.filter(
      (each) =>
        each.user === user &&
        each.offset > beginExclusive &&
        each.commands.actAs.some((party) => parties.includes(party)),
    );
    const checkpoint = { OffsetCheckpoint: { value: { offset: this.store.offset, synchronizerTimes: [] } } };
    const items = [...own.map((each) => ({ Completion: { value: this.completion(each) } })), checkpoint];
    return ok(limited(items, request).map((completionResponse) => ({ completionResponse })));
  }

  private completion({
    offset,
    user,
    commands: { commandId, submissionId, actAs },
    result,
  }: Completion): object {
    const base = { commandId, submissionId, userId: user, actAs, offset };
    if (!(result instanceof Rejection)) {
      return {
        ...base,
        updateId: result.updateId,
        status: { code: 0, message: '' },
        ...this.traffic(result.trafficBytes),
      };
    }
    if (typeof result.body === 'string') throw new TypeError("A completion needs one of Canton's errors");
    const { code, errorCategory, cause, grpcCodeValue, resources } = result.body;
    const details = resources.map((resource) => ({
      typeUrl: 'type.googleapis.com/google.rpc.ResourceInfo',
      value: Buffer.from(resource.join('\u0012')).toString('base64'),
    }));
    return {
      ...base,
      updateId: '',
      status: { code: grpcCodeValue, message: `${code}(${errorCategory},0): ${cause}`, details },
    };
  }

  private entries(request: Request): (() => object)[] {
    const { eventFormat, activeAtOffset } = decodeBody(activeContractsRequest, request.body);
    return this.select(request, eventFormat, activeAtOffset);
  }

  /** Entries are built as they are sent, so that a page does not cost the whole list. */
  private select(request: Request, { filtersByParty }: EventFormat, offset: number): (() => object)[] {
    this.signIn(request, Object.keys(filtersByParty));
    if (offset > this.store.offset)
      throw cantonError('OFFSET_AFTER_LEDGER_END', 12, 'The offset is after the ledger end');
    return Object.entries(filtersByParty).flatMap(([party, { cumulative }]) => {
      const filters = cumulative.map(({ identifierFilter }) => identifierFilter.TemplateFilter.value);
      this.requirePackages(filters.map(({ templateId }) => templateId));
      const wanted = TEMPLATES.filter(
        (template) =>
          filters.length === 0 || filters.some(({ templateId }) => templateId === idByName(template)),
      );
      const withBlob = filters.some((filter) => filter.includeCreatedEventBlob);
      return this.store
        .active(wanted, offset)
        .filter((contract) => contract.stakeholders.includes(party))
        .map((contract) => () => activeEntry(contract, [party], withBlob));
    });
  }

  private requirePackages(templateIds: readonly string[]): void {
    if (!templateIds.every((id) => id.startsWith('#')))
      throw cantonError('INVALID_FIELD', 8, 'Expected a package name');
    const missing = new Set(
      templateIds.map((id) => id.slice(1, id.indexOf(':'))).filter((name) => !this.packages.has(name)),
    );
    if (missing.size > 0) {
      const cause = `The following package names do not match upgradable packages uploaded on this participant: [${[...missing].join(', ')}].`;
      throw cantonError('PACKAGE_NAMES_NOT_FOUND', 11, cause);
    }
    const unknown = templateIds.find((id) => !TEMPLATES.some((template) => idByName(template) === id));
    if (unknown)
      throw cantonError(
        'NO_TEMPLATES_FOR_PACKAGE_NAME_AND_QUALIFIED_NAME',
        11,
        `No templates for ${unknown}`,
      );
  }

  private signIn(request: Request, parties: readonly string[], claimedUser = ''): string {
    const user = this.identity.authenticate(request, this.audience, this.since(4) ? 300 : Infinity);
    const allowed = parties.every((party) => this.actAs.has(party)) && ['', user].includes(claimedUser);
    if (user !== this.identity.clientId || !allowed) throw maskedError(403);
    return user;
  }

  private traffic(paidTrafficCost: number): object {
    return this.since(5, 1) ? { paidTrafficCost } : {};
  }

  private since(minor: number, patch = 0): boolean {
    const [, ownMinor = 0, ownPatch = 0] = this.version.split('.').map((part) => parseInt(part));
    return ownMinor > minor || (ownMinor === minor && ownPatch >= patch);
  }
}

/** A `limit` within the server's own cuts the list in silence. Without one, a long list is refused. */
function limited<T>(items: T[], { url }: Request): T[] {
  const limit = Number(url.searchParams.get('limit') ?? Infinity);
  if (limit <= LIST_LIMIT) return items.slice(0, limit);
  if (items.length <= LIST_LIMIT) return items;
  const cause = `The number of matching elements (${LIST_LIMIT + 1}) is greater than the node limit (${LIST_LIMIT}).`;
  throw cantonError('JSON_API_MAXIMUM_LIST_ELEMENTS_NUMBER_REACHED', 2, cause, { status: 413 });
}
