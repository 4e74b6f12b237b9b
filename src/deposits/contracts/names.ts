// How a person names one contract to `top-up`.

import { type Contract, idsOf } from './deposit.ts';

/** An exact id wins, then an exact name, then any start of either. */
export function contractsNamed(typed: string, contracts: readonly Contract[]): Contract[] {
  const whole = typed.normalize('NFC');
  // A table ends a name that it has cut in an ellipsis.
  const start = whole.replace(/(?<=.)…$/, '');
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

/** A contract id starts with a hash, so this much of it is enough, and fits on a line. */
const ID_START = 24;

/** Gives the argument that picks one of these contracts: its name if that is harmless and its own, else its id. */
export function argumentsAmong(contracts: readonly Contract[]): (contract: Contract) => string {
  const namesAndIds = [...contracts.map(({ name }) => name.normalize('NFC')), ...idsOf(contracts)];
  const nameCounts = countEach(namesAndIds);
  const startCounts = countEach(namesAndIds.map((text) => text.slice(0, ID_START)));
  return ({ name, contractId }) => {
    const [composed, idStart] = [name.normalize('NFC'), contractId.slice(0, ID_START)];
    if (nameCounts.get(composed) === 1 && HARMLESS.test(composed)) return composed;
    return startCounts.get(idStart) === 1 ? idStart : contractId;
  };
}

function countEach(texts: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}
