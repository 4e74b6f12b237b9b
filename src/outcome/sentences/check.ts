import { inCc } from '../../deposits/amount.ts';
import type { Mismatch, Difference, Harm } from '../../deposits/check.ts';
import { printable } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';
import type { RehearsedFigures } from '../outcome.ts';
import type { NotRehearsed } from '../reasons.ts';
import { describeTerms } from './terms.ts';

export function describeCheck({
  code,
  plan: { from, to },
  differences,
  shownBy,
  sample,
  rehearsalRequired,
}: Mismatch): string {
  const plan = to.above(from)
    ? `raise it from ${inCc(from)} to ${inCc(to)}`
    : `renew its lock at ${inCc(from)}`;
  const did = differences.map(describeDifference).join(', and ');
  const isBlocked = code !== 'differs-from-plan';
  const risk =
    isBlocked && !rehearsalRequired
      ? ' A later run that cannot rehearse will pay all the same, unless you set REQUIRE_REHEARSAL=true.'
      : '';
  if (shownBy === 'commit') return `The plan was to ${plan}, but the ledger ${did}.${risk}`;
  const whose = sample === undefined ? 'The plan' : `The plan for ${sample}, which has the same parties,`;
  const verdict = isBlocked ? ' Such a command is not submitted.' : '';
  return `${whose} was to ${plan}, but in a rehearsal the ledger ${did}.${verdict}${risk}`;
}

export function describeNotRehearsed({ fault, required, afterHarm }: NotRehearsed): string {
  if (afterHarm)
    return `It could not be rehearsed, and is not submitted, since another rehearsal has shown harm. ${fault.message}`;
  return required
    ? `It could not be rehearsed, so REQUIRE_REHEARSAL allows no submission. ${fault.message}`
    : `It could not be rehearsed, so only its commit is checked. ${fault.message}`;
}

export function describeRehearsed({
  wallet,
  deposit,
  inLocks,
  lockEndsAt,
  ...figures
}: RehearsedFigures): string {
  const goes = ({ from, to }: RehearsedFigures['wallet']): string =>
    from.compare(to) === 0 ? `stays at ${inCc(to)}` : `goes from ${inCc(from)} to ${inCc(to)}`;
  const until = lockEndsAt === undefined ? '' : ` until ${inUtc(lockEndsAt)}`;
  return (
    `The wallet ${goes(wallet)}. The deposit ${goes(deposit)}. Its lock then holds ${inCc(inLocks)}${until}. ` +
    `The package is ${printable(figures.package.name)}, with the id ${printable(figures.package.id)}.`
  );
}

function describeDifference(difference: Harm | Difference): string {
  switch (difference.did) {
    case 'leave-no-version':
      return 'ended the contract, or made a version that cannot be read';
    case 'lower':
      return `lowered it to ${inCc(difference.to)}`;
    case 'pass-maximum':
      return `raised it to ${inCc(difference.to)}, above the maximum of ${inCc(difference.max)}`;
    case 'miss-minimum':
      return `left it at ${inCc(difference.to)}, short of the minimum of ${inCc(difference.min)}`;
    case 'take-more-than-planned':
      return `took ${inCc(difference.taken)} from the wallet, where ${inCc(difference.planned)} was planned`;
    case 'take-more-than-gained':
      return `took ${inCc(difference.taken)} from the wallet, while the deposit gained ${inCc(difference.gained)}`;
    case 'lock-less-than-shown':
      return `left ${inCc(difference.locked)} of the party's coin in its locks, while it shows ${inCc(difference.shown)}`;
    case 'spend-other-coin':
      return 'spent coin of the party that the command had not offered';
    case 'change-terms':
      return `changed its ${describeTerms(difference.changes)}`;
    case 'leave-lock-ending':
      return `left its lock to end on ${inUtc(difference.endsAt)}, within LOCK_RENEWAL_DAYS`;
    case 'lock-too-long':
      return `locked the coin until ${inUtc(difference.endsAt)}, over a year beyond its billing period`;
    case 'lock-to-stranger':
      return `locked the coin to ${printable(difference.holder, 255)}, whom the contract does not name`;
    case 'lock-unreadably':
      return 'made a lock whose holders or end cannot be read';
    case 'move-billing-back':
      return `moved its billedUntil back from ${inUtc(difference.from)} to ${inUtc(difference.to)}`;
    case 'add-nothing':
      return 'added nothing';
    case 'reach-other-amount':
      return `left it at ${inCc(difference.to)}`;
    case 'cost-other-amount':
      return `took ${inCc(difference.cost)} from the wallet for it, not ${inCc(difference.fairCost)}`;
  }
}
