// What the alerts remember between runs.
import type { Kind } from '../../deposits/contracts/deposit.ts';

/** What lasts, and a person should hear of once, and then only now and then. */
export interface Trouble {
  readonly party: string | null;
  /** The contract's lasting key. */
  readonly contract: string | null;
  readonly code: string;
  /** What its `Resolved:` line calls the contract. */
  readonly name?: string | undefined;
  /** The kinds that a run must read to see it. */
  readonly kinds?: readonly Kind[] | undefined;
}

export const keyOf = ({ party, contract, code }: Trouble): string => JSON.stringify([party, contract, code]);

export interface KnownTrouble extends Trouble {
  /** Null unless the chat's last word on it is sure to be that it lasts. */
  readonly toldAt: number | null;
}

/** What has happened once, until a message with it has been delivered. */
export interface Incident {
  readonly id: string;
  readonly text: string;
}

export interface Remembered {
  readonly troubles: readonly KnownTrouble[];
  readonly incidents: readonly Incident[];
}

export const NOTHING_REMEMBERED: Remembered = { troubles: [], incidents: [] };

export interface AlertMemory {
  recall(): Remembered;
  /** False if it could not be kept. */
  keep(remembered: Remembered): boolean;
}

/** For the service. */
export function memoryInProcess(): AlertMemory {
  let kept = NOTHING_REMEMBERED;
  return {
    recall: () => kept,
    keep(remembered) {
      kept = remembered;
      return true;
    },
  };
}
