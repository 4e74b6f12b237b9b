// Which remembered troubles a run could have seen. The others may well last.
import { label } from '../../deposits/contracts/deposit.ts';
import type { Outcome } from '../../outcome/outcome.ts';
import { labelKeyOf, lastingKeyOf, twinNumbering } from '../keys.ts';
import type { KnownTrouble, Trouble } from './memory.ts';

const withoutNumber = (key: string): string => key.replace(/-\d+$/, '');

export function outOfSightIn(outcome: Outcome): (trouble: Trouble) => boolean {
  const { error, faults, unchecked, wallets, kinds, contracts } = outcome;
  const unread = faults.flatMap(({ party }) => party ?? []);
  const read = wallets.map(({ party }) => party).filter((party) => !unread.includes(party));
  // A contract that a fault has stopped has not come as far as its limits, or its rehearsal.
  const stopped = contracts.filter(
    ({ result, reasons }) => result === 'failed' || reasons.some(({ code }) => code === 'fault'),
  );
  const stoppedKeys = new Set(stopped.map(({ contract }) => lastingKeyOf(contract)));

  return ({ party, contract, code, kinds: needed = [] }) => {
    if (error) return true;
    if (party === null ? unread.length > 0 : !read.includes(party)) return true;
    if (needed.some((kind) => !kinds.includes(kind))) return true;
    if (contract !== null && stoppedKeys.has(withoutNumber(contract))) return true;
    return unchecked.some((each) => (each.party ?? null) === party && (each.code ?? code) === code);
  };
}

/** A state file of version 1 has no names, and knows a contract by its key in the metrics. */
export function withLastingKeys(
  troubles: readonly KnownTrouble[],
  { contracts }: Outcome,
): readonly KnownTrouble[] {
  const isOld = ({ contract, name }: Trouble): boolean => contract !== null && name === undefined;
  if (!troubles.some(isOld)) return troubles;
  const byLabelKey = new Map(contracts.map(({ contract }) => [labelKeyOf(contract), contract]));
  const numbered = twinNumbering();
  return troubles.map((trouble) => {
    const contract = isOld(trouble) && byLabelKey.get(withoutNumber(trouble.contract ?? ''));
    if (!contract) return trouble;
    return {
      ...trouble,
      contract: numbered(lastingKeyOf(contract), trouble.code),
      name: label(contract),
      kinds: [contract.kind],
    };
  });
}
