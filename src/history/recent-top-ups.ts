// Reads this program's recent top-ups from the ledger, for the cooldown, the daily limit and the warning of a repeat.
import type { Logger } from 'pino';
import type { Query } from '../canton/state/active-contracts.ts';
import type { Network } from '../canton/network.ts';
import type { Config } from '../config/config.ts';
import {
  type Cooldown,
  DAY_HOURS,
  cooldownOf,
  type PartyHistory,
  type Past,
  type Payment,
  periodMs,
  type RecentHistory,
  REPEAT_HOURS,
  type TopUp,
  within,
} from '../deposits/limits/recent-history.ts';
import { type Cc, NO_CC } from '../deposits/amount.ts';
import { type Change, changedTerms, chargeOf } from '../deposits/change.ts';
import { type Contract, type Holdings, isDeposit, label } from '../deposits/deposit.ts';
import { inUtc } from '../deposits/locks.ts';
import { asFault, Fault, passingStop } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';

/** Of the changes of terms, the newest that are kept for a message. */
const MAX_NEW_TERMS = 3;

/** A top-up whose amount cannot be read. */
interface Unreadable {
  readonly time: number;
  readonly fault: Fault;
}

interface ReadPast extends Past {
  readonly unreadable?: Unreadable | undefined;
}

interface PartyRead extends PartyHistory {
  readonly offset: number;
  readonly contracts: readonly Contract[];
  readonly pasts: ReadonlyMap<string, ReadPast>;
  /** Those of all its pasts. */
  readonly unreadable: readonly Unreadable[];
}

type Read = PartyRead | { readonly hours: number; readonly fault: Fault };

/** A contract's past while it is being read, back to the version `earliestId`. */
interface Gathered extends Past {
  readonly topUps: TopUp[];
  readonly newTerms: Past['newTerms'][number][];
  unreadable?: Unreadable | undefined;
  charged: Cc;
  earliestId: string | undefined;
}

/** The ledger at one offset. */
export interface View extends Omit<Query, 'party'> {
  readonly holdings: readonly Holdings[];
}

export class RecentTopUps {
  private readonly reads = new Map<string, Read>();

  constructor(private readonly context: { config: Config; network: Network; log: Logger }) {}

  /** Reads what top-ups under these cooldowns need, as far as it has not been read yet. A failure is kept, not thrown. */
  async catchUp(cooldowns: readonly Cooldown[], view: View): Promise<void> {
    const { parties, policy, runTimeoutMs } = this.context.config;
    const needs = new Map(policy.dailyLimit ? parties.map((party) => [party, DAY_HOURS]) : []);
    for (const { party, hours } of cooldowns) needs.set(party, Math.max(needs.get(party) ?? 0, hours));

    // Renewals, and top-ups under no limit, must get their turn however slow the history is.
    const slow = new AbortController();
    const tooSlow = passingStop('HISTORY_TIMEOUT', 'It took more than half of RUN_TIMEOUT_SECONDS.');
    const timer = setTimeout(() => slow.abort(tooSlow), runTimeoutMs / 2);
    const signal = AbortSignal.any([view.signal, slow.signal]);
    await Promise.all([...needs].map(([party, hours]) => this.catchUpOn(party, hours, { ...view, signal })));
    clearTimeout(timer);
  }

  /** What is known at an offset, or without one as last read. `own` is this run's payments, by the version consumed. */
  history(offset: number | undefined, own: ReadonlyMap<string, Payment> = new Map()): RecentHistory {
    const byParty = new Map<string, PartyHistory>();
    const payments = new Map(own);
    for (const [party, read] of this.reads) {
      if ('fault' in read || read.offset !== (offset ?? read.offset)) continue;
      byParty.set(party, read);
      for (const { topUps } of read.pasts.values())
        for (const topUp of topUps) payments.set(topUp.before.contractId, topUp);
    }
    const whole = this.context.config.parties.every((party) => byParty.has(party)) && !this.unreadableInDay();
    return { byParty, payments: whole ? [...payments.values()] : undefined };
  }

  /** Why the history that a limit needs is unknown: the contract's own, or under the daily limit any party's. */
  faultFor(party: string, contract?: Contract): Fault | undefined {
    const { policy } = this.context.config;
    const own = this.reads.get(party);
    for (const read of policy.dailyLimit ? [own, ...this.reads.values()] : [own]) {
      if (read && 'fault' in read && read.hours > 0) return read.fault;
    }
    const inDay = policy.dailyLimit && this.unreadableInDay();
    if (inDay || !contract || !own || 'fault' in own) return inDay;
    const { unreadable } = own.pasts.get(contract.contractId) ?? {};
    return unreadable && this.firstWithin(cooldownOf(contract, policy).hours, [unreadable]);
  }

