import { type Kind, KINDS } from '../deposits/contracts/deposit.ts';
import { commercialAgreement } from './kinds/commercial-agreement.ts';
import { credentialBilling } from './kinds/credential-billing.ts';
import type { KindOnLedger, TemplateId } from './kinds/kind.ts';

export const AMULET = '#splice-amulet:Splice.Amulet:Amulet';
export const LOCKED_AMULET = '#splice-amulet:Splice.Amulet:LockedAmulet';

export const ON_LEDGER: Readonly<Record<Kind, KindOnLedger>> = {
  CredentialBilling: credentialBilling,
  CommercialAgreement: commercialAgreement,
};

export function templatesFor(kinds: readonly Kind[]): TemplateId[] {
  const own = kinds.flatMap((kind) => [ON_LEDGER[kind].template, ...ON_LEDGER[kind].companions]);
  return [AMULET, LOCKED_AMULET, ...own];
}

export function packageOf(template: TemplateId): string {
  return template.slice(1, template.indexOf(':'));
}

export const packageOfKind = (kind: Kind): string => packageOf(ON_LEDGER[kind].template);

type Event = Readonly<Record<'templateId' | 'packageName', string>>;

/** An event names its package by id, where a request names it by name. */
export function templateOf({ templateId, packageName }: Event): string {
  return `#${packageName}${templateId.slice(templateId.indexOf(':'))}`;
}

export function kindOf(event: Event): Kind | undefined {
  const template = templateOf(event);
  return KINDS.find((kind) => ON_LEDGER[kind].template === template);
}

/** No template stands for all. Canton 3.3 wants every scalar, and 3.4.6 to 3.4.10 refuse any key that they do not know. */
export function eventFormatFor(party: string, templates: readonly TemplateId[]): object {
  const cumulative = templates.map((templateId) => ({
    identifierFilter: { TemplateFilter: { value: { templateId, includeCreatedEventBlob: false } } },
  }));
  return { filtersByParty: { [party]: { cumulative } }, verbose: false };
}
