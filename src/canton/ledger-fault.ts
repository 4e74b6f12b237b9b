import { Fault, type FaultDetails } from '../net/fault.ts';

/** What an error of the ledger says, beyond what to do about it. */
export type Meaning =
  /** An earlier submission of the same command is still undecided. This one was turned away. */
  | 'duplicate'
  /** The contracts that the error names are archived. */
  | 'archived-input'
  /** Another transaction is consuming an input. */
  | 'locked-input'
  | 'round-not-open'
  | 'missing-package'
  /** The very same command would fail in the same way. */
  | 'repeatable'
  /** A stop that concerns one party only. */
  | 'one-party';

export class LedgerFault extends Fault {
  constructor(
    message: string,
    override readonly details: FaultDetails & { readonly meaning?: Meaning | undefined },
  ) {
    super(message, details);
  }

  override with(changes: Partial<LedgerFault['details']>, message = this.message): LedgerFault {
    return new LedgerFault(message, { ...this.details, ...changes });
  }
}

export function meaningOf(fault: Fault): Meaning | undefined {
  return fault instanceof LedgerFault ? fault.details.meaning : undefined;
}
