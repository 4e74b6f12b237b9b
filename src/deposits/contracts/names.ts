// How a person names one contract to `top-up`. An issuer chooses a billing's name, and may copy any other name.
import { groupBy } from '../group-by.ts';
import { comparable } from '../rules/pattern.ts';
import type { Contract } from './deposit.ts';
import { lineageHashOf } from './identity.ts';

/** A contract id starts with a hash, so this much of it is enough, and fits on a line. */
const ID_START = 24;

export const looksLikeId = (text: string): boolean => text.length >= ID_START && /^00[\da-f]+$/.test(text);

/** It still fits after a bill. */
const handleOf = (contract: Contract): string => `id-${lineageHashOf(contract).slice(0, 16)}`;

const looksLikeHandle = (text: string): boolean => /^id-[\da-f]{16}$/.test(text);

/** The part of an agreement's name before `::`. */
const hintOf = ({ kind, name }: Contract): string | undefined =>
  kind === 'CommercialAgreement' ? name.split('::')[0] : undefined;

/** An id or a handle is never taken for a name. An exact name wins over a start of a name or of an id. */
export function contractsNamed(typed: string, contracts: readonly Contract[]): Contract[] {
  const whole = comparable(typed);
  // A table ends a name that it has cut in an ellipsis.
  const start = whole.replace(/(?<=.)…$/, '');
  if (looksLikeId(start)) return contracts.filter(({ contractId }) => contractId.startsWith(start));
  if (looksLikeHandle(whole)) return contracts.filter((contract) => handleOf(contract) === whole);

  const startsSo = ({ name }: Contract): boolean => comparable(name).startsWith(start);
  const hasItsHint = (contract: Contract): boolean => start.split('::')[0] === hintOf(contract);
  const ways: ((contract: Contract) => boolean)[] = [
    ({ contractId }) => contractId === whole,
    (contract) => comparable(contract.name) === whole || (hasItsHint(contract) && startsSo(contract)),
    (contract) => contract.contractId.startsWith(start) || startsSo(contract),
  ];
  return ways.map((fits) => contracts.filter(fits)).find((found) => found.length > 0) ?? [];
}

/**
 * A person pastes the name into a shell. Quoting alone would not do, since a chat may rewrite any other character on the
 * way, a backtick into a quote too.
 */
const HARMLESS = /^(?=.{1,255}$)[\p{L}\p{N}_][\p{L}\p{N}_.:/+=,-]*(?: [\p{L}\p{N}_.:/+=,-]+)*$/u;

/** Gives the argument that picks one of these contracts: its name if that is harmless and its own, else its handle. */
export function argumentsAmong(contracts: readonly Contract[]): (contract: Contract) => string {
  const names = groupBy(contracts, ({ name }) => comparable(name));
  const hints = new Set(contracts.map(hintOf));
  const handles = groupBy(contracts, handleOf);
  const idStarts = groupBy(contracts, ({ contractId }) => contractId.slice(0, ID_START));
  return (contract) => {
    const name = comparable(contract.name);
    const mayMeanAgreement = contract.kind === 'CredentialBilling' && hints.has(name.split('::')[0]);
    const isItsOwn =
      names.get(name)?.length === 1 && !mayMeanAgreement && !looksLikeId(name) && !looksLikeHandle(name);
    if (isItsOwn && HARMLESS.test(name)) return name;
    if (handles.get(handleOf(contract))?.length === 1) return handleOf(contract);
    const idStart = contract.contractId.slice(0, ID_START);
    return idStarts.get(idStart)?.length === 1 ? idStart : contract.contractId;
  };
}
