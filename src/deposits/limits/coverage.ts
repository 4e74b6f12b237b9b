// Whether the history that has been read is enough to count a contract's cooldown and the daily limit.
import type { Deposit } from '../contracts/deposit.ts';
import type { HistoryIncomplete } from '../reasons.ts';
import { type Cooldown, cooldownOf } from './cooldown.ts';
import {
  DAY_HOURS,
  type HistoryInput,
  type LateStart,
  type PartyHistory,
  pastOf,
  within,
} from './recent-history.ts';

/** False where a limit applies that cannot be counted. The deposit then gets no coin. */
export function limitsCanBeCounted(deposit: Deposit, { policy, history }: HistoryInput): boolean {
  if (policy.dailyLimit && !history.payments) return false;
  const { hours } = cooldownOf(deposit, policy);
  const hoursRead = history.byParty.get(deposit.party)?.hours ?? 0;
  const unreadable = pastOf(deposit, history)?.unreadable;
  const hasUnreadableTopUp = unreadable !== undefined && within(hours, [unreadable], history).length > 0;
  return hoursRead >= hours && !hasUnreadableTopUp;
}

/** A history that starts within a limit's period counts as far as it reaches, with this warning. */
export function incompleteHistory(
  cooldown: Cooldown,
  { policy, history }: HistoryInput,
): HistoryIncomplete | undefined {
  const lateWithin = (hours: number, read: PartyHistory | undefined): LateStart[] =>
    read?.lateStart ? within(hours, [read.lateStart], history) : [];
  const [inCooldown] = lateWithin(cooldown.hours, history.byParty.get(cooldown.party));
  const dayHours = policy.dailyLimit ? DAY_HOURS : 0;
  const [inDay] = [...history.byParty.values()].flatMap((read) => lateWithin(dayHours, read));
  const limits: HistoryIncomplete['limits'][number][] = [];
  if (inCooldown) limits.push('cooldown');
  if (inDay) limits.push('daily-limit');
  const lateStart = inCooldown ?? inDay;
  return lateStart && { code: 'history-incomplete', limits, cause: lateStart.cause };
}
