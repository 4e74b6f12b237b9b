import { type Deposit, type Holdings, label, userServiceFor } from '../contracts/deposit.ts';
import type { Obstacle } from '../reasons.ts';
import type { Round } from '../round.ts';

/** Why no transfer with this many more coins can be made for the deposit. */
export function obstacleTo(
  deposit: Deposit,
  holdings: Holdings,
  round: Round,
  coins: number,
): Obstacle | undefined {
  if (deposit.dso !== round.dso) return { code: 'other-network', dso: deposit.dso, servedDso: round.dso };
  return missingUserService(deposit, holdings) ?? tooManyLocks(deposit, round, coins);
}

export function missingUserService(deposit: Deposit, holdings: Holdings): Obstacle | undefined {
  if (!deposit.needsUserService || userServiceFor(deposit, holdings)) return undefined;
  const { party, operator = '' } = deposit;
  return { code: 'no-user-service', party, operator, name: label(deposit) };
}

function tooManyLocks({ lockedCoinIds }: Deposit, { maxInputs }: Round, coins: number): Obstacle | undefined {
  const locks = lockedCoinIds.length;
  return locks + coins > maxInputs ? { code: 'too-many-locks', locks, maxInputs } : undefined;
}
