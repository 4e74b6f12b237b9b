// The contracts' own arithmetic for a top-up.
import { cc, type Cc, NO_CC, type Price, toCc, toUsd, usd, type Usd } from '../amount.ts';
import type { Deposit } from './deposit.ts';

/** What one choice does to a deposit, by the contract's own arithmetic. */
export interface Raise {
  readonly added: Cc;
  readonly after: Cc;
  /** The argument for a contract that takes USD. */
  readonly amountUsd: Usd | undefined;
}

/** The most that one choice can add to `locked` without adding more than `room`. Never negative. */
export function raise(deposit: Deposit, locked: Cc, room: Cc, price: Price): Raise {
  const wanted = room.atLeast(NO_CC);
  if (!deposit.cap) return { added: wanted, after: locked.plus(wanted), amountUsd: undefined };
  // Above the cap the choice succeeds and lowers the deposit.
  const underCap = deposit.cap.minus(toUsd(locked, price)).atLeast(usd('0'));
  const amountUsd = toUsd(wanted, price, 'down').atMost(underCap);
  const added = toCc(amountUsd, price);
  return { added, after: locked.plus(added), amountUsd };
}

const SMALLEST_CC = cc('0.0000000001');
const SMALLEST_USD = usd('0.0000000001');

/** A bound on how far short of its aim the trip through USD can leave a deposit. */
export function roundingSlack(deposit: Deposit, price: Price): Cc {
  return deposit.cap ? toCc(SMALLEST_USD, price).plus(SMALLEST_CC).scale(3) : NO_CC;
}
