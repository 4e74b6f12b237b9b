import { digest, type Payloads, stakeholders, type Template, TEMPLATES } from './templates.ts';

export interface Contract<T extends Template = Template> {
  readonly id: string;
  readonly template: T;
  readonly payload: Payloads[T];
  readonly stakeholders: readonly string[];
  /** The id of its first version. */
  readonly origin: string;
  createdAt: number;
  archivedAt: number;
  /** When it was committed. */
  time: number;
}

/** How a transaction came about. */
export interface Action {
  /** The choice that consumed the billing or agreement, or `Archive` where another contract's choice replaced it. */
  readonly choice?: string;
  readonly argument?: unknown;
  readonly choiceResult?: unknown;
  readonly commandId?: string;
  readonly actAs?: readonly string[];
  readonly trafficBytes?: number;
}

export interface Update extends Action {
  readonly offset: number;
  readonly time: number;
  readonly consumed: readonly Contract[];
  readonly created: readonly Contract[];
}

export const updateIdAt = (offset: number): string => `1220${digest(`update ${offset}`)}`;

/** Every transaction, and every contract that has ever existed with the offsets of its life. */
export class Store {
  offset = 0;
  /** How far ledger time is ahead of this machine's clock. */
  clockSkewMs = 0;
  /** The participant no longer tells of transactions up to this offset. */
  prunedUpTo = 0;
  private readonly updates: Update[] = [];
  private readonly contracts = new Map<string, Contract>();
  private readonly latest = new Map<string, Contract>();
  /** Staging thousands of contracts would take minutes without it. */
  private readonly activeNow = new Map(TEMPLATES.map((template) => [template, new Set<Contract>()]));
  private serial = 0;

  now(): number {
    return Date.now() + this.clockSkewMs;
  }

  /** A contract that exists once it is committed. */
  draft<T extends Template>(template: T, payload: Payloads[T], predecessor?: Contract): Contract<T> {
    const hash = digest(String(this.serial++));
    const id = `00${hash}ca111220${hash}`;
    const origin = predecessor?.origin ?? id;
    return {
      id,
      template,
      payload,
      origin,
      stakeholders: stakeholders(template, payload),
      createdAt: Infinity,
      archivedAt: Infinity,
      time: NaN,
    };
  }

  commit(consumed: readonly Contract[], created: readonly Contract[], action: Action = {}): Update {
    if (!consumed.every((contract) => this.isActive(contract)))
      throw new Error('A contract was consumed twice');
    const update = { ...action, offset: ++this.offset, time: this.now(), consumed, created };
    this.updates.push(update);
    for (const contract of consumed) {
      contract.archivedAt = this.offset;
      this.activeNow.get(contract.template)?.delete(contract);
    }
    for (const contract of created) {
      contract.createdAt = this.offset;
      contract.time = update.time;
      this.contracts.set(contract.id, contract);
      this.latest.set(contract.origin, contract);
      this.activeNow.get(contract.template)?.add(contract);
    }
    return update;
  }

  updateAt(offset: number): Update | undefined {
    return this.updates[offset - 1];
  }

  /** Prunes what is older than this. */
  prune(keptMs: number): void {
    this.prunedUpTo = this.updates.findLast(({ time }) => time <= this.now() - keptMs)?.offset ?? 0;
  }

  create<T extends Template>(template: T, payload: Payloads[T]): Contract<T> {
    const contract = this.draft(template, payload);
    this.commit([], [contract]);
    return contract;
  }

  find(id: string): Contract | undefined {
    return this.contracts.get(id);
  }

  /** The newest version of a contract. */
  current<T extends Template>(contract: Contract<T>): Contract<T> {
    return this.latest.get(contract.origin) as Contract<T>;
  }

  isActive(contract: Contract, offset = this.offset): boolean {
    return contract.createdAt <= offset && offset < contract.archivedAt;
  }

  active<T extends Template>(templates: readonly T[], offset = this.offset): Contract<T>[] {
    const wanted = new Set<Template>(templates);
    const [only] = wanted.size === 1 && offset === this.offset ? wanted : [];
    const all = [...((only && this.activeNow.get(only)) ?? this.contracts.values())];
    return all.filter(
      (contract): contract is Contract<T> => wanted.has(contract.template) && this.isActive(contract, offset),
    );
  }
}

export function blobOf({ id }: Contract): string {
  return Buffer.from(`created:${id}`).toString('base64');
}
