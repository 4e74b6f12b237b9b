// Within one cooldown a contract may get, in all, what it lacked of its ceiling before the first top-up.
//
// So after a full top-up it gets nothing, however much it has been charged since. After one that was cut short it may
// get the rest: a deposit that lacked 9,750 CC and got 750 may get 9,000 more, if that lifts it to its floor.
import { type Cc, DUST, NO_CC, type Price } from '../amount.ts';
import type { Contract } from '../contracts/deposit.ts';
import { type Due, lackOf } from '../needs/due.ts';
import { type Policy } from '../policy.ts';
import { ruleFor } from '../rules/matching.ts';
import type { CooldownHold } from '../reasons.ts';
import { type HistoryInput, pastOf, periodMs, type TopUp, totalOf, within } from './recent-history.ts';

/** Zero hours stand for none. */
export interface Cooldown {
  readonly party: string;
  readonly hours: number;
}

export function cooldownOf(contract: Contract, { rules, cooldownHours }: Policy): Cooldown {
  return { party: contract.party, hours: ruleFor(contract, rules)?.cooldownHours ?? cooldownHours };
}

export interface UnderCooldown {
  /** The top-up that may go, perhaps to a lower ceiling than is due. Undefined if none may. */
  readonly allowed: Due | undefined;
  /** Present when that is less than is due. */
  readonly hold?: Omit<CooldownHold, 'topUpArgument'>;
}

export function applyCooldown(due: Due, { policy, history }: HistoryInput, price: Price): UnderCooldown {
  const { deposit } = due;
  const { hours } = cooldownOf(deposit, policy);
  const topUps = within(hours, pastOf(deposit, history)?.topUps ?? [], history);
  const [newest] = topUps;
  if (!newest) return { allowed: due };

  const remainder = remainderAfter(topUps, policy, price);
  const ceiling = deposit.locked.plus(remainder).atMost(due.ceiling);
  const remainderFillsIt = !ceiling.plus(DUST).below(due.ceiling);
  if (remainderFillsIt) return { allowed: { ...due, ceiling } };

  // Top-ups leave the period oldest first, and those that stay may then leave a larger remainder.
  const firstToMakeRoom = topUps.findLast((_, index) => {
    const staying = topUps.slice(0, index);
    const remainderThen = remainderAfter(staying, policy, price);
    return remainderThen.above(remainder) && reachesFloor(due, remainderThen);
  });
  const paysRemainder = reachesFloor(due, remainder);
  const hold: UnderCooldown['hold'] = {
    code: 'cooldown',
    hours,
    needs: due.ceiling.minus(deposit.locked),
    remainderPaid: paysRemainder ? remainder : NO_CC,
    until: (firstToMakeRoom ?? newest).time + periodMs(hours),
  };
  return { allowed: paysRemainder ? { ...due, ceiling } : undefined, hold };
}

/** What the contract lacked before the oldest of these top-ups, less what they have all added. */
function remainderAfter(newestFirst: readonly TopUp[], policy: Policy, price: Price): Cc {
  const before = newestFirst.at(-1)?.before;
  // By today's settings and price, but the contract's terms of that time. Otherwise a higher fee would raise a
  // maximum that is given in days, and so undo the cooldown.
  const lacked = before && lackOf(before, policy, price);
  return lacked?.minus(totalOf(newestFirst)) ?? NO_CC;
}

function reachesFloor({ deposit, floor }: Due, added: Cc): boolean {
  return added.above(DUST) && !deposit.locked.plus(added).below(floor);
}
