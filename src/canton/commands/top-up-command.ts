import { createHash, randomUUID } from 'node:crypto';
import { type Coin, type Deposit, type Holdings, userServiceFor } from '../../deposits/contracts/deposit.ts';
import type { Raise } from '../../deposits/contracts/raise.ts';
import type { Disclosure, OpenRound } from '../scan-proxy.ts';
import { ON_LEDGER } from '../templates.ts';

export interface TopUpCommand {
  /** The version that the command consumes. */
  readonly deposit: Deposit;
  readonly raise: Raise;
  readonly coins: readonly Coin[];
  /** They include those of the deposit. */
  readonly locks: Holdings['locks'];
  readonly userServiceId: string | undefined;
  readonly rules: Disclosure;
  readonly round: Disclosure;
  readonly submissionId: string;
  /** A person has asked for it, so no limit counts it. */
  readonly byHand?: boolean;
}

export function commandFor(
  deposit: Deposit,
  raise: Raise,
  coins: readonly Coin[],
  holdings: Holdings,
  { rules, round }: { readonly rules: Disclosure; readonly round: OpenRound },
): TopUpCommand {
  const userServiceId = deposit.needsUserService ? userServiceFor(deposit, holdings)?.contractId : undefined;
  const { locks } = holdings;
  return {
    deposit,
    raise,
    coins,
    locks,
    userServiceId,
    rules,
    round: round.disclosure,
    submissionId: randomUUID(),
  };
}

export function consumedBy({ deposit, coins }: TopUpCommand): string[] {
  return [deposit.contractId, ...deposit.lockedCoinIds, ...coins.map((coin) => coin.contractId)];
}

/** Equal for two commands that ask the same of the ledger. */
export function fingerprintOf(command: TopUpCommand): string {
  const { round, rules, raise } = command;
  return [...consumedBy(command), round.contractId, rules.contractId, raise.after.toString()].join();
}

/** History tells this program's automatic top-ups by it, those of every release. */
export const COMMAND_ID_PREFIX = 'auto-topup-';
const BY_HAND_PREFIX = 'by-hand-topup-';

export const isOwnCommandId = (commandId: string): boolean =>
  [COMMAND_ID_PREFIX, BY_HAND_PREFIX].some((prefix) => commandId.startsWith(prefix));

/** One id for each contract version, whichever run submits it and however often. */
export function commandIdFor({ deposit, byHand }: TopUpCommand): string {
  return (
    (byHand ? BY_HAND_PREFIX : COMMAND_ID_PREFIX) +
    createHash('sha256').update(deposit.contractId).digest('hex')
  );
}

/** Leaves out the deduplication period, whose default is the longest. Without a `userId`, the token settles it. */
export function submissionBody(command: TopUpCommand, userId?: string): unknown {
  return { commands: { ...commandFields(command), submissionId: command.submissionId, userId } };
}

/** The same command, to be interpreted only. The participant wants every one of these fields. */
export function rehearsalBody(command: TopUpCommand, userId = ''): object {
  const synchronizerId = command.round.synchronizerId || command.rules.synchronizerId;
  const rest = {
    userId,
    readAs: [],
    synchronizerId,
    packageIdSelectionPreference: [],
    verboseHashing: false,
  };
  return { ...commandFields(command), ...rest };
}

function commandFields(command: TopUpCommand): object {
  const { deposit, raise, rules, round } = command;
  const exercise = ON_LEDGER[deposit.kind].topUp({
    ...raise,
    contractId: deposit.contractId,
    userServiceId: command.userServiceId,
    coinCids: command.coins.map((coin) => coin.contractId),
    transferContext: {
      amuletRules: rules.contractId,
      openMiningRound: round.contractId,
      featuredAppRight: null,
    },
  });
  return {
    commandId: commandIdFor(command),
    actAs: [deposit.party],
    commands: [{ ExerciseCommand: exercise }],
    disclosedContracts: [rules, round],
  };
}
