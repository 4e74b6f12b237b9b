// How the JSON Ledger API is set up: its version, its packages, and what its one user may do.
import type { Identity } from './identity.ts';
import { cantonError, maskedError, ok, type Reply, type Request, unknownRoute } from './replies.ts';
import type { EventFormat } from './requests.ts';
import type { Contract } from './store.ts';
import { idByName, packageName, TEMPLATES } from './templates.ts';
import { ACME } from './world.ts';

const LIST_LIMIT = 200;

/** Who is asking, and for which contracts. */
export interface Filter {
  readonly parties: readonly string[];
  readonly matches: (contract: Contract) => boolean;
}

export class Ledger {
  version = '3.5.10';
  audience = 'https://canton.network.global';
  /** Without authentication every request is allowed, and nothing says who the user is. */
  authenticates = true;
  /** After this long the HTTP server answers by itself, and the command goes on. */
  requestTimeoutMs = 20_000;
  readonly actAs = new Set([ACME]);
  actAsAnyParty = false;
  readonly readAs = new Set<string>();
  readonly packages = new Set(TEMPLATES.map(packageName));

  constructor(private readonly identity: Identity) {}

  since(minor: number, patch = 0): boolean {
    const [, ownMinor = 0, ownPatch = 0] = this.version.split('.').map((part) => parseInt(part));
    return ownMinor > minor || (ownMinor === minor && ownPatch >= patch);
  }

  versionInfo(): Reply {
    return ok({ version: this.version, features: {} });
  }

  user(request: Request): Reply {
    if (!this.since(4)) return unknownRoute(request);
    return ok({ user: { id: this.userOf(request, ''), primaryParty: '' } });
  }

  rights(request: Request): Reply {
    const asked = decodeURIComponent(request.url.pathname.split('/').at(-2) ?? '');
    if (this.userOf(request, asked) !== this.identity.clientId)
      throw cantonError('USER_NOT_FOUND', 11, `list user rights failed for unknown user "${asked}"`);
    const kinds = [
      ...[...this.actAs].map((party) => ({ CanActAs: { value: { party } } })),
      ...(this.actAsAnyParty ? [{ CanActAsAnyParty: { value: {} } }] : []),
      ...[...this.readAs].map((party) => ({ CanReadAs: { value: { party } } })),
    ];
    return ok({ rights: kinds.map((kind) => ({ kind })) });
  }

  authorize(request: Request, right: 'read' | 'act', parties: readonly string[]): void {
    if (!this.authenticates) return;
    this.userOf(request, '');
    const allowed = (party: string): boolean =>
      this.actAsAnyParty || this.actAs.has(party) || (right === 'read' && this.readAs.has(party));
    if (!parties.every(allowed)) throw maskedError(403);
  }

  /** `claimed` is the request's own user id. Empty stands for the token's. */
  userOf(request: Request, claimed: string): string {
    if (!this.authenticates) {
      if (claimed !== '') return claimed;
      throw cantonError('INVALID_TOKEN', 8, 'The submitted request is missing a user-id');
    }
    const user = this.identity.authenticate(request, this.audience, this.since(4) ? 300 : Infinity);
    if (user !== this.identity.clientId || !['', user].includes(claimed)) throw maskedError(403);
    return user;
  }

  /** A party without a list of templates asks for all. */
  filter(request: Request, { filtersByParty }: EventFormat): Filter {
    const parties = Object.keys(filtersByParty);
    this.authorize(request, 'read', parties);
    const wanted = Object.entries(filtersByParty).map(([party, { cumulative }]) => {
      const ids = cumulative.map(({ identifierFilter }) => identifierFilter.TemplateFilter.value.templateId);
      this.requirePackages(ids);
      return {
        party,
        templates: TEMPLATES.filter((each) => ids.length === 0 || ids.includes(idByName(each))),
      };
    });
    const matches = ({ template, stakeholders }: Contract): boolean =>
      wanted.some(({ party, templates }) => templates.includes(template) && stakeholders.includes(party));
    return { parties, matches };
  }

  requirePackages(templateIds: readonly string[]): void {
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
}

/** A `limit` within the server's own cuts the list in silence. Without one, a long list is refused. */
export function limited<T>(items: T[], { url }: Request): T[] {
  const limit = Number(url.searchParams.get('limit') ?? Infinity);
  if (limit <= LIST_LIMIT) return items.slice(0, limit);
  if (items.length <= LIST_LIMIT) return items;
  const cause = `The number of matching elements (${LIST_LIMIT + 1}) is greater than the node limit (${LIST_LIMIT}).`;
  const fields = { context: {}, definiteAnswer: false, correlationId: 'list' };
  throw cantonError('JSON_API_MAXIMUM_LIST_ELEMENTS_NUMBER_REACHED', 2, cause, { status: 413, fields });
}
