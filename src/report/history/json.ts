// A statement for programs.
import { toUsd } from '../../deposits/amount.ts';
import type { Entry } from '../../history/entries.ts';
import type { Statement } from '../../history/statement.ts';
import { describeLateStart } from '../../outcome/sentences/history.ts';
import { faultsOf, jsonWithList, tenths } from '../json.ts';

export type Fields = Record<string, string | boolean | null>;

export function fieldsOf(entry: Entry): Fields {
  const { contract, event, automatic, change, deposit, note, updateId, price } = entry;
  const time = new Date(entry.time).toISOString();
  return {
    time,
    party: contract.party,
    kind: contract.kind,
    name: contract.name,
    event,
    automatic,
    change: change?.toString() ?? null,
    deposit: deposit?.toString() ?? null,
    note: note ?? null,
    updateId,
    contractId: contract.contractId,
    date: time.slice(0, 'YYYY-MM-DD'.length),
    priceUsd: price?.toString() ?? null,
    changeUsd: change && price ? toUsd(change, price).toString() : null,
  };
}

/** Scripts depend on it: fields may be added, never changed. */
export function historyJson(statement: Statement): Iterable<string> {
  const { exitCode, since, until, accounts, wallets, warnings } = statement;
  const contracts = accounts.map(({ contract: { party, kind, name, contractId }, ...account }) => ({
    ...{ party, kind, name, contractId },
    ended: account.ended,
    start: account.start ?? null,
    deposit: account.deposit ?? null,
    toppedUp: account.toppedUp ?? null,
    received: account.received ?? null,
    charged: account.charged ?? null,
    released: account.released ?? null,
    chargedUsd: account.chargedUsd ?? null,
    chargedPerDay: account.chargedPerDay ?? null,
    runwayDays: tenths(account.runwayDays),
  }));
  const summary = {
    exitCode,
    since: new Date(since),
    until: new Date(until),
    complete: exitCode === 0 && warnings.length === 0,
    contracts,
    wallets: wallets.map(({ party, balance, runwayDays, forecast }) => ({
      party,
      balance,
      runwayDays: tenths(runwayDays),
      toSend: forecast?.toSend ?? null,
      sendBy: forecast?.sendBy === undefined ? null : new Date(forecast.sendBy),
    })),
    warnings: warnings.map((warning) => ({
      party: warning.party,
      code: warning.code,
      message: describeLateStart(warning),
    })),
    ...faultsOf(statement),
  };
  return jsonWithList(summary, 'entries', statement.entries, fieldsOf);
}
