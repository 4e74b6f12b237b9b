// Why a contract gets less than a full top-up, or needs attention. Each reason is a code and its figures.
import type { Cc } from './amount.ts';
import type { Deposit } from './contracts/deposit.ts';
import type { LastTopUp, LateStart } from './limits/recent-history.ts';
import type { Pause, Refusal } from './rules/guards.ts';
import type { ProposedRule } from './rules/proposals.ts';

/** No transfer can be made for the deposit, however much coin there is. */
export type Obstacle =
  | { readonly code: 'other-network'; readonly dso: string; readonly servedDso: string }
  | {
      readonly code: 'no-user-service';
      readonly party: string;
      readonly operator: string;
      readonly name: string;
    }
  | { readonly code: 'too-many-locks'; readonly locks: number; readonly maxInputs: number };

export interface CoinGone extends Pick<Deposit, 'kind' | 'locked' | 'clearableAt'> {
  readonly code: 'coin-gone';
}

/** Why a contract is not due, although it may be low. */
export type VerdictReason =
  | Obstacle
  | CoinGone
  | { readonly code: 'skipped-by-rule'; readonly place: string }
  | { readonly code: 'unreadable-payload'; readonly defect: string }
  | { readonly code: 'fees-above-maximum'; readonly accrued: Cc; readonly max: Cc }
  | { readonly code: 'failure-at-ceiling'; readonly ceiling: Cc; readonly setBy: 'cap' | 'maximum' }
  | { readonly code: 'cap-below-minimum'; readonly cap: Cc; readonly min: Cc }
  | { readonly code: 'full-but-owing' };

/** A lock is due for renewal, and is not renewed. */
export interface LockEnding {
  readonly code: 'lock-ending';
  readonly endsAt: number;
  readonly hasEnded: boolean;
  /** `not-submitted`: the contract's other reasons say why. */
  readonly cause: 'not-submitted' | 'renewal-would-lower' | 'no-coin-for-fee';
}

/** What is wrong with a contract, whatever its verdict. */
export type SideReason =
  | Refusal
  | (Pause & { readonly isDue: boolean })
  | LockEnding
  | { readonly code: 'lock-unreadable' }
  | { readonly code: 'next-bill-too-large'; readonly bill: Cc; readonly setBy: 'cap' | 'maximum' }
  | { readonly code: 'totals-unbalanced' };

/** What a deposit still needs from the wallet, after any steps that it does get. */
export interface Need {
  readonly needs: Cc;
  readonly partlyFunded: boolean;
}

export interface WalletShort extends Need {
  readonly code: 'wallet-short';
  readonly party: string;
  /** Above the reserve, once the other top-ups have taken theirs. */
  readonly available: Cc;
  readonly reserve: Cc;
  /** For all the party's due deposits together. */
  readonly toSend: Cc;
  readonly inEndedLocks: Cc;
}

/** A person can lift the hold with `top-up` and this argument. */
export interface Approvable {
  readonly topUpArgument: string;
  /** How to say no instead. Of several holds on one contract, the last has it. */
  readonly ruleAgainst?: ProposedRule;
}

export interface LimitReached extends Need, Approvable {
  readonly code: 'run-limit' | 'daily-limit';
  readonly size: Cc;
  readonly left: Cc;
  /** The whole limit is less than the smallest top-up that the deposit may get. */
  readonly neverFits: boolean;
  /** When the daily limit allows that top-up again. */
  readonly until: number | undefined;
}

/** There is too little to hand out. */
export type Shortage =
  | WalletShort
  | LimitReached
  | ({ readonly code: 'coins-too-small'; readonly party: string; readonly available: Cc } & Need);

export interface CooldownHold extends Approvable {
  readonly code: 'cooldown';
  readonly hours: number;
  readonly needs: Cc;
  /** What is paid all the same, to finish a top-up that was cut short. */
  readonly remainderPaid: Cc;
  readonly until: number;
  /** Undefined where a `repeat` tells it. */
  readonly lastTopUp?: LastTopUp | undefined;
}

/** Why a deposit's steps, if it has any, stop short of what is due. */
export type ShortfallReason =
  | Shortage
  | CooldownHold
  | LockEnding
  | { readonly code: 'unknown-outcome-counted' }
  | { readonly code: 'last-top-up'; readonly lastTopUp: LastTopUp };

/** A top-up follows another closely. */
export interface Repeat {
  readonly code: 'repeat';
  readonly lastTopUp: LastTopUp;
}

/** These limits are counted from a history that may start within their period. */
export interface HistoryIncomplete {
  readonly code: 'history-incomplete';
  readonly limits: readonly ('cooldown' | 'daily-limit')[];
  readonly cause: LateStart['cause'];
}

export type PlanReason = VerdictReason | SideReason | ShortfallReason | Repeat | HistoryIncomplete;
