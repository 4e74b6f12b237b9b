import * as z from 'zod/mini';
import type { Contract } from '../../deposits/contracts/deposit.ts';
import { validated } from '../../net/http.ts';
import type { Collector } from './active-contracts.ts';
import type { CreatedEvent } from './holdings-builder.ts';

export const CREDENTIAL = '#utility-credential-v0:Utility.Credential.V0.Credential:Credential';

const credentialSchema = z.object({ issuer: z.string(), holder: z.string(), id: z.string() });

const keyOf = (holder: string, issuer = '', id = ''): string => JSON.stringify([holder, issuer, id]);

/** Strikes each credential off a list of billings. It keeps none, since a party also sees all that it has issued. */
export class CredentialSearch implements Collector {
  private readonly missing: Set<string>;

  constructor(private readonly billings: readonly Contract[]) {
    this.missing = new Set(billings.map((each) => keyOf(each.party, each.issuer, each.credentialId)));
  }

  add({ createArgument }: CreatedEvent): void {
    // One that cannot be read may be any billing's, so it fails the search.
    const { holder, issuer, id } = validated(credentialSchema, createArgument, 'the ledger');
    this.missing.delete(keyOf(holder, issuer, id));
  }

  billingsWithout(): Contract[] {
    return this.billings.filter((each) =>
      this.missing.has(keyOf(each.party, each.issuer, each.credentialId)),
    );
  }
}
