// Every reason that a contract can have, and every warning that concerns no single contract.
import type { Cc } from '../deposits/amount.ts';
import type { Mismatch } from '../deposits/check.ts';
import type { Kind } from '../deposits/contracts/deposit.ts';
import type { Breach } from '../deposits/gate.ts';
import type { StaleView, WalletLow } from '../deposits/needs/early-warnings.ts';
import type { PlanReason } from '../deposits/reasons.ts';
import type { UnusedRules } from '../deposits/rules/matching.ts';
import { Fault } from '../net/fault.ts';

export interface NotRehearsed {
  readonly code: 'not-rehearsed';
  readonly fault: Fault;
  /** By REQUIRE_REHEARSAL, so that nothing was submitted. */
  readonly required: boolean;
  /** Nothing was submitted either, since another rehearsal of its kind had shown harm. */
  readonly afterHarm?: boolean;
}

export interface CredentialRevoked {
  readonly code: 'credential-revoked';
  readonly issuer: string;
}

/** What only a run can find out, beyond what its plan says. */
export type RunReason =
  /** Goes by the fault's own code. `earlier`: it did not end the work by itself. */
  | { readonly code: 'fault'; readonly fault: Fault; readonly earlier: boolean }
  | { readonly code: 'may-still-commit' }
  | { readonly code: 'retries-spent' }
  | { readonly code: 'replaced' }
  | { readonly code: 'may-have-been-paid' }
  /** A top-up by hand has added what was approved, and the deposit has been charged meanwhile. */
  | { readonly code: 'approval-used-up'; readonly approved: Cc }
  | { readonly code: 'unchecked-commit' }
  | Breach
  | NotRehearsed
  | CredentialRevoked
  /** Why a deposit above its minimum was due, where it is still not filled. */
  | { readonly code: 'short-of-next-bill'; readonly bill: Cc }
  /** The commit for another contract of its kind, `name`, did harm. */
  | { readonly code: 'after-harm'; readonly kind: Kind; readonly name: string };

export type Reason = PlanReason | Mismatch | RunReason;

export type Warning =
  | WalletLow
  | StaleView
  | { readonly code: 'clock-skew'; readonly party?: undefined; readonly skewMs: number }
  | { readonly code: 'no-price'; readonly party?: undefined }
  | { readonly code: 'no-contracts'; readonly party: string; readonly kinds: readonly Kind[] }
  | { readonly code: 'unreadable-holding'; readonly party: string; readonly defect: string }
  | { readonly code: 'scan-proxy-down'; readonly party?: undefined; readonly fault: Fault }
  | UnusedRules;

/** The reason or warning that has this code. */
export type ReasonWith<Code extends (Reason | Warning)['code']> = Extract<Reason | Warning, { code: Code }>;

export type FaultReason = ReasonWith<'fault'>;

export const faultReason = (fault: Fault, earlier = false): FaultReason => ({
  code: 'fault',
  fault,
  earlier,
});

/** The code that users see. A server's error keeps its own. */
export const codeOf = (reason: Reason | Warning): string =>
  reason.code === 'fault' ? reason.fault.code : reason.code;

/** When a hold ends by itself. */
export const untilOf = (reason: Reason): number | undefined => ('until' in reason ? reason.until : undefined);

/** Equal for two values that hold the same codes and figures. */
export function fingerprint(reasons: unknown): string {
  return JSON.stringify(reasons, (_, value: unknown) =>
    value instanceof Fault ? value.withoutTraceId() : value,
  );
}
