import * as z from 'zod/mini';
import type { Coin, Contract, Holdings, Kind, Lock, UserService } from '../../deposits/contracts/deposit.ts';
import { firstIssue } from '../../net/http.ts';
import { printable } from '../../text/printable.ts';
import { ccValue, identifier, lenient, timeValue } from '../daml-values.ts';
import { USER_SERVICE } from '../kinds/credential-billing.ts';
import type { Payload } from '../kinds/kind.ts';
import { AMULET, kindOf, LOCKED_AMULET, ON_LEDGER, templateOf } from '../templates.ts';

export const createdEventSchema = z.object({
  contractId: identifier,
  templateId: z.string(),
  packageName: z.string(),
  createArgument: z.optional(z.unknown()),
  createdAt: lenient(timeValue),
});

export type CreatedEvent = z.output<typeof createdEventSchema>;

const coinAmount = z.object({ initialAmount: ccValue });
const coinSchema = z.object({ owner: identifier, dso: identifier, amount: coinAmount });
const lockSchema = z.object({ lock: z.object({ expiresAt: timeValue }), amulet: lenient(coinSchema) });
const userServiceSchema = z.object({ user: identifier, operator: identifier, dso: identifier });

/** Undefined for a contract that another party pays for. */
export function contractOf(party: string, kind: Kind, event: CreatedEvent): Contract | undefined {
  const { contractId, createdAt, createArgument } = event;
  const payload = (createArgument ?? {}) as Payload;
  const identity = ON_LEDGER[kind].identify(payload);
  if ((identity.party ?? party) !== party) return undefined;
  const terms = ON_LEDGER[kind].terms.safeParse(payload);
  const rest = terms.success ? terms.data : { defect: firstIssue(terms.error) };
  return Object.assign(rest, identity, { kind, party, contractId, createdAt });
}

/** Sorts created events into what one party owns, keeping little of each so that large reads stay small. */
export class HoldingsBuilder implements Holdings {
  readonly contracts: Contract[] = [];
  readonly coins: Coin[] = [];
  readonly locks = new Map<string, Lock | undefined>();
  readonly userServices: UserService[] = [];
  /** Coins, locks and services that could not be read. */
  readonly defects: string[] = [];
  /** Those that its deposits are on. */
  readonly synchronizerIds = new Set<string>();
  private readonly seen = new Set<string>();

  constructor(
    readonly party: string,
    private readonly kinds: readonly Kind[],
  ) {}

  add(event: CreatedEvent, synchronizerId?: string): void {
    const { contractId, createArgument } = event;
    // A contract is listed once for each synchronizer on which it is active.
    if (this.seen.has(contractId)) return;
    this.seen.add(contractId);
    const template = templateOf(event);
    const payload = (createArgument ?? {}) as Payload;

    // A party also sees contracts that it signs in another role. Those are not its to fund or spend.
    if (template === LOCKED_AMULET) {
      const locked = this.decode(lockSchema, payload, 'end of the lock', contractId);
      const own = locked?.amulet?.owner === this.party ? locked.amulet : undefined;
      const coin = own && { dso: own.dso, amount: own.amount.initialAmount };
      this.locks.set(contractId, locked && { endsAt: locked.lock.expiresAt, coin });
    } else if (template === AMULET) {
      const coin = this.decode(coinSchema, payload, 'coin', contractId);
      if (coin?.owner === this.party)
        this.coins.push({ contractId, dso: coin.dso, amount: coin.amount.initialAmount });
    } else if (template === USER_SERVICE) {
      const service = this.decode(userServiceSchema, payload, 'UserService', contractId);
      if (service?.user === this.party) this.userServices.push({ contractId, ...service });
    } else {
      const kind = kindOf(event);
      const contract = kind && this.kinds.includes(kind) && contractOf(this.party, kind, event);
      if (contract) this.contracts.push(contract);
      if (contract && synchronizerId) this.synchronizerIds.add(synchronizerId);
    }
  }

  private decode<T>(schema: z.ZodMiniType<T>, payload: Payload, what: string, id: string): T | undefined {
    const result = schema.safeParse(payload);
    if (!result.success)
      this.defects.push(`The ${what} ${printable(id, 16)} is left out: ${firstIssue(result.error)}.`);
    return result.data;
  }
}
