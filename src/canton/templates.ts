import type { Kind } from '../deposits/deposit.ts';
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
