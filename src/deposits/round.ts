import { type Cc, feeToCc, type Price, type Usd } from './amount.ts';

export interface Round {
  readonly contractId: string;
  readonly number: number;
  readonly dso: string;
  readonly price: Price;
  readonly opensAt: number;
  readonly closesAt: number;
  readonly createFee: Usd;
  readonly lockHolderFee: Usd;
  readonly maxInputs: number;
}

export interface RoundCriteria {
  readonly now: number;
  readonly openForMs: number;
  /** Contract ids that the ledger has called archived. */
  readonly archived?: ReadonlySet<string>;
  /** When the ledger called a round not open yet, by its contract id. */
  readonly premature?: ReadonlyMap<string, number>;
}

/** How long a round that was not open yet is left alone when there is no other. */
const PREMATURE_WAIT_MS = 15_000;

/** The newest round that has been open long enough and that the ledger has not refused. */
export function chooseRound<R extends Round>(rounds: readonly R[], criteria: RoundCriteria): R | undefined {
  const { now, openForMs, archived, premature } = criteria;
  // Rounds close in order, so all before an archived one are archived too.
  const lastClosed = Math.max(...rounds.map((each) => (archived?.has(each.contractId) ? each.number : -1)));
  const open = rounds
    .filter((round) => round.number > lastClosed && round.opensAt + openForMs <= now)
    .sort((a, b) => b.number - a.number);
  return (
    open.find((round) => !premature?.has(round.contractId)) ??
    open.slice(-1).find((round) => (premature?.get(round.contractId) ?? 0) + PREMATURE_WAIT_MS <= now)
  );
}

export interface TransferFees {
  readonly lock: Cc;
  /** For the change coin. The ledger settles for less when less is left. */
  readonly change: Cc;
}

export function transferFees(round: Round, lockHolders: number): TransferFees {
  const create = feeToCc(round.createFee, round.price);
  return { lock: create.plus(feeToCc(round.lockHolderFee, round.price).scale(lockHolders)), change: create };
}
