// What many contracts have in common is said once.
import { type Contract, label } from '../deposits/deposit.ts';
import type { ContractOutcome, Result } from './outcome.ts';

/** Groups items whose messages differ only in their trace ids. The groups keep the items' order. */
export function byMessage<T>(items: readonly T[], messageOf: (item: T) => string): [T, ...T[]][] {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = messageOf(item).replace(/ Trace id \S+\./g, '');
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** `gold`, `gold and silver`, or `gold, silver and 28 more`. */
export function listed(names: readonly string[]): string {
  return names.length > 2
    ? `${names.slice(0, 2).join(', ')} and ${names.length - 2} more`
    : names.join(' and ');
}

export const nameOf = (items: readonly { readonly contract: Contract }[]): string =>
  listed(items.map(({ contract }) => label(contract)));

const IN_WORDS: Partial<Record<Result, string>> = { failed: 'not done', 'topped-up': 'topped up' };

/** A reason that may follow the contract's name. */
export function afterName({ contract, reason = '' }: ContractOutcome): string {
  const start = `${label(contract)} needs `;
  return reason.startsWith(start) ? `It needs ${reason.slice(start.length)}` : reason;
}

/** Whole sentences on contracts with one result and one reason, whose figures are those of each. */
export function describeResult(
  rows: readonly [ContractOutcome, ...ContractOutcome[]],
  reason = afterName(rows[0]),
): string {
  const state = IN_WORDS[rows[0].result] ?? rows[0].result;
  return `${nameOf(rows)} ${rows.length > 1 ? `are ${state}. For each:` : `is ${state}.`} ${reason}`;
}
