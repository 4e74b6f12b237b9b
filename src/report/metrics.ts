import { NO_CC } from '../deposits/amount.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import { type ContractOutcome, type Outcome, resultCounts } from '../outcome/outcome.ts';
import { codeOf } from '../outcome/reasons.ts';
import { printable } from '../text/printable.ts';
import { labelKeyOf, twinNumbering } from './keys.ts';

const PREFIX = 'canton_auto_topup_';
const SECONDS_PER_DAY = 86_400;

/** Its labels are as `labelsOf` writes them, so that all the samples of one contract share one text. */
type Sample = readonly [labels: string, value: number | undefined];

/** In Prometheus's text format. A client library's objects for each series took 80 MiB with 10,000 contracts. */
function labelsOf(labels: Record<string, string | number>): string {
  const escaped = (value: string | number): string =>
    String(value).replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
  return Object.entries(labels)
    .map(([name, value]) => `${name}="${escaped(value)}"`)
    .join(',');
}

/** Labels that stay the same when a contract's id changes. `key` tells contracts of one name apart. */
function labelled(contracts: readonly ContractOutcome[]): (readonly [string, ContractOutcome])[] {
  const numbered = twinNumbering();
  return contracts.map((row) => {
    const { party, kind, name } = row.contract;
    const key = numbered(labelKeyOf(row.contract));
    return [labelsOf({ party, kind, name: printable(name, 255), key }), row];
  });
}

/** Prometheus metrics of the runs that it is shown. A value that is unknown is absent, never zero. */
export class Metrics {
  /** The text of each metric, by its name. A string would be copied several times on its way out. */
  private readonly texts = new Map<string, Buffer>();
  private readonly runsByExit = new Map<number, number>(
    [EXIT.done, EXIT.unfinished, EXIT.needsPerson].map((code) => [code, 0]),
  );
  private lockedInAll = NO_CC;

  readonly contentType = 'text/plain; version=0.0.4; charset=utf-8';
  /** The help text of each metric that has no value, by its name. */
  readonly unknown = new Map<string, string>();

  /** Counters need a process that outlives a run. */
  constructor(private readonly isService: boolean) {
    this.setCounters();
  }

  /** A dry run counts as no run. It gives only the figures that it found on the ledger. */
  record(outcome: Outcome): void {
    const { exitCode, retries, startedAt, endedAt, dailyLimit, lockedInDay } = outcome;
    const locked = outcome.locked.approximate();
    const single = (name: string, help: string, value: number | undefined): void =>
      this.set(name, help, [['', value]]);
    // A run that could read nothing has no news of deposits, and the last known state is the best there is.
    if (outcome.wallets.length > 0) this.recordHoldings(outcome);
    const warnings = outcome.warnings.map(({ party = '', code }): Sample => [labelsOf({ party, code }), 1]);
    this.set(
      'warning',
      'Always 1, for each warning of the last run that concerns no single contract.',
      warnings,
    );
    single('daily_limit_cc', 'Most coin that may be locked in 24 hours.', dailyLimit?.approximate());
    single('daily_limit_used_cc', 'Coin locked in the last 24 hours.', lockedInDay?.approximate());
    if (outcome.dryRun) return;

    single('last_run_timestamp_seconds', 'When the last run ended.', endedAt / 1000);
    single('last_run_duration_seconds', 'How long the last run took.', (endedAt - startedAt) / 1000);
    single('last_run_exit_code', 'Exit code of the last run.', exitCode);
    single('last_run_retries', 'Retries that the last run used.', retries.used);
    single('last_run_locked_cc', 'Coin that the last run locked.', locked);
    single('last_run_traffic_bytes', 'Traffic that the commits of the last run cost.', outcome.trafficBytes);
    single('retry_budget', 'Retries that a run may use.', retries.budget);
    if (exitCode === EXIT.done) {
      single('last_success_timestamp_seconds', 'When a run last ended with exit code 0.', endedAt / 1000);
    }
    this.runsByExit.set(exitCode, (this.runsByExit.get(exitCode) ?? 0) + 1);
    this.lockedInAll = this.lockedInAll.plus(outcome.locked);
    this.setCounters();
  }

