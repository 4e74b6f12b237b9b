// What many contracts have in common is said once.
import { type Contract, label } from '../deposits/contracts/deposit.ts';
import { groupBy } from '../deposits/group-by.ts';
import { listed } from '../text/printable.ts';
import type { Result } from './exit-codes.ts';
import type { ContractOutcome } from './outcome.ts';
import { fingerprint } from './reasons.ts';

/** Groups the items that have the same codes and figures. The groups keep the items' order. */
export function groupAlike<T>(items: readonly T[], factsOf: (item: T) => unknown): [T, ...T[]][] {
  return [...groupBy(items, (item) => fingerprint(factsOf(item))).values()];
}

export const nameOf = (items: readonly { readonly contract: Contract }[]): string =>
  listed(items.map(({ contract }) => label(contract)));

const IN_WORDS: Partial<Record<Result, string>> = { failed: 'not done', 'topped-up': 'topped up' };

/** Whole sentences on contracts that have one result and the same reasons. */
export function describeResult(
  rows: readonly [ContractOutcome, ...ContractOutcome[]],
  explanation: string,
): string {
  const state = IN_WORDS[rows[0].result] ?? rows[0].result;
  return `${nameOf(rows)} ${rows.length > 1 ? `are ${state}. For each:` : `is ${state}.`} ${explanation}`;
}
