// Names what stands between a deposit and the coin that it still needs.
import { type Cc, NO_CC } from '../amount.ts';
import type { Deposit } from '../contracts/deposit.ts';
import { dailyLimitFrees } from '../limits/spending-limits.ts';
import type { Approvable, LimitReached, Shortage, ShortfallReason } from '../reasons.ts';
import type { Funds, FundsInput } from './funds.ts';
import type { Unmet } from './grants.ts';

/** Never empty. */
export function shortagesOf(
  {
    party,
    topUpArgument,
    partyStillNeeds,
  }: Pick<Deposit, 'party'> & Approvable & { readonly partyStillNeeds: Cc },
  unmet: Unmet,
  partlyFunded: boolean,
  funds: Funds,
  input: FundsInput,
): Shortage[] {
  const { available, inEndedLocks } = funds.wallet(party);
  const need = { needs: unmet.cost, partlyFunded };
  const shortages: Shortage[] = [];
  if (unmet.cost.above(available)) {
    shortages.push({
      code: 'wallet-short',
      party,
      available: available.atLeast(NO_CC),
      reserve: input.policy.reserve,
      toSend: partyStillNeeds.minus(available),
      inEndedLocks,
      ...need,
    });
  }
  for (const { code, size, left } of funds.limitsBelow(unmet.added)) {
    const neverFits = size.below(unmet.smallestTopUp);
    const waitsForLimit = !neverFits && !partlyFunded;
    const until =
      code === 'daily-limit' && waitsForLimit
        ? dailyLimitFrees(unmet.smallestTopUp.minus(left), input)
        : undefined;
    shortages.push({ code, size, left: left.atLeast(NO_CC), neverFits, until, topUpArgument, ...need });
  }
  return shortages.length > 0 ? shortages : [{ code: 'coins-too-small', party, available, ...need }];
}

/** A limit of zero is how a user pauses top-ups. */
export const isPause = ({ size }: Pick<LimitReached, 'size'>): boolean => !size.positive;

/** Whether a shortfall stays until someone sends coin or mends a setting. Otherwise it passes, or is meant. */
export function lastsUntilPersonActs(reason: ShortfallReason): boolean {
  if (reason.code === 'run-limit' || reason.code === 'daily-limit')
    return reason.neverFits && !isPause(reason);
  return reason.code === 'wallet-short' || reason.code === 'coins-too-small';
}