  private unreadableInDay(): Fault | undefined {
    const all = [...this.reads.values()].flatMap((read) => ('fault' in read ? [] : read.unreadable));
    return this.firstWithin(DAY_HOURS, all);
  }

  private firstWithin(hours: number, unreadable: readonly Unreadable[]): Fault | undefined {
    return within(hours, unreadable, this.context.network.ledger.now())[0]?.fault;
  }

  private async catchUpOn(party: string, hours: number, view: View): Promise<void> {
    const last = this.reads.get(party);
    const usable = last && last.hours >= hours ? last : undefined;
    if (usable && ('fault' in usable || usable.offset === view.offset)) return;
    // A later read asks only for what is new, or a busy contract would have changed again by its end.
    const after = usable && usable.hours > 0 && usable.offset < view.offset ? usable : undefined;
    const pasts = new Map<string, Gathered>();
    const ago = (period: number): number => this.context.network.ledger.now() - periodMs(period);
    const needed = Math.max(hours, after?.hours ?? 0);
    try {
      const wholeFrom = await this.context.network.history.read({
        ...view,
        party,
        after,
        since: ago(Math.max(needed, REPEAT_HOURS)),
        neededSince: ago(needed),
        glance: hours === 0 && !after,
        worthLookup: after ? undefined : ({ purpose, after }) => purpose !== 'bill' && after !== undefined,
        onChange: (change) => gather(change, pasts),
      });
      const contracts = view.holdings.find((each) => each.party === party)?.contracts ?? [];
      const read = { hours, wholeFrom, ...after, offset: view.offset, contracts };
      const all = after ? joined(pasts, after.pasts) : pasts;
      const unreadable = [...all.values()].flatMap((past: ReadPast) => past.unreadable ?? []);
      this.reads.set(party, { ...read, pasts: all, unreadable });
    } catch (error) {
      const fault = asFault(error);
      const unreadable = `The history of ${shortParty(party)} cannot be read`;
      const message = `${unreadable}, so no top-up under a cooldown or MAX_AMULET_PER_DAY is made. ${fault.message}`;
      this.reads.set(party, { hours, fault: fault.with({}, message) });
      if (hours === 0)
        this.context.log.info(`${unreadable}, so a repeated top-up gets no warning. ${fault.message}`);
    }
  }
}

/** Takes in a contract's changes, newest first. */
function gather(change: Change, pasts: Map<string, Gathered>): void {
  const { contractId, time, before, after, automatic } = change;
  const past = pasts.get(contractId) ?? { topUps: [], newTerms: [], charged: NO_CC, earliestId: undefined };
  pasts.set(contractId, past);
  past.earliestId = before?.contractId;
  const text = changedTerms(change);
  if (text && past.newTerms.length < MAX_NEW_TERMS) past.newTerms.push({ time, text });
  if (past.topUps.length === 0) past.charged = past.charged.plus(chargeOf(change));
  if (!automatic || !after) return;

  if (!before || !isDeposit(before) || !isDeposit(after)) {
    const what = `The amount of the top-up of ${label(after)} on ${inUtc(time)} cannot be read`;
    const message = `${what}, so a limit that covers it allows no top-up. Upgrade this tool.`;
    past.unreadable ??= { time, fault: new Fault(message, { code: 'UNREADABLE_TOP_UP', action: 'stop' }) };
    return;
  }
  const added = after.locked.minus(before.locked);
  if (added.positive) past.topUps.push({ time, added, before });
}

/** Each contract's past from an earlier read, under the id that the contract has now. */
function joined(newer: ReadonlyMap<string, Gathered>, older: PartyRead['pasts']): Map<string, ReadPast> {
  const pasts = new Map(older);
  for (const [contractId, { earliestId = '', topUps, charged, newTerms, unreadable }] of newer) {
    const earlier: ReadPast = older.get(earliestId) ?? { topUps: [], newTerms: [], charged: NO_CC };
    pasts.delete(earliestId);
    pasts.set(contractId, {
      topUps: [...topUps, ...earlier.topUps],
      charged: topUps.length > 0 ? charged : charged.plus(earlier.charged),
      newTerms: [...newTerms, ...earlier.newTerms].slice(0, MAX_NEW_TERMS),
      unreadable: unreadable ?? earlier.unreadable,
    });
  }
  return pasts;
}
