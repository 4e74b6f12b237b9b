// Why a top-up by hand has not come about.

import { inCc } from '../../deposits/amount.ts';
import { type Contract, isDeposit, label } from '../../deposits/contracts/deposit.ts';
import { argumentsAmong } from '../../deposits/contracts/names.ts';
import { Fault, passingStop } from '../../net/fault.ts';
import { printable, shellWord, shortParty } from '../../text/printable.ts';
import type { ReasonWith } from '../reasons.ts';

const MAX_LISTED = 30;

export function noSuchContract(name: string, all: readonly Contract[]): Fault {
  const rest =
    all.length > 0
      ? `These are the contracts:\n${candidates(all, all)}`
      : 'There is none of the enabled kinds.';
  const message = `No contract has a name or an id that starts with "${printable(name)}". ${rest}`;
  return new Fault(message, { code: 'NO_SUCH_CONTRACT', action: 'stop' });
}

export function ambiguousName(name: string, named: readonly Contract[], all: readonly Contract[]): Fault {
  const message = `"${printable(name)}" fits ${named.length} contracts. Give one of these:\n${candidates(named, all)}`;
  return new Fault(message, { code: 'AMBIGUOUS_NAME', action: 'stop' });
}

export function nameUnchecked(fault: Fault): Fault {
  return fault.with(
    {},
    `Not every contract could be read, so only a whole contract id can name one. ${fault.message}`,
  );
}

export function chosenContractGone(): Fault {
  const message =
    'The contract has ended, has new terms, or can no longer be told from one like it. Run top-up again.';
  return new Fault(message, { code: 'CONTRACT_CHANGED', action: 'stop' });
}

export const declined = (): Fault => passingStop('DECLINED', 'The top-up was not approved.');

/** A line for each, which starts with the argument that picks it. */
function candidates(contracts: readonly Contract[], all: readonly Contract[]): string {
  const argumentFor = argumentsAmong(all);
  const lines = contracts.slice(0, MAX_LISTED).map((contract) => {
    const argument = argumentFor(contract);
    const facts = [
      argument !== contract.name && label(contract),
      isDeposit(contract) && inCc(contract.locked),
      contract.issuer && `issued by ${shortParty(contract.issuer)}`,
      `paid by ${shortParty(contract.party)}`,
    ];
    return `  ${shellWord(argument)}  (${facts.filter(Boolean).join(', ')})`;
  });
  const more = contracts.length - lines.length;
  return [...lines, ...(more > 0 ? [`  …and ${more} more, which \`status\` lists.`] : [])].join('\n');
}

export const describeApprovalUsedUp = ({ approved }: ReasonWith<'approval-used-up'>): string =>
  `It has been charged meanwhile, and got no more than the ${inCc(approved, 'up')} that were approved.`;
