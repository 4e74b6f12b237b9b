import type { Config } from '../config/config.ts';
import { label } from '../deposits/contracts/deposit.ts';
import { EXIT } from '../outcome/exit-codes.ts';
import { messageFor } from '../outcome/explain.ts';
import type { Outcome } from '../outcome/outcome.ts';
import { codeOf, type Reason, untilOf } from '../outcome/reasons.ts';
import type { Wording } from '../outcome/sentences/wording.ts';
import { escapeUnprintable } from '../text/printable.ts';
import { guardsOf } from './guards.ts';

export const tenths = (runway: number | undefined): number | null =>
  runway === undefined ? null : Math.round(runway * 10) / 10;

/** JSON allows raw C1 controls and bidirectional marks in a string; a terminal would obey them. */
export const jsonOf = (value: unknown): string => escapeUnprintable(JSON.stringify(value));

export function faultsOf({ faults, error }: Pick<Outcome, 'faults' | 'error'>): object {
  return {
    problems: faults.map(({ party, fault }) => ({
      party: party ?? null,
      code: fault.code,
      message: fault.message,
    })),
    ...(error && { error: { code: error.code, message: error.message } }),
  };
}

const timeOf = (time: number | undefined): Date | null => (time === undefined ? null : new Date(time));

function reasonFields(all: readonly Reason[], wording: Wording): object {
  const reasons = all.map((reason) => ({
    code: codeOf(reason),
    message: messageFor(reason, wording),
    until: timeOf(untilOf(reason)),
  }));
  return { reason: reasons.map(({ message }) => message).join(' ') || null, reasons };
}

const ITEMS_PER_PIECE = 200;

export function* inPieces<T>(items: readonly T[]): Generator<T[]> {
  for (let from = 0; from < items.length; from += ITEMS_PER_PIECE)
    yield items.slice(from, from + ITEMS_PER_PIECE);
}

/** A document that ends in a long list. It comes in pieces, since the whole would take its memory several times. */
export function* jsonWithList<T>(
  summary: object,
  name: string,
  items: readonly T[],
  fieldsOf: (item: T) => object,
): Generator<string> {
  yield `${jsonOf(summary).slice(0, -1)},"${name}":[`;
  let comma = '';
  for (const piece of inPieces(items)) {
    yield comma + jsonOf(piece.map(fieldsOf)).slice(1, -1);
    comma = ',';
  }
  yield ']}\n';
}

/** The `--json` document. Scripts depend on it: fields may be added, never changed. */
export function jsonReport(outcome: Outcome, config: Config): Iterable<string> {
  const { exitCode, dryRun, retries, adviceCommand: command } = outcome;
  const summary = {
    exitCode,
    dryRun,
    guards: guardsOf(config),
    retries,
    trafficBytes: outcome.trafficBytes ?? null,
    wallets: outcome.wallets.map((wallet) => ({ ...wallet, needed: wallet.needed ?? null })),
    warnings: outcome.warnings.map((warning) => ({
      party: warning.party ?? null,
      code: warning.code,
      message: messageFor(warning, { command }),
    })),
    ...faultsOf(outcome),
  };
  return jsonWithList(summary, 'contracts', outcome.contracts, ({ contract, ...item }) => ({
    party: contract.party,
    kind: contract.kind,
    name: contract.name,
    contractId: contract.contractId,
    result: item.result,
    before: item.before ?? null,
    after: item.after ?? null,
    added: item.added,
    min: item.limits?.min ?? null,
    max: item.limits?.max ?? null,
    runwayDays: tenths(item.runwayAfter),
    runwayDaysBefore: tenths(item.runwayBefore),
    lockExpiresAt: timeOf(item.lockEndsAt),
    ...reasonFields(item.reasons, { command, subject: label(contract) }),
    updateIds: item.updateIds,
  }));
}

/** The same document for a run that never began. */
export function refusalReport(
  code: string,
  dryRun: boolean,
  message: string,
  exitCode: number = EXIT.usage,
): string {
  const empty = {
    retries: { used: 0, budget: 0 },
    trafficBytes: null,
    wallets: [],
    contracts: [],
    warnings: [],
    problems: [],
  };
  return `${jsonOf({ exitCode, dryRun, ...empty, error: { code, message } })}\n`;
}
