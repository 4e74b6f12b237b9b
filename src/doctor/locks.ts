import { isDeposit, label } from '../deposits/deposit.ts';
import { inUtc, lockEndOf } from '../deposits/locks.ts';
import { type Doctor, type Finding, ok, warn } from './findings.ts';

export function checkLocks({ config, found: { holdings = [], decisions = [] } }: Doctor): Finding[] {
  const locks = decisions.flatMap(({ contract }) => {
    const own = holdings.find(({ party }) => party === contract.party);
    const endsAt = own && isDeposit(contract) ? lockEndOf(contract, own) : undefined;
    return endsAt === undefined ? [] : { contract, endsAt };
  });
  const [first] = locks.sort((a, b) => a.endsAt - b.endsAt);
  if (!first) return [];
  const { renewalDays } = config.policy;
  const text = `the first to end is that of ${label(first.contract)}, on ${inUtc(first.endsAt)}`;
  if (renewalDays === 0) return [warn(`${text}. LOCK_RENEWAL_DAYS is 0, so a quiet deposit will lapse.`)];
  const due = decisions.filter(({ renewal }) => renewal).length;
  return [
    due > 0
      ? warn(`${text}. Run soon: ${due} ${due === 1 ? 'is' : 'are'} due for renewal.`)
      : ok(`${text}. Runs must come less than ${renewalDays} days apart.`),
  ];
}
