import type { Usd } from '../../deposits/amount.ts';
import type { ChangedTerm } from '../../deposits/contracts/change.ts';
import { printable, shortParty } from '../../text/printable.ts';

const USD_TERMS = { 'daily-fee': 'daily fee', 'fee-per-use': 'fee per use', cap: 'deposit target' };

const inUsd = (amount: Usd | undefined): string => (amount ? `${amount.digits()} USD` : 'none');

/** Such as `fee per use from 0.1 USD to 100 USD`. */
export function describeTerms(changes: readonly ChangedTerm[]): string {
  return changes.map(describeTerm).join(', ');
}

function describeTerm({ term, from, to }: ChangedTerm): string {
  switch (term) {
    case 'daily-fee':
    case 'fee-per-use':
    case 'cap':
      return `${USD_TERMS[term]} from ${inUsd(from)} to ${inUsd(to)}`;
    case 'period-minutes':
      return `billing period from ${from} min to ${to} min`;
    case 'fee-receiver':
      // The new receiver stands whole, since its start may be made to look like the old one's.
      return `fee receiver from ${shortParty(from ?? 'none')} to ${printable(to ?? 'none', 255)}`;
  }
}
