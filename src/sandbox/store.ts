import { digest, type Payloads, stakeholders, type Template } from './templates.ts';

export interface Contract<T extends Template = Template> {
  readonly id: string;
  readonly template: T;
  readonly payload: Payloads[T];
  readonly stakeholders: readonly string[];
  /** The id of its first version. */
  readonly origin: string;
  createdAt: number;
  archivedAt: number;
}

/** Every contract that has ever existed, with the offsets of its life. */
export class Store {
  offset = 0;
  /** How far ledger time is ahead of this machine's clock. */
  clockSkewMs = 0;
  private readonly contracts = new Map<string, Contract>();
  private readonly latest = new Map<string, Contract>();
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
    };
  }

  commit(consumed: readonly Contract[], created: readonly Contract[]): number {
    if (!consumed.every((contract) => this.isActive(contract)))
      throw new Error('A contract was consumed twice');
    this.offset++;
    for (const contract of consumed) contract.archivedAt = this.offset;
    for (const contract of created) {
      contract.createdAt = this.offset;
      this.contracts.set(contract.id, contract);
      this.latest.set(contract.origin, contract);
    }
    return this.offset;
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
    const all = [...this.contracts.values()];
    return all.filter(
      (contract): contract is Contract<T> => wanted.has(contract.template) && this.isActive(contract, offset),
    );
  }
}

export function blobOf({ id }: Contract): string {
  return Buffer.from(`created:${id}`).toString('base64');
}
