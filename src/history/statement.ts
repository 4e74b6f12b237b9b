// Reads what the ledger did to every party's deposits over a period. It needs only the right to read.
import type { Network } from '../canton/network.ts';
import { PartyReader } from '../canton/state/party-reader.ts';
import { isLostForGood } from '../canton/updates/earlier-versions.ts';
import type { Config } from '../config/config.ts';
import type { Cc } from '../deposits/amount.ts';
import { KINDS } from '../deposits/contracts/deposit.ts';
import type { LateStart } from '../deposits/limits/recent-history.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { exitFor, worstExit } from '../outcome/exit-codes.ts';
import type { PartyFault } from '../outcome/outcome.ts';
import { Accounts } from './accounts.ts';
import type { Entry } from './entries.ts';
import { type Forecast, forecastOf } from './forecast.ts';
import { type Period, periodOf, type WantedPeriod } from './period.ts';
import { rateAll, type RatedAccount, type Wallet, walletOf } from './runways.ts';

export interface StatementWarning extends LateStart {
  readonly code: 'history-incomplete';
  readonly party: string;
}

/** A party that could not be read to the end is among the faults, and nowhere else. */
export interface Statement extends Period {
  readonly exitCode: number;
  readonly reserve: Cc;
  /** Oldest first. */
  readonly entries: readonly Entry[];
  readonly accounts: readonly RatedAccount[];
  readonly wallets: readonly (Wallet & { readonly forecast?: Forecast | undefined })[];
  readonly warnings: readonly StatementWarning[];
  readonly faults: readonly PartyFault[];
  /** Why nothing could be read. */
  readonly error: Fault | undefined;
}

export type StatementOptions = WantedPeriod & {
  readonly config: Config;
  readonly network: Network;
  readonly signal: AbortSignal;
  /** By default, all that are configured. */
  readonly parties?: readonly string[];
  /** How many days the forecast covers. Without it, there is none. */
  readonly ahead?: number;
  /** Without them, every amount in USD is unknown. */
  readonly withPrices?: boolean;
  readonly onProgress?: (transactions: number, reached: number) => void;
};

type PartyStatement = Pick<Statement, 'accounts' | 'wallets' | 'warnings'>;

export async function readStatement(options: StatementOptions): Promise<Statement> {
  const { config, network, signal, parties = config.parties } = options;
  const { reserve } = config.policy;
  const faults: PartyFault[] = [];
  const fail = (party: string | undefined, error: unknown): undefined =>
    void faults.push({ party, fault: asFault(error) });
  // A kind that this program does not fill still costs coin. One whose package the participant lacks has no contracts.
  const reader = new PartyReader(network.ledger, KINDS, () => undefined, 'readAs');
  const offset = await network.ledger.end(signal).catch((error: unknown) => fail(undefined, error));
  const period = periodOf(options, network.clock.now());

  const read: PartyStatement[] = [];
  for (const party of parties) {
    if (offset === undefined) break;
    try {
      const alreadyHeld = read
        .flatMap(({ accounts }) => accounts)
        .reduce((count, { entries }) => count + entries.length, 0);
      read.push(await readParty(party, { reader, offset, period, alreadyHeld }, options));
    } catch (error) {
      fail(party, error);
    }
  }

  const accounts = read.flatMap((each) => each.accounts);
  const error = read.length === 0 ? faults.at(-1)?.fault : undefined;
  return {
    ...period,
    exitCode: worstExit(faults.map(({ fault }) => exitFor(fault))),
    reserve,
    entries: accounts
      .flatMap((each) => each.entries)
      .sort((a, b) => a.time - b.time || b.recency - a.recency),
    accounts,
    wallets: read.flatMap((each) => each.wallets),
    warnings: read.flatMap((each) => each.warnings),
    faults: faults.filter(({ fault }) => fault !== error),
    error,
  };
}

async function readParty(
  party: string,
  {
    reader,
    offset,
    period,
    alreadyHeld,
  }: { reader: PartyReader; offset: number; period: Period; alreadyHeld: number },
  { config, network, signal, withPrices, onProgress, ahead }: StatementOptions,
): Promise<PartyStatement> {
  const holdings = await reader.read(party, offset, signal);
  const sums = new Accounts(holdings.contracts, period);
  const lateStart = await network.history.read({
    party,
    kinds: reader.kinds,
    offset,
    contracts: holdings.contracts,
    since: period.since,
    alreadyHeld,
    withPrices,
    signal,
    onProgress,
    onChange(change, lookupFault) {
      // A later try may give the whole statement, so none with a gap is given now.
      if (lookupFault && !isLostForGood(lookupFault)) throw lookupFault;
      sums.add(change);
    },
  });
  const accounts = rateAll(sums.all(), holdings, {
    ...period,
    completeFrom: lateStart?.time ?? period.since,
  });
  const wallet = walletOf(holdings, accounts, config.policy.reserve, period);
  const outlook = ahead !== undefined &&
    !period.isOver && { policy: config.policy, now: period.until, days: ahead };
  return {
    accounts,
    wallets: [{ ...wallet, forecast: outlook ? forecastOf(wallet, accounts, outlook) : undefined }],
    warnings: lateStart ? [{ code: 'history-incomplete', party, ...lateStart }] : [],
  };
}
