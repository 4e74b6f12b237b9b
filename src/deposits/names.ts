// How a person names one contract to `top-up`.

import type { Contract } from './deposit.ts';

/** An exact id wins, then an exact name, then any start of either. */
export function contractsNamed(typed: string, contracts: readonly Contract[]): Contract[] {
  // A table ends a name that it has cut in an ellipsis.
  const [whole, start] = [typed.normalize('NFC'), typed.normalize('NFC').replace(/(?<=.)…$/, '')];
  const ways: ((contract: Contract) => boolean)[] = [
    ({ contractId }) => contractId === whole,
    ({ name }) => name.normalize('NFC') === whole,
    ({ contractId, name }) => contractId.startsWith(start) || name.normalize('NFC').startsWith(start),
  ];
  return ways.map((fits) => contracts.filter(fits)).find((found) => found.length > 0) ?? [];
}

/**
 * An issuer chooses a billing's name, and a person pastes it into a shell. Quoting alone would not do, since a chat may
 * rewrite any other character on the way, a backtick into a quote too.
 */
const HARMLESS = /^(?=.{1,255}$)[\p{L}\p{N}_][\p{L}\p{N}_.:/+=,-]*(?: [\p{L}\p{N}_.:/+=,-]+)*$/u;

/** Gives the argument that picks one of these contracts: its name if that is harmless and its own, else its id. */
export function argumentsAmong(contracts: readonly Contract[]): (contract: Contract) => string {
  const counts = new Map(contracts.map(({ contractId }) => [contractId, 1]));
  for (const name of contracts.map((each) => each.name.normalize('NFC')))
    counts.set(name, (counts.get(name) ?? 0) + 1);
  return (contract) => {
    const name = contract.name.normalize('NFC');
    return counts.get(name) === 1 && HARMLESS.test(name) ? name : contract.contractId;
  };
}
