// Small values for testing the parts of a run without a ledger. They are typed, so they keep up with the source.
import type { Completion } from '../../src/canton/commands/completions.ts';
import { commandIdFor, type TopUpCommand } from '../../src/canton/commands/top-up-command.ts';
import { cc, NO_CC } from '../../src/deposits/amount.ts';
import type { Coin, Contract, Deposit, Holdings } from '../../src/deposits/contracts/deposit.ts';
import type { Step } from '../../src/deposits/funding/steps.ts';
import type { Decision } from '../../src/deposits/plan.ts';
import { Fault } from '../../src/net/fault.ts';
import type { Submission } from '../../src/run/record/submission.ts';
import { track, type TrackedContract } from '../../src/run/record/tracked-contract.ts';

export const PARTY = 'acme::1220';

/** `gold-1` and `gold-2` are two versions of one contract. */
export function deposit(contractId: string, locked = '250'): Deposit {
  const [name = ''] = contractId.split('-');
  return {
    kind: 'CredentialBilling',
    party: PARTY,
    contractId,
    name,
    lineage: name,
    dso: 'dso',
    locked: cc(locked),
    accrued: NO_CC,
    lockedCoinIds: [],
    lockHolders: 2,
    failing: false,
    dailyFee: undefined,
    periodMinutes: 1440,
    billedUntil: undefined,
    cap: undefined,
    needsUserService: false,
    clearableAt: undefined,
    unbalanced: false,
  };
}

export const coin = (contractId: string, amount = '5000'): Coin => ({
  contractId,
  dso: 'dso',
  amount: cc(amount),
});

export const read = (contracts: Contract[], coins: Coin[] = []): Holdings => ({
  party: PARTY,
  contracts,
  coins,
  userServices: [],
  locks: new Map(),
});

let serial = 0;

/** A top-up in one step. */
export function submission(target: Deposit | TrackedContract, coins: Coin[], amount = '1000'): Submission {
  const tracked = 'current' in target ? target : track(target, 10);
  const [current, added] = [tracked.current as Deposit, cc(amount)];
  const after = current.locked.plus(added);
  const step: Step = {
    deposit: current,
    inputs: coins,
    added,
    cost: added,
    fees: NO_CC,
    after,
    previous: undefined,
    change: NO_CC,
    amountUsd: undefined,
  };
  const decision: Decision = {
    contract: current,
    limits: undefined,
    verdict: { state: 'due', deposit: current, ceiling: after, floor: after },
    sideReasons: [],
    needs: added,
    steps: [step],
    shortfall: [],
  };
  const command: TopUpCommand = {
    deposit: current,
    raise: step,
    coins,
    locks: new Map(),
    userServiceId: undefined,
    rules: disclosure('rules'),
    round: disclosure('round'),
    submissionId: `s${serial++}`,
  };
  return { tracked, decision, step, command, offset: 10, claim: step, lack: added };
}

const disclosure = (contractId: string): TopUpCommand['rules'] => ({
  contractId,
  templateId: contractId,
  createdEventBlob: '',
  synchronizerId: '',
});

export const completion = ({ command }: Submission, more: Partial<Completion> = {}): Completion => ({
  commandId: commandIdFor(command),
  submissionId: command.submissionId,
  offset: 11,
  updateId: more.rejection ? undefined : 'update',
  rejection: undefined,
  ...more,
});

type Details = ConstructorParameters<typeof Fault>[1];

export const fault = (action: Details['action'], more?: Partial<Details>): Fault =>
  new Fault('It failed.', { code: 'CODE', action, ...more });
export const TIMEOUT = fault('unknown', { traits: ['undecided'] });
