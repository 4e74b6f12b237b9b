import { notFound, roundTooNew } from './rejections.ts';
import { cantonError, invalidArgument } from './replies.ts';
import type { Commands } from './requests.ts';
import { blobOf, type Contract, type Store } from './store.ts';
import { idByPackage, type Payloads, SYNCHRONIZER, type Template } from './templates.ts';

/** What a command reads, consumes and creates, gathered while it is interpreted. */
export class Transaction {
  readonly used = new Set<Contract>();
  readonly consumed: Contract[] = [];
  readonly created: Contract[] = [];
  /** Coin paid as fees. */
  burnt = 0n;
  readonly actAs: readonly string[];
  private readonly disclosed = new Set<string>();

  constructor(
    readonly store: Store,
    private readonly commands: Commands,
  ) {
    const { actAs, disclosedContracts = [] } = commands;
    this.actAs = actAs;
    for (const { contractId, templateId, createdEventBlob, synchronizerId } of disclosedContracts) {
      const contract = store.find(contractId);
      if (
        !contract ||
        blobOf(contract) !== createdEventBlob ||
        idByPackage(contract.template) !== templateId
      ) {
        throw invalidArgument(`The disclosed contract ${contractId} does not match its blob`);
      }
      if (this.disclosed.has(contractId)) throw invalidArgument(`Duplicate disclosed contract ${contractId}`);
      if (synchronizerId !== '' && synchronizerId !== SYNCHRONIZER) {
        throw cantonError('DISCLOSED_CONTRACTS_SYNCHRONIZER_ID_MISMATCH', 8, 'Mismatching synchronizer ids');
      }
      this.disclosed.add(contractId);
    }
  }

  /** A disclosed contract is believed here even if it is archived. That comes out at confirmation. */
  fetch<T extends Template>(template: T, id: string): Contract<T> {
    const contract = this.store.find(id);
    const visible = contract && this.store.isActive(contract) && this.sees(contract);
    const { submissionId = '', commands } = this.commands;
    if (!contract || !(visible || this.disclosed.has(id)))
      throw notFound(id, submissionId, JSON.stringify(commands));
    if ('rewardConfig' in contract.payload) throw roundTooNew(id, submissionId);
    if (contract.template !== template) {
      throw cantonError(
        'WRONGLY_TYPED_CONTRACT',
        9,
        `Expected ${template}, but ${id} is ${contract.template}`,
      );
    }
    if (this.consumed.includes(contract)) {
      throw cantonError('CONTRACT_NOT_ACTIVE', 11, `Contract ${id} was consumed in this transaction`, {
        contractIds: [id],
      });
    }
    this.used.add(contract);
    return contract as Contract<T>;
  }

  consume<T extends Template>(template: T, id: string): Contract<T> {
    const contract = this.fetch(template, id);
    this.consumed.push(contract);
    return contract;
  }

  create<T extends Template>(template: T, payload: Payloads[T], predecessor?: Contract): Contract<T> {
    const contract = this.store.draft(template, payload, predecessor);
    this.created.push(contract);
    return contract;
  }

  authorize(controller: string): void {
    if (!this.actAs.includes(controller)) {
      throw cantonError(
        'DAML_AUTHORIZATION_ERROR',
        8,
        `Interpretation error: requires authorizers ${controller}`,
      );
    }
  }

  sees(contract: Contract): boolean {
    return contract.stakeholders.some((party) => this.actAs.includes(party));
  }
}
