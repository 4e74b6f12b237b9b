// What the planner knows of this program's recent top-ups. The cooldown and the daily limit are counted from it.
import { type Cc, sum } from '../amount.ts';
import type { ChangedTerm } from '../contracts/change.ts';
import type { Contract, Deposit } from '../contracts/deposit.ts';
import type { Policy } from '../policy.ts';

export const DAY_HOURS = 24;
/** A second top-up within this time gets a warning. */
export const REPEAT_HOURS = 72;

/** Counted 1% short, so that a schedule of the same period is not decided by a few seconds. */
export const periodMs = (hours: number): number => hours * 3_600_000 * 0.99;

/** Coin that this program has locked. */
export interface Payment {
  readonly time: number;
  readonly added: Cc;
}

export interface TopUp extends Payment {
  /** The contract as it was just before. */
  readonly before: Deposit;
}

export interface NewTerms {
  readonly time: number;
  readonly changes: readonly ChangedTerm[];
}

/** What the ledger's recent history shows of one contract. The lists are newest first. */
export interface Past {
  readonly topUps: readonly TopUp[];
  /** Since the newest top-up. */
  readonly charged: Cc;
  readonly newTerms: readonly NewTerms[];
  /** The newest top-up whose amount is unknown. It is not among `topUps`. */
  readonly unreadable?: { readonly time: number } | undefined;
}

/** The history may lack what happened before `time`. That is infinite if it holds no transaction of a known time. */
export interface LateStart {
  readonly time: number;
  /** `missing-past`: the participant has a contract, but not the transactions that led to it. */
  readonly cause: 'pruning' | 'import' | 'missing-past';
}

export interface PartyHistory {
  /** The longest limit that it was read for. With 0, it serves only the warning. */
  readonly hours: number;
  /** By the id of each contract's newest version, ended contracts included. */
  readonly pasts: ReadonlyMap<string, Past>;
  readonly lateStart: LateStart | undefined;
}

/** As at the offset of the holdings. What is missing is unknown, and never means that nothing was paid. */
export interface RecentHistory {
  /** Periods are counted back from here. It may be earlier than the plan's own time, but is never too late. */
  readonly asOf: number;
  readonly byParty: ReadonlyMap<string, PartyHistory>;
  /** Of all parties. */
  readonly payments: readonly Payment[] | undefined;
}

export const NO_HISTORY: RecentHistory = { asOf: 0, byParty: new Map(), payments: undefined };

export interface HistoryInput {
  readonly policy: Policy;
  readonly history: RecentHistory;
  readonly now: number;
}

/** The events of the last `hours`, in their order. */
export function within<T extends { time: number }>(
  hours: number,
  events: readonly T[],
  { asOf }: Pick<RecentHistory, 'asOf'>,
): T[] {
  return hours === 0 ? [] : events.filter(({ time }) => time > asOf - periodMs(hours));
}

export const totalOf = (payments: readonly Payment[]): Cc => sum(payments.map(({ added }) => added));

export function pastOf({ party, contractId }: Contract, history: RecentHistory): Past | undefined {
  return history.byParty.get(party)?.pasts.get(contractId);
}

/** The facts by which a person can tell a drain from honest use. */
export interface LastTopUp extends Payment {
  readonly chargedSince: Cc;
  /** Oldest first. */
  readonly newTerms: readonly NewTerms[];
}

/** Undefined without a top-up in the last `hours`. */
export function lastTopUpOf(
  deposit: Deposit,
  { history }: HistoryInput,
  hours = Infinity,
): LastTopUp | undefined {
  const past = pastOf(deposit, history);
  const [last] = within(hours, past?.topUps ?? [], history);
  if (!past || !last) return undefined;
  return {
    time: last.time,
    added: last.added,
    chargedSince: past.charged,
    newTerms: past.newTerms.toReversed(),
  };
}
