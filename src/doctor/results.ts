import type { Logger } from 'pino';
import type { Network } from '../canton/network.ts';
import type { Disclosure, OpenRound } from '../canton/scan-proxy.ts';
import type { Config } from '../config/config.ts';
import type { Holdings, Kind } from '../deposits/contracts/deposit.ts';
import type { RecentHistory } from '../deposits/limits/recent-history.ts';
import type { Decision } from '../deposits/plan.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { weightOf } from '../outcome/codes.ts';
import { EXIT, exitFor } from '../outcome/exit-codes.ts';
import { explain } from '../outcome/explain.ts';
import type { Reason, Warning } from '../outcome/reasons.ts';
import type { Lookout } from '../run/observe/lookout.ts';

export interface CheckResult {
  readonly status: 'ok' | 'warn' | 'skip' | 'fail';
  readonly text: string;
  readonly exitCode?: number;
}

/** What a check works with. `found` is what the checks before it have established. */
export interface Doctor {
  readonly config: Config;
  readonly network: Network;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly lookout: Lookout;
  readonly found: Partial<{
    provider: true;
    token: string;
    scanToken: string;
    version: string;
    offset: number;
    user: string | undefined;
    authenticationOff: true;
    parties: readonly string[];
    synchronizers: { party: string; usable: readonly string[] }[];
    /** The kinds that could be read, and why the others could not. */
    kinds: readonly Kind[];
    missingPackages: Fault[];
    rules: Disclosure;
    round: OpenRound;
    holdings: Holdings[];
    history: RecentHistory;
    decisions: Decision[];
  }>;
}

export const ok = (text: string): CheckResult => ({ status: 'ok', text });
export const warn = (text: string): CheckResult => ({ status: 'warn', text });
export const needs = (missing: string): CheckResult => ({ status: 'skip', text: `needs ${missing}` });
export const fail = (text: string): CheckResult => ({ status: 'fail', text, exitCode: EXIT.needsPerson });

/** `advice` is left out when the message already names a setting. */
export function failure(error: unknown, advice = ''): CheckResult {
  const fault = asFault(error);
  const namesSetting = /OAUTH_\w|\w_URL\b/.test(fault.message);
  return {
    ...fail(namesSetting ? fault.message : `${fault.message} ${advice}`.trim()),
    exitCode: exitFor(fault),
  };
}

/** What a run would say. It fails the check if that blocks or refuses a contract. */
export function explained(
  all: readonly (Reason | Warning)[],
  { config }: Pick<Doctor, 'config'>,
  lead = '',
): CheckResult {
  const text = lead + explain(all, { command: config.adviceCommand });
  return all.some((coded) => ['blocked', 'refused'].includes(weightOf(coded))) ? fail(text) : warn(text);
}
