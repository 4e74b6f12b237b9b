import type { OpenRound } from '../canton/scan-proxy.ts';
import type { Commit, TopUpCommand } from '../canton/top-up-command.ts';
import { type Cc, NO_CC, type Price } from '../deposits/amount.ts';
import type { Deposit, Holdings, Kind } from '../deposits/deposit.ts';
import type { Step } from '../deposits/steps.ts';
import type { Fault } from '../net/fault.ts';
import type { Entry } from './entries.ts';

export interface Submission {
  readonly entry: Entry;
  readonly step: Step;
  readonly command: TopUpCommand;
  /** A ledger offset from before it was sent. */
  readonly offset: number;
  /** Present on the last step of a top-up. */
  readonly finish: { readonly shortfall: string | undefined } | undefined;
}

/** A submission that ended in an error. It stays open until the ledger shows what became of it. */
export interface Attempt extends Submission {
  readonly fault: Fault;
  /** Since when the ledger is believed to be working on it. */
  undecidedSince: number | undefined;
}

export interface Wallet {
  holdings: Holdings;
  readonly before: Cc;
  balance: Cc;
  /** What all due deposits needed when the run first planned. */
  needed?: Cc;
}

export interface Problem {
  readonly party: string | undefined;
  readonly fault: Fault;
}

/** All that one run knows. Nothing of it outlives the run. */
export class RunState {
  /** Most urgent first, as of the first plan. */
  entries: Entry[] = [];
  readonly wallets = new Map<string, Wallet>();
  offset = 0;
  rounds: readonly OpenRound[] = [];
  price: Price | undefined;
  /** Why `rounds` may be out of date. */
  scanFault: Fault | undefined;

  readonly attempts = new Set<Attempt>();
  /** Ids that this run has consumed, or that the ledger has called archived. */
  readonly dead = new Set<string>();
  /** The contract versions that this run's commits have replaced. */
  readonly replaced = new Set<string>();
  readonly prematureRounds = new Map<string, number>();
  retriesUsed = 0;
  /** What counts against the run's limit, apart from open attempts. */
  locked = NO_CC;
  trafficBytes: number | undefined;

  /** What failed without ending the run. */
  readonly problems: Problem[] = [];
  /** What the run is waiting for, to be told if its time runs out. */
  awaited: string | undefined;
  stop: Fault | undefined;

  constructor(public kinds: readonly Kind[]) {}

  refusalOf(party: string): Fault | undefined {
    return this.problems.find((problem) => problem.party === party)?.fault;
  }

  /** Books a commit. Without the successor and the cost as the ledger gave them, the plan's figures stand. */
  credit(submission: Submission, commit: Commit, successor?: Deposit, cost = submission.step.cost): void {
    const { entry, step, command, finish } = submission;
    const { deposit } = command;
    const after = successor ?? { ...deposit, locked: step.after, failing: false };
    const added = after.locked.minus(deposit.locked);
    entry.contract = after;
    entry.added = entry.added.plus(added);
    entry.phase = finish ? 'done' : 'begun';
    entry.shortfall = finish?.shortfall;
    entry.failures = 0;
    if (commit.updateId) entry.updateIds.push(commit.updateId);

    this.locked = this.locked.plus(added);
    if (commit.trafficBytes !== undefined) this.trafficBytes = (this.trafficBytes ?? 0) + commit.trafficBytes;
    const wallet = this.wallets.get(deposit.party);
    if (wallet) wallet.balance = wallet.balance.minus(cost);
    for (const id of consumedBy(command)) this.dead.add(id);
    this.replaced.add(deposit.contractId);
    for (const attempt of this.attempts) {
      if (attempt.command.deposit.contractId === deposit.contractId) this.attempts.delete(attempt);
    }
  }

  /** Takes in what an error says of the contract, its inputs and the run. */
  learn({ entry, command }: Submission, fault: Fault, ledgerTime: number): void {
    entry.fault = fault;
    if (fault.is('dead-input')) {
      const used = [...consumedBy(command), command.rules.contractId, command.round.contractId];
      if (command.userServiceId) used.push(command.userServiceId);
      for (const id of used) if (fault.names(id)) this.dead.add(id);
    }
    if (fault.is('premature-round')) this.prematureRounds.set(command.round.contractId, ledgerTime);
    if (fault.is('locked-input')) {
      // An earlier submission that seemed lost may be what locks the coin.
      const coins = new Set(command.coins.map((coin) => coin.contractId));
      for (const attempt of this.attempts) {
        if (attempt.command.coins.some((coin) => coins.has(coin.contractId)))
          attempt.undecidedSince ??= Date.now();
      }
    }
    if (fault.is('repeatable')) entry.hopelessCommand = fingerprint(command);
    if (fault.action === 'blocked' && entry.phase !== 'done') entry.phase = 'rejected';
    if (fault.action !== 'stop') return;
    const { party } = command.deposit;
    if (!fault.is('one-party')) this.stop ??= fault;
    else if (!this.refusalOf(party)) this.problems.push({ party, fault });
  }
}

function consumedBy({ deposit, coins }: TopUpCommand): string[] {
  return [deposit.contractId, ...deposit.lockedCoinIds, ...coins.map((coin) => coin.contractId)];
}

export function fingerprint(command: TopUpCommand): string {
  const { round, rules, raise } = command;
  return [...consumedBy(command), round.contractId, rules.contractId, raise.after.toString()].join();
}