  text(): Buffer {
    return Buffer.concat([...this.texts.values()]);
  }

  private setCounters(): void {
    if (!this.isService) return;
    const runs = [...this.runsByExit].map(([code, count]): Sample => [labelsOf({ exit_code: code }), count]);
    this.set('runs_total', 'Runs since the service started, by exit code.', runs, 'counter');
    this.set(
      'locked_cc_total',
      'Coin locked since the service started.',
      [['', this.lockedInAll.approximate()]],
      'counter',
    );
  }

  private recordHoldings({ contracts, wallets, reserve, dryRun }: Outcome): void {
    const [amount, runway] = dryRun
      ? (['before', 'runwayBefore'] as const)
      : (['after', 'runwayAfter'] as const);
    const rows = labelled(contracts);
    const each = (value: (row: ContractOutcome) => number | undefined): Sample[] =>
      rows.map(([labels, row]) => [labels, value(row)]);
    const runways = each(({ [runway]: days }) => days && days * SECONDS_PER_DAY);
    const lockEnds = each(({ lockEndsAt }) => lockEndsAt && lockEndsAt / 1000);
    const results = rows.map(([labels, { result }]): Sample => [`${labels},${labelsOf({ result })}`, 1]);
    const reasons = rows.flatMap(([labels, row]) =>
      row.reasons.map((reason): Sample => [`${labels},${labelsOf({ code: codeOf(reason) })}`, 1]),
    );
    const counts = resultCounts(contracts).map(([result, count]): Sample => [labelsOf({ result }), count]);
    const balances = wallets.map((wallet): Sample => [
      labelsOf({ party: wallet.party }),
      wallet[amount].approximate(),
    ]);
    const spendable = wallets.map((wallet): Sample => [
      labelsOf({ party: wallet.party }),
      wallet[amount].minus(reserve).atLeast(NO_CC).approximate(),
    ]);
    const deposits = each((row) => (row.lapsed ? undefined : row[amount]?.approximate()));
    const minima = each((row) => row.limits?.min.approximate());
    const maxima = each((row) => row.limits?.max.approximate());
    this.set('deposit_cc', 'Locked coin of a contract.', deposits);
    this.set('deposit_min_cc', 'Deposit below which a top-up is due.', minima);
    this.set('deposit_max_cc', 'Deposit that a top-up may reach.', maxima);
    this.set('deposit_runway_seconds', 'How long a deposit pays its daily fee.', runways);
    this.set('deposit_lock_expiry_timestamp_seconds', 'When the lock of a deposit ends.', lockEnds);
    this.set('contract_result', 'Always 1, with the result of the last run for a contract.', results);
    this.set('contract_reason', 'Always 1, for each reason that the last run gave for a contract.', reasons);
    if (!dryRun) this.set('last_run_contracts', 'Contracts of the last run, by result.', counts);
    this.set('wallet_balance_cc', 'Unlocked coin of a party.', balances);
    this.set('wallet_available_cc', 'Unlocked coin of a party above its reserve.', spendable);
  }

  private set(shortName: string, help: string, samples: readonly Sample[], type = 'gauge'): void {
    const name = PREFIX + shortName;
    // A series may stand only once, although a contract can have one code twice.
    const lines = [...new Map(samples)].flatMap(([labels, value]) =>
      value === undefined ? [] : `${name}${labels && `{${labels}}`} ${value}\n`,
    );
    this.texts.delete(name);
    this.unknown.delete(name);
    if (lines.length > 0)
      this.texts.set(
        name,
        Buffer.from([`# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`, lines].flat().join('')),
      );
    else this.unknown.set(name, help);
  }
}
