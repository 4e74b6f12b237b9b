// A finished run, as the reports see it.
import type { Cc } from '../deposits/amount.ts';
import type { Contract, Kind } from '../deposits/contracts/deposit.ts';
import type { Limits } from '../deposits/policy.ts';
import type { Fault } from '../net/fault.ts';
import { shortParty } from '../text/printable.ts';
import { type Result, RESULTS } from './exit-codes.ts';
import type { Reason, Warning } from './reasons.ts';

/** What the participant says that one command would do. */
export interface RehearsedFigures {
  readonly wallet: { readonly from: Cc; readonly to: Cc };
  readonly deposit: { readonly from: Cc; readonly to: Cc };
  readonly inLocks: Cc;
  readonly lockEndsAt: number | undefined;
  readonly package: { readonly name: string; readonly id: string };
}

/** An amount is undefined where the contract cannot be read. */
export interface ContractOutcome {
  /** The last version that the run saw. */
  readonly contract: Contract;
  readonly result: Result;
  /** Why it has that result, and any warnings. */
  readonly reasons: readonly Reason[];
  readonly before: Cc | undefined;
  readonly after: Cc | undefined;
  readonly added: Cc;
  readonly limits: Limits | undefined;
  /** Present when it is due only because it cannot pay this bill. */
  readonly unpaidBill: Cc | undefined;
  readonly runwayBefore: number | undefined;
  readonly runwayAfter: number | undefined;
  /** As on the ledger, also in a dry run. */
  readonly lockEndsAt: number | undefined;
  /** Whether the run renewed its lock without adding to it, or in a dry run would. */
  readonly renewed: boolean;
  /** Its locked coin is gone, so the amount that it shows is not there. */
  readonly lapsed: boolean;
  readonly updateIds: readonly string[];
  /** In a preview, if its own first step was rehearsed. */
  readonly rehearsed: RehearsedFigures | undefined;
}

export type Judgement = Pick<ContractOutcome, 'result' | 'reasons'>;

export interface WalletOutcome {
  readonly party: string;
  readonly before: Cc;
  readonly after: Cc;
  /** Undefined when there was no price to work it out by. */
  readonly needed: Cc | undefined;
  /** Above the reserve, at the start. */
  readonly available: Cc;
}

export interface PartyFault {
  readonly party: string | undefined;
  readonly fault: Fault;
}

/** In a dry run, `after` and `added` are what they would be. */
export interface Outcome {
  readonly exitCode: number;
  readonly dryRun: boolean;
  readonly retries: { readonly used: number; readonly budget: number };
  /** Only the parties that could be read. */
  readonly wallets: readonly WalletOutcome[];
  /** Most urgent first. */
  readonly contracts: readonly ContractOutcome[];
  /** The sum of what the contracts gained. */
  readonly locked: Cc;
  readonly reserve: Cc;
  readonly dailyLimit: Cc | undefined;
  /** What counts against that limit now. It is known only when a top-up was due, since history is read only then. */
  readonly lockedInDay: Cc | undefined;
  readonly warnings: readonly Warning[];
  /** What could not be looked for, so that its absence says nothing. Without a code, that is anything of the party's. */
  readonly unchecked: readonly { readonly party?: string; readonly code?: string }[];
  /** Those that were read. */
  readonly kinds: readonly Kind[];
  /** How advice calls this program. */
  readonly adviceCommand: string;
  readonly faults: readonly PartyFault[];
  /** Why the run failed as a whole. */
  readonly error: Fault | undefined;
  /** What the commits cost, or in a dry run the ledger's estimate. */
  readonly trafficBytes: number | undefined;
  readonly startedAt: number;
  readonly endedAt: number;
}

/** The faults, then the error of the run as a whole. */
export function allFaults({ faults, error }: Pick<Outcome, 'faults' | 'error'>): readonly PartyFault[] {
  return error ? [...faults, { party: undefined, fault: error }] : faults;
}

/** Gives a contract's reasons without the faults of the run, which a report tells once. */
export function ownReasonsIn(outcome: Outcome): (row: ContractOutcome) => Reason[] {
  const runWide = new Set(allFaults(outcome).map(({ fault }) => fault.withoutTraceId()));
  return ({ reasons }) =>
    reasons.filter((each) => each.code !== 'fault' || !runWide.has(each.fault.withoutTraceId()));
}

export function describeFault({ party, fault }: PartyFault): string {
  return party ? `${shortParty(party)}: ${fault.message}` : fault.message;
}

export function resultCounts(contracts: readonly ContractOutcome[]): [string, number][] {
  return Object.keys(RESULTS).map((name) => [name, contracts.filter(({ result }) => result === name).length]);
}

export function countResults({ contracts }: Outcome): string {
  const counts = resultCounts(contracts).filter(([, count]) => count > 0);
  return counts.map(([result, count]) => `${count} ${result}`).join(', ') || 'no contracts';
}
