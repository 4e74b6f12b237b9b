// Reads this program's recent top-ups from the ledger, for the cooldown, the daily limit and the warning of a repeat.
import type { Logger } from 'pino';
import type { Network } from '../canton/network.ts';
import type { Query } from '../canton/state/active-contracts.ts';
import type { Lookup } from '../canton/updates/earlier-versions.ts';
import type { Config } from '../config/config.ts';
import type { Change } from '../deposits/contracts/change.ts';
import type { Contract, Holdings } from '../deposits/contracts/deposit.ts';
import { type Cooldown, cooldownOf } from '../deposits/limits/cooldown.ts';
import {
  DAY_HOURS,
  type PartyHistory,
  type Payment,
  periodMs,
  type RecentHistory,
  REPEAT_HOURS,
  within,
} from '../deposits/limits/recent-history.ts';
import { asFault, type Fault, passingStop } from '../net/fault.ts';
import { withTimeLimit } from '../net/retry.ts';
import { shortParty } from '../text/printable.ts';
import { addChange, joinPasts, mayCount, type Pasts, type UnreadableTopUp } from './pasts.ts';

/** One party's history, up to `offset`. `contracts` are the versions that were active there. */
interface PartyRead extends PartyHistory {
  readonly offset: number;
  readonly contracts: readonly Contract[];
  readonly pasts: Pasts;
  /** Those of all its pasts. */
  readonly unreadable: readonly UnreadableTopUp[];
}

interface FailedRead {
  /** The longest limit that it was to serve. */
  readonly hours: number;
  readonly fault: Fault;
}

export interface LedgerAtOffset extends Omit<Query, 'party'> {
  readonly holdings: readonly Holdings[];
}

export class RecentTopUps {
  /** A party is in at most one of these. */
  private readonly reads = new Map<string, PartyRead>();
  private readonly failures = new Map<string, FailedRead>();

  constructor(private readonly context: { config: Config; network: Network; log: Logger }) {}

  /** Reads what top-ups under these cooldowns need, as far as it has not been read yet. A failure is kept, not thrown. */
  async catchUp(cooldowns: readonly Cooldown[], ledger: LedgerAtOffset): Promise<void> {
    // Renewals, and top-ups under no limit, must get their turn however slow the history is.
    const timeMs = this.context.config.runTimeoutMs / 2;
    const tooSlow = passingStop('HISTORY_TIMEOUT', 'It took more than half of RUN_TIMEOUT_SECONDS.');
    const needed = [...this.hoursNeeded(cooldowns)];
    await withTimeLimit(timeMs, tooSlow, ledger.signal, (signal) =>
      Promise.all(needed.map(([party, hours]) => this.catchUpOn(party, hours, { ...ledger, signal }))),
    );
  }

  /** What is known at an offset, or without one as last read. `own` is this run's payments, by the version consumed. */
  history(offset: number | undefined, own: ReadonlyMap<string, Payment> = new Map()): RecentHistory {
    const byParty = new Map(
      [...this.reads].filter(([, read]) => offset === undefined || read.offset === offset),
    );
    const payments = new Map<string, Payment>();
    for (const { pasts } of byParty.values())
      for (const { topUps } of pasts.values())
        for (const topUp of topUps) payments.set(topUp.before.contractId, topUp);
    // The run knows more of its own: what each took from the wallet beyond the deposit's gain.
    for (const [id, payment] of own)
      if (!payments.get(id)?.added.above(payment.added)) payments.set(id, payment);
    const everyPartyRead = this.context.config.parties.every((party) => byParty.has(party));
    const dayIsKnown = everyPartyRead && !this.unreadableInDay();
    const asOf = this.context.network.clock.earliest();
    return { asOf, byParty, payments: dayIsKnown ? [...payments.values()] : undefined };
  }

  /** Why the history that a limit needs is unknown: the contract's own, or under the daily limit any party's. */
  faultFor(party: string, contract?: Contract): Fault | undefined {
    const { dailyLimit } = this.context.config.policy;
    const failures = [this.failures.get(party), ...(dailyLimit ? this.failures.values() : [])];
    return (
      failures.find((failure) => failure && failure.hours > 0)?.fault ??
      (dailyLimit && this.unreadableInDay()) ??
      (contract && this.unreadableInCooldown(contract))
    );
  }

