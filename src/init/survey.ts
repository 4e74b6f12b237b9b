// What `init` can learn from a connection: who pays, for what, at which price, and what that has cost. It only reads.
import { lacksActAs } from '../canton/errors/sentences.ts';
import type { Ledger } from '../canton/ledger.ts';
import type { Network } from '../canton/network.ts';
import { PartyReader } from '../canton/state/party-reader.ts';
import { type Config, switchOf } from '../config/config.ts';
import type { Price } from '../deposits/amount.ts';
import {
  type Deposit,
  type Holdings,
  isDeposit,
  type Kind,
  KIND_WORDS,
  KINDS,
  label,
} from '../deposits/contracts/deposit.ts';
import type { RatedAccount } from '../history/runways.ts';
import { readStatement } from '../history/statement.ts';
import { asFault, Fault } from '../net/fault.ts';
import { allFaults } from '../outcome/outcome.ts';
import { describeLateStart } from '../outcome/sentences/history.ts';
import { listed } from '../text/printable.ts';

const PAST_DAYS = 30;

export interface Survey {
  readonly parties: readonly string[];
  /** Those whose packages the participant has. */
  readonly kinds: readonly Kind[];
  readonly deposits: readonly Deposit[];
  readonly price: Price | undefined;
  /** Empty where the history cannot be read. */
  readonly accounts: readonly RatedAccount[];
  /** False only where the participant has no such route. */
  readonly servesHistory: boolean;
  /** What could not be learnt, and what follows from that. */
  readonly gaps: readonly string[];
}

interface Context {
  readonly config: Config;
  readonly network: Network;
  readonly signal: AbortSignal;
}

/** Throws if no party can be read. */
export async function survey(kinds: readonly Kind[], context: Context): Promise<Survey> {
  const { config, network, signal } = context;
  const gaps = KINDS.filter((kind) => !kinds.includes(kind)).map(
    (kind) => `${switchOf(kind)} is false, so these files leave every ${KIND_WORDS[kind]} alone.`,
  );
  const offset = await network.ledger.end(signal);
  const reader = new PartyReader(network.ledger, kinds, () => undefined, 'readAs');
  const all: Holdings[] = [];
  for (const party of await partiesToRead(context, gaps)) all.push(await reader.read(party, offset, signal));

  const paying = all.filter(({ contracts }) => contracts.length > 0);
  const parties = (config.parties.length > 0 || paying.length === 0 ? all : paying).map(({ party }) => party);
  const contracts = paying.flatMap((each) => each.contracts);
  const unreadable = contracts.filter((contract) => !isDeposit(contract)).map(label);
  if (contracts.length === 0)
    gaps.push('There is no contract yet. Run init again once there is, to bound its fees.');
  if (unreadable.length > 0)
    gaps.push(`These cannot be read, so nothing is sized for them: ${listed(unreadable)}.`);

  const round = await network.scan.openRound(config.roundOpenForMs, signal).catch((error: unknown) => {
    gaps.push(`There is no price, so no fee could be turned into coin. ${asFault(error).message}`);
    return undefined;
  });
  const statement = await readStatement({ ...context, parties, days: PAST_DAYS });
  signal.throwIfAborted();
  const historyFault = allFaults(statement)[0]?.fault;
  if (historyFault)
    gaps.push(`The history cannot be read, so charges were not measured. ${historyFault.message}`);
  gaps.push(...statement.warnings.map(describeLateStart));
  const accounts = statement.accounts.filter(
    ({ ended, contract }) => !ended && kinds.includes(contract.kind),
  );
  return {
    parties,
    kinds: reader.kinds,
    // A bill between the two reads would keep a contract from finding its account.
    deposits: (historyFault ? contracts : accounts.map(({ contract }) => contract)).filter(isDeposit),
    price: round?.price,
    accounts,
    servesHistory: historyFault?.code !== 'NO_HISTORY',
    gaps,
  };
}

async function partiesToRead(
  { config, network, signal }: Context,
  gaps: string[],
): Promise<readonly string[]> {
  const rights = await rightsOfUser(network, signal).catch((error: unknown) => asFault(error));
  const named = config.parties;
  if (rights instanceof Fault) {
    if (named.length > 0) return named;
    throw rights.with(
      {},
      `The user's parties cannot be listed, so set ISSUER to the one that pays. ${rights.message}`,
    );
  }
  if (!rights.anyParty)
    gaps.push(...named.filter((party) => !rights.parties.includes(party)).map(lacksActAs));
  const parties = named.length > 0 ? named : rights.parties;
  if (parties.length > 0) return parties;
  const message = rights.anyParty
    ? 'The user may act for any party, so set ISSUER to the one that pays.'
    : "The user may act for no party. Have the participant's operator grant it actAs for the one that pays.";
  throw new Fault(message, { code: 'NO_PARTY', action: 'stop' });
}

async function rightsOfUser({ ledger }: Network, signal: AbortSignal): ReturnType<Ledger['actAs']> {
  const { id, fault } = await ledger.user(signal);
  if (id === undefined) throw asFault(fault);
  return ledger.actAs(id, signal);
}
