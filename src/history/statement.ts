// Reads what the ledger did to every party's deposits over a period. It needs only the right to read.
import type { Network } from '../canton/network.ts';
import { PartyReader } from '../canton/state/party-reader.ts';
import type { Config } from '../config/config.ts';
import type { Cc } from '../deposits/amount.ts';
import { DAY_MS } from '../deposits/locks.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { exitFor, worstExit } from '../outcome/exit-codes.ts';
import type { Problem } from '../outcome/outcome.ts';
import { Accounts, type Period, type RatedAccount, type Wallet } from './accounts.ts';
import type { Entry } from './entries.ts';

/** A party that could not be read to the end is among the problems, and nowhere else. */
export interface Statement extends Period {
  readonly exitCode: number;
  readonly reserve: Cc;
  /** Oldest first. */
  readonly entries: readonly Entry[];
  readonly accounts: readonly RatedAccount[];
  readonly wallets: readonly Wallet[];
  readonly problems: readonly Problem[];
  /** Why nothing could be read. */
  readonly error: Fault | undefined;
}

export interface StatementOptions {
  readonly config: Config;
  readonly network: Network;
  readonly days: number;
  readonly signal: AbortSignal;
  readonly onProgress: (transactions: number, reached: number) => void;
}

export async function readStatement(options: StatementOptions): Promise<Statement> {
  const { config, network, days, signal, onProgress } = options;
  const { limits, reserve } = config.policy;
  const problems: Problem[] = [];
  const fail = (party: string | undefined, error: unknown): undefined =>
    void problems.push({ party, fault: asFault(error) });
  const reader = new PartyReader(
    network.ledger,
    [...limits.keys()],
    (fault) => fail(undefined, fault),
    'readAs',
  );
  const offset = await network.ledger.end(signal).catch((error: unknown) => fail(undefined, error));
  const now = network.ledger.now();
  const since = now - days * DAY_MS;

  const read: { accounts: RatedAccount[]; wallet: Wallet; completeFrom: number }[] = [];
  async function readParty(party: string, offset: number): Promise<void> {
    const all = new Accounts(await reader.read(party, offset, signal));
    const query = { party, kinds: reader.kinds, offset, since, signal, onProgress };
    const completeFrom = Math.min(
      now,
      await network.history.read({ ...query, onChange: (each) => all.add(each) }),
    );
    const accounts = all.rated({ since, completeFrom, now });
    read.push({ accounts, wallet: all.wallet(accounts, reserve), completeFrom });
  }
  for (const party of config.parties) {
    if (offset !== undefined) await readParty(party, offset).catch((error: unknown) => fail(party, error));
  }

  const accounts = read.flatMap((each) => each.accounts);
  const error = read.length === 0 ? problems.at(-1)?.fault : undefined;
  return {
    exitCode: worstExit(problems.map(({ fault }) => exitFor(fault))),
    since,
    completeFrom: Math.max(since, ...read.map((each) => each.completeFrom)),
    now,
    reserve,
    entries: accounts
      .flatMap((each) => each.entries)
      .sort((a, b) => a.time - b.time || b.recency - a.recency),
    accounts,
    wallets: read.map((each) => each.wallet),
    problems: problems.filter(({ fault }) => fault !== error),
    error,
  };
}
