// Turns an amount to add into submissions, each with the coins that it spends.
import { type Cc, NO_CC, sum } from '../amount.ts';
import type { Coin, Deposit } from '../contracts/deposit.ts';
import { raise, type Raise, roundingSlack } from '../contracts/raise.ts';
import { type Round, transferFees } from '../round.ts';
import type { CoinPicker } from './coin-picker.ts';

/** A coin of the wallet, or the change that an earlier step will leave. */
export type Input = Coin | { readonly amount: Cc; readonly changeOf: Step };

/** One submission. */
export interface Step extends Raise {
  /** The version that the plan saw. A later step acts on the successor that `previous` makes. */
  readonly deposit: Deposit;
  readonly previous: Step | undefined;
  readonly inputs: readonly Input[];
  /** What leaves the wallet, fees included. */
  readonly cost: Cc;
  readonly change: Cc;
  /** The most that the round's fees take. They are less where little change is left. */
  readonly fees: Cc;
}

export interface Order {
  readonly deposit: Deposit;
  /** Go as near to this as the allowance lets, but not past it. */
  readonly ceiling: Cc;
  /** Do nothing unless the deposit ends at this or above. */
  readonly floor: Cc;
  /** The most that may leave the wallet. */
  readonly allowance: Cc;
  /** The allowance is the whole wallet, so the change fee may go unpaid. */
  readonly mayEmptyWallet: boolean;
}

/** The transfers that fill an order. With none, the picker is as it was. */
export function planSteps(order: Order, picker: CoinPicker<Input>, round: Round): Step[] {
  const { deposit } = order;
  const fees = transferFees(round, deposit.lockHolders);
  const allFees = fees.lock.plus(fees.change);
  const overhead = order.mayEmptyWallet ? fees.lock : allFees;
  const nearEnough = order.ceiling.minus(roundingSlack(deposit, round.price)).atLeast(order.floor);
  const steps: Step[] = [];
  let { allowance } = order;

  for (;;) {
    const previous = steps.at(-1);
    const locked = previous?.after ?? deposit.locked;
    const room = order.ceiling.minus(locked).atMost(allowance.minus(overhead));
    const wanted = raise(deposit, locked, room, round.price);
    if (!wanted.added.positive || wanted.after.below(order.floor)) break;

    const needed = wanted.added.plus(fees.lock);
    const inputs = picker.take(needed, round.maxInputs - (previous ? 1 : deposit.lockedCoinIds.length));
    const worth = sum(inputs.map((input) => input.amount));
    const covered = !worth.below(needed);
    const raised = covered ? wanted : raise(deposit, locked, worth.minus(fees.lock), round.price);
    if (!raised.added.positive || raised.after.below(deposit.accrued)) {
      picker.putBack(inputs);
      break;
    }

    const change = worth.minus(raised.added).minus(fees.lock).minus(fees.change).atLeast(NO_CC);
    // The spread comes last: an object that starts with one and then grows costs V8 about 1 KB more.
    steps.push({ deposit, previous, inputs, change, cost: worth.minus(change), fees: allFees, ...raised });
    if (covered || !raised.after.below(nearEnough)) break;
    // Rounding may leave a speck of change before the last step. It is not worth an input.
    allowance = allowance.minus(worth);
  }

  const last = steps.at(-1);
  if (!last || last.after.below(order.floor)) {
    picker.putBack(steps.flatMap((step) => step.inputs));
    return [];
  }
  if (last.change.positive) picker.addChange({ amount: last.change, changeOf: last });
  return steps;
}

/** A top-up of nothing, which locks the deposit anew. It takes coin only to pay fees; undefined if that is not there. */
export function planRenewal(
  deposit: Deposit,
  allowance: Cc,
  picker: CoinPicker<Input>,
  round: Round,
): Step | undefined {
  const fees = transferFees(round, deposit.lockHolders);
  const inputs = fees.lock.positive
    ? picker.take(fees.lock, round.maxInputs - deposit.lockedCoinIds.length)
    : [];
  const worth = sum(inputs.map((input) => input.amount));
  const change = worth.minus(fees.lock).minus(fees.change).atLeast(NO_CC);
  const cost = worth.minus(change);
  if (worth.below(fees.lock) || cost.above(allowance.atLeast(NO_CC))) {
    picker.putBack(inputs);
    return undefined;
  }
  const step = {
    ...raise(deposit, deposit.locked, NO_CC, round.price),
    deposit,
    previous: undefined,
    inputs,
    change,
    cost,
    fees: fees.lock.plus(fees.change),
  };
  if (change.positive) picker.addChange({ amount: change, changeOf: step });
  return step;
}

export const isRenewal = (step: Raise): boolean => !step.added.positive;
