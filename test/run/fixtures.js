// Small values for testing the parts of a run without a ledger.
import { Fault } from '../../src/net/fault.ts';
import { commandIdFor } from '../../src/canton/commands/top-up-command.ts';
import { cc } from '../../src/deposits/amount.ts';
import { track } from '../../src/run/record/tracked-contract.ts';

export const PARTY = 'acme::1220';

/** `gold-1` and `gold-2` are two versions of one contract. */
export const deposit = (contractId, locked = '250') => ({
  kind: 'CredentialBilling',
  party: PARTY,
  contractId,
  lineage: contractId.split('-')[0],
  locked: cc(locked),
  lockedCoinIds: [],
});

export const coin = (contractId, amount = '5000') => ({ contractId, dso: 'dso', amount: cc(amount) });

export const read = (contracts, coins = []) => ({
  party: PARTY,
  contracts,
  coins,
  userServices: [],
  locks: new Map(),
});

let serial = 0;

/** A top-up in one step. `target` is a deposit, or a tracked contract. */
export function submission(target, coins, added = '1000') {
  const tracked = target.current ? target : track(target, 10);
  const { current } = tracked;
  const step = {
    deposit: current,
    inputs: coins,
    added: cc(added),
    cost: cc(added),
    fees: cc('0'),
    after: current.locked.plus(cc(added)),
  };
  const [rules, round] = [{ contractId: 'rules' }, { contractId: 'round' }];
  const command = { deposit: current, raise: step, coins, rules, round, submissionId: `s${serial++}` };
  return { tracked, decision: { steps: [step] }, step, command, offset: 10, claim: step, lack: step.added };
}

export const completion = ({ command }, more) => ({
  commandId: commandIdFor(command),
  submissionId: command.submissionId,
  offset: 11,
  updateId: more?.rejection ? undefined : 'update',
  ...more,
});

export const fault = (action, more) => new Fault('It failed.', { code: 'CODE', action, ...more });
export const TIMEOUT = fault('unknown', { traits: ['undecided'] });
