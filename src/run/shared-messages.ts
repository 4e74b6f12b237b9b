// What many contracts have in common is said once.
import { type Contract, label } from '../deposits/deposit.ts';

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
export function nameOf(items: readonly { readonly contract: Contract }[]): string {
  const names = items.slice(0, 2).map(({ contract }) => label(contract));
  return items.length > 2 ? `${names.join(', ')} and ${items.length - 2} more` : names.join(' and ');
}