  /** By party. The daily limit needs every party's last day. */
  private hoursNeeded(cooldowns: readonly Cooldown[]): Map<string, number> {
    const { parties, policy } = this.context.config;
    const needed = new Map(policy.dailyLimit ? parties.map((party) => [party, DAY_HOURS]) : []);
    for (const { party, hours } of cooldowns) needed.set(party, Math.max(needed.get(party) ?? 0, hours));
    return needed;
  }

  private unreadableInDay(): Fault | undefined {
    return this.firstWithin(
      DAY_HOURS,
      [...this.reads.values()].flatMap((read) => read.unreadable),
    );
  }

  private unreadableInCooldown(contract: Contract): Fault | undefined {
    const { party, hours } = cooldownOf(contract, this.context.config.policy);
    const unreadable = this.reads.get(party)?.pasts.get(contract.contractId)?.unreadable;
    return unreadable && this.firstWithin(hours, [unreadable]);
  }

  private firstWithin(hours: number, topUps: readonly UnreadableTopUp[]): Fault | undefined {
    return within(hours, topUps, { asOf: this.context.network.clock.earliest() })[0]?.fault;
  }

  private async catchUpOn(party: string, hours: number, ledger: LedgerAtOffset): Promise<void> {
    const failure = this.failures.get(party);
    if (failure && failure.hours >= hours) return;
    const last = this.reads.get(party);
    const longEnough = last && last.hours >= hours ? last : undefined;
    if (longEnough?.offset === ledger.offset) return;
    // A later read asks only for what is new, or a busy contract would have changed again by its end.
    const canContinue = longEnough && longEnough.hours > 0 && longEnough.offset < ledger.offset;
    try {
      this.reads.set(party, await this.read(party, hours, ledger, canContinue ? longEnough : undefined));
      this.failures.delete(party);
    } catch (error) {
      this.noteFailure(party, hours, asFault(error));
    }
  }

  private async read(
    party: string,
    hours: number,
    ledger: LedgerAtOffset,
    earlier: PartyRead | undefined,
  ): Promise<PartyRead> {
    const { network } = this.context;
    const ago = (period: number): number => network.clock.earliest() - periodMs(period);
    const hoursNeeded = earlier?.hours ?? hours;
    const newer: Pasts = new Map();
    const neededSince = ago(hoursNeeded);
    const contracts = ledger.holdings.find((each) => each.party === party)?.contracts ?? [];
    const lateStart = await network.history.read({
      ...ledger,
      party,
      contracts,
      after: earlier,
      since: ago(Math.max(hoursNeeded, REPEAT_HOURS)),
      neededSince,
      bestEffort: hoursNeeded === 0,
      // A later read is joined to the earlier one by each contract's first change, so none may be left out.
      lookupFor: (change) =>
        earlier ? 'needed' : lookupFor(change, hoursNeeded > 0 ? neededSince : Infinity),
      onChange: (change, lookupFault) => addChange(newer, change, lookupFault),
    });
    const pasts = earlier ? joinPasts(newer, earlier.pasts) : newer;
    return {
      hours: hoursNeeded,
      lateStart: earlier?.lateStart ?? lateStart,
      offset: ledger.offset,
      contracts,
      pasts,
      unreadable: [...pasts.values()].flatMap((past) => past.unreadable ?? []),
    };
  }

  private noteFailure(party: string, hours: number, fault: Fault): void {
    const unreadable = `The history of ${shortParty(party)} cannot be read`;
    const message = `${unreadable}, so no top-up under a cooldown or MAX_AMULET_PER_DAY is made. ${fault.message}`;
    this.reads.delete(party);
    this.failures.set(party, { hours, fault: fault.with({}, message) });
    if (hours === 0)
      this.context.log.info(`${unreadable}, so a repeated top-up gets no warning. ${fault.message}`);
  }
}

/** What no limit counts serves only a message. A bill that no top-up in the period precedes is in no message either. */
function lookupFor(change: Change, countedSince: number): Lookup {
  if (change.purpose === 'bill' || !change.after) return 'skipped';
  return mayCount(change) && change.time >= countedSince ? 'needed' : 'optional';
}
