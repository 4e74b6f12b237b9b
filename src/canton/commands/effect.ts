// What a command's transaction does to its deposit and to the payer's coin, be it rehearsed or committed.

import * as z from 'zod/mini';
import { type Cc, NO_CC, sum } from '../../deposits/amount.ts';
import type { CoinMoves, Effect, NewLock } from '../../deposits/check.ts';
import {
  balanceOf,
  type Coin,
  type Deposit,
  type Holdings,
  idsOf,
  isDeposit,
} from '../../deposits/contracts/deposit.ts';
import { earliestEndOf } from '../../deposits/contracts/locks.ts';
import { timeValue } from '../daml-values.ts';
import { type CreatedEvent, HoldingsBuilder } from '../state/holdings-builder.ts';
import { AMULET, LOCKED_AMULET, templateOf } from '../templates.ts';
import { consumedBy, type TopUpCommand } from './top-up-command.ts';

export type ArchivedEvent = Pick<CreatedEvent, 'contractId' | 'templateId' | 'packageName'>;

/** The events that the payer sees. A contract that is in both lists lives only within the transaction. */
export interface TransactionEvents {
  readonly archived: readonly ArchivedEvent[];
  readonly created: readonly CreatedEvent[];
}

export interface CommandEffect extends Effect {
  readonly coin: CoinMoves;
  readonly archived: ReadonlySet<string>;
  /** These two are the inputs of later steps. */
  readonly change: Coin | undefined;
  readonly locks: Holdings['locks'];
}

const lockSchema = z.object({ lock: z.object({ holders: z.array(z.string()), expiresAt: timeValue }) });

export function effectOf(events: TransactionEvents, command: TopUpCommand): CommandEffect {
  const { deposit } = command;
  const archived = new Set(idsOf(events.archived));
  const made = new HoldingsBuilder(deposit.party, [deposit.kind]);
  const created = events.created.filter(({ contractId }) => !archived.has(contractId));
  for (const event of created) made.add(event);

  const successor =
    made.contracts.find(isDeposit) ?? (archived.has(deposit.contractId) ? undefined : deposit);
  // The successor may keep an old lock beside a new one.
  const kept = deposit.lockedCoinIds.filter((id) => !archived.has(id));
  const locks = new Map([...kept.map((id) => [id, command.locks.get(id)] as const), ...made.locks]);
  const change = made.coins
    .filter(({ dso }) => dso === deposit.dso)
    .sort((a, b) => b.amount.compare(a.amount));
  const spent = command.coins.filter(({ contractId }) => archived.has(contractId));

  return {
    successor,
    lockEndsAt: successor && earliestEndOf(successor, { locks }),
    coin: {
      fromWallet: balanceOf(spent, deposit.dso).minus(balanceOf(change, deposit.dso)),
      // An old lock that cannot be read is taken to hold what the deposit shows.
      lockedBefore: coinInLocks(deposit, command.locks).atLeast(deposit.locked),
      lockedAfter: successor ? coinInLocks(successor, locks) : NO_CC,
      spendsOtherCoin: spendsOtherCoin(events, command),
    },
    newLocks: created.filter((event) => templateOf(event) === LOCKED_AMULET).map(newLockOf),
    archived,
    change: change[0],
    locks,
  };
}

function newLockOf({ createArgument }: CreatedEvent): NewLock | undefined {
  const lock = lockSchema.safeParse(createArgument).data?.lock;
  return lock && { holders: lock.holders, endsAt: lock.expiresAt };
}

function coinInLocks({ lockedCoinIds, dso }: Deposit, locks: Holdings['locks']): Cc {
  const coins = [...new Set(lockedCoinIds)].flatMap((id) => locks.get(id)?.coin ?? []);
  return sum(coins.filter((coin) => coin.dso === dso).map((coin) => coin.amount));
}

function spendsOtherCoin({ archived, created }: TransactionEvents, command: TopUpCommand): boolean {
  const expected = new Set([...consumedBy(command), ...idsOf(created)]);
  const coins = archived.filter((event) => [AMULET, LOCKED_AMULET].includes(templateOf(event)));
  return coins.some(({ contractId }) => !expected.has(contractId));
}
