import { printable, shortParty } from '../../text/printable.ts';
import { type Cc, type Price, sum, toUsd, type Usd } from '../amount.ts';

export const KINDS = ['CredentialBilling', 'CommercialAgreement'] as const;
export type Kind = (typeof KINDS)[number];

/** What a table calls each kind. */
export const KIND_WORDS = { CredentialBilling: 'billing', CommercialAgreement: 'agreement' } as const;

export interface Identity {
  readonly kind: Kind;
  /** The party that pays. */
  readonly party: string;
  readonly contractId: string;
  /** The fields that no counterparty can change alone. Twins share them: nothing on the ledger makes them unique. */
  readonly lineage: string;
  /** Chosen by someone else: write it through `label`. */
  readonly name: string;
  readonly operator?: string | undefined;
  readonly issuer?: string | undefined;
  readonly credentialId?: string | undefined;
  readonly feeReceiver?: string | undefined;
  /** When this version was made. */
  readonly createdAt?: number | undefined;
}

/** One version of a contract that holds a deposit. */
export interface Deposit extends Identity {
  readonly dso: string;
  readonly locked: Cc;
  /** Owed, but still part of `locked`. */
  readonly accrued: Cc;
  readonly lockedCoinIds: readonly string[];
  readonly lockHolders: number;
  readonly failing: boolean;
  /** Undefined where it is zero. It is billed for whole periods. */
  readonly dailyFee: Usd | undefined;
  readonly periodMinutes: number;
  readonly billedUntil: number | undefined;
  readonly feePerUse?: Usd | undefined;
  /** It may have a fee per use, in a form that this release does not know. */
  readonly hasUnreadableFee?: boolean;
  readonly rewardReceiver?: string | undefined;
  /** The contract's own limit. A contract that has one takes its top-ups in USD. */
  readonly cap: Usd | undefined;
  readonly needsUserService: boolean;
  /** From when the ledger lets a person clear the deposit, should its locked coin be gone. */
  readonly clearableAt: number | undefined;
  /** The contract's running totals do not add up to its deposit. */
  readonly unbalanced: boolean;
}

export interface Unreadable extends Identity {
  readonly defect: string;
}

export type Contract = Deposit | Unreadable;

export interface Coin {
  readonly contractId: string;
  readonly dso: string;
  readonly amount: Cc;
}

export interface Lock {
  readonly endsAt: number;
  /** Undefined unless it is the party's own. */
  readonly coin: Omit<Coin, 'contractId'> | undefined;
}

export interface UserService {
  readonly contractId: string;
  readonly operator: string;
  readonly dso: string;
}

/** All that one party has, at one ledger offset. */
export interface Holdings {
  readonly party: string;
  readonly contracts: readonly Contract[];
  readonly coins: readonly Coin[];
  /** By each locked coin's id. Undefined where it cannot be read. */
  readonly locks: ReadonlyMap<string, Lock | undefined>;
  readonly userServices: readonly UserService[];
}

export function isDeposit(contract: Contract): contract is Deposit {
  return !('defect' in contract);
}

export function label(contract: Identity): string {
  return contract.name === contract.operator ? shortParty(contract.name) : printable(contract.name);
}

export function userServiceFor({ operator, dso }: Deposit, holdings: Holdings): UserService | undefined {
  return holdings.userServices.find((service) => service.operator === operator && service.dso === dso);
}

export const idsOf = (all: readonly { contractId: string }[]): string[] => all.map((one) => one.contractId);

export function idsIn({ contracts, coins, userServices, locks }: Holdings): string[] {
  return [...idsOf([...contracts, ...coins, ...userServices]), ...locks.keys()];
}

/** The same contracts, without the coins and services that are known to be archived. */
export function without(holdings: Holdings, archived: ReadonlySet<string>): Holdings {
  if (archived.size === 0) return holdings;
  return {
    party: holdings.party,
    contracts: holdings.contracts,
    coins: holdings.coins.filter(({ contractId }) => !archived.has(contractId)),
    userServices: holdings.userServices.filter(({ contractId }) => !archived.has(contractId)),
    locks: new Map([...holdings.locks].filter(([id]) => !archived.has(id))),
  };
}

/** What the coins of the network's DSO are worth; all of them while the DSO is unknown. */
export function balanceOf(coins: readonly Coin[], dso: string | undefined): Cc {
  return sum(coins.filter((coin) => coin.dso === (dso ?? coin.dso)).map((coin) => coin.amount));
}

/** How many days `locked` pays the contract's daily fee, if it has one. */
export function runwayDays(deposit: Deposit, locked: Cc, price: Price): number | undefined {
  if (!deposit.dailyFee) return undefined;
  const worth = toUsd(locked.minus(deposit.accrued), price);
  return Math.max(0, worth.approximate() / deposit.dailyFee.approximate());
}
