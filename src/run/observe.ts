import { ON_LEDGER, packageOf } from '../canton/templates.ts';
import { balanceOf, type Holdings, label } from '../deposits/deposit.ts';
import { asFault, Fault } from '../net/fault.ts';
import { backoffMs, READ_RETRIES, sleep } from '../net/retry.ts';
import { shortParty } from '../text/printable.ts';
import type { RunContext } from './context.ts';
import { follow } from './entries.ts';
import { settle } from './settle.ts';
import type { RunState } from './state.ts';

const MISSING_PACKAGE = ['PACKAGE_NAMES_NOT_FOUND', 'NO_TEMPLATES_FOR_PACKAGE_NAME_AND_QUALIFIED_NAME'];

/** Brings the state up to date: every party at one ledger offset, and the rounds. */
export async function observe(state: RunState, context: RunContext): Promise<void> {
  const [snapshot] = await Promise.all([readSettled(state, context), readRounds(state, context)]);
  for (const holdings of snapshot) take(holdings, state, context);
}

async function readRounds(state: RunState, { network, signal }: RunContext): Promise<void> {
  try {
    state.rounds = await network.scan.rounds(signal);
    state.scanFault = undefined;
  } catch (error) {
    state.scanFault = asFault(error);
  }
}

/** Reads until the ledger no longer lists what it has already called dead, or a few times. */
async function readSettled(state: RunState, context: RunContext): Promise<Holdings[]> {
  const { config, network, signal } = context;
  for (let retry = 0; ; retry++) {
    state.offset = await network.ledger.end(signal);
    const parties = config.parties.filter((party) => !state.refusalOf(party));
    const reads = await Promise.all(parties.map((party) => readParty(party, state, context)));
    const snapshot = reads.filter((holdings) => holdings !== undefined);
    await Promise.all(snapshot.map((holdings) => settle(holdings, state, context)));
    if (retry === READ_RETRIES || !snapshot.some((holdings) => listsDead(holdings, state.dead)))
      return snapshot;
    await sleep(backoffMs(config.backoff, retry), signal);
  }
}

async function readParty(party: string, state: RunState, context: RunContext): Promise<Holdings | undefined> {
  const { network, signal, log } = context;
  for (;;) {
    const { kinds, offset } = state;
    try {
      const holdings = await network.ledger.holdings({ party, kinds, offset, signal });
      if (!state.wallets.has(party)) for (const defect of holdings.defects) log.warn({ party }, defect);
      return holdings;
    } catch (error) {
      const fault = asFault(error);
      if (signal.aborted || (fault.is('credentials') && !fault.is('one-party'))) throw fault;
      if (!MISSING_PACKAGE.includes(fault.code)) {
        state.problems.push({ party, fault });
        return undefined;
      }
      dropMissingKinds(fault, state);
      if (state.kinds.length === kinds.length) throw fault;
    }
  }
}

/** One unknown package fails a whole read, so the other kind is read without it. */
function dropMissingKinds(fault: Fault, state: RunState): void {
  const missing = state.kinds.filter((kind) => fault.names(packageOf(ON_LEDGER[kind].template)));
  if (missing.length === state.kinds.length) return;
  state.kinds = state.kinds.filter((kind) => !missing.includes(kind));
  for (const kind of missing) {
    const message = `${kind} is left out: the participant lacks ${packageOf(ON_LEDGER[kind].template)}.`;
    state.problems.push({ party: undefined, fault: fault.with({}, `${message} ${fault.message}`) });
  }
}

function listsDead(holdings: Holdings, dead: ReadonlySet<string>): boolean {
  return (
    dead.size > 0 &&
    ([...holdings.contracts, ...holdings.coins, ...holdings.userServices].some((item) =>
      dead.has(item.contractId),
    ) ||
      [...holdings.lockedCoinIds].some((id) => dead.has(id)))
  );
}

function take(listed: Holdings, state: RunState, { log, story }: RunContext): void {
  const { party, contracts } = listed;
  if (contracts.some(({ contractId }) => state.replaced.has(contractId))) {
    // Planning from it would count coin that this run has spent.
    const message = 'The ledger still lists a contract version that a top-up has replaced.';
    const fault = new Fault(message, { code: 'STALE_READ', action: 'stop', traits: ['passing'] });
    state.problems.push({ party, fault });
    return;
  }
  const alive = ({ contractId }: { contractId: string }): boolean => !state.dead.has(contractId);
  const holdings = {
    party,
    contracts,
    coins: listed.coins.filter(alive),
    userServices: listed.userServices.filter(alive),
    lockedCoinIds: new Set([...listed.lockedCoinIds].filter((contractId) => alive({ contractId }))),
  };
  const balance = balanceOf(holdings.coins, state.rounds[0]?.dso);
  const wallet = state.wallets.get(party);
  if (!wallet && contracts.length === 0) {
    log.warn({ party }, `${shortParty(party)} pays for no ${state.kinds.join(' or ')}. Is ISSUER right?`);
  }
  state.wallets.set(party, { before: balance, ...wallet, holdings, balance });

  const entries = state.entries.filter((entry) => entry.contract.party === party);
  const { fresh, ended } = follow(entries, contracts);
  for (const entry of ended) story.info({ party }, `${label(entry.contract)} has ended during the run.`);
  for (const entry of ended.filter(({ added }) => added.positive)) entry.phase = 'done';
  const dropped = new Set(ended.filter(({ added }) => !added.positive));
  state.entries = state.entries.filter((entry) => !dropped.has(entry)).concat(fresh);
}
