// Rules to offer a person: one that accepts today's terms, or one that keeps runs from paying.
import { NO_USD, type Usd } from '../amount.ts';
import type { ChangedTerm } from '../contracts/change.ts';
import type { Deposit, Identity } from '../contracts/deposit.ts';
import { groupBy } from '../group-by.ts';
import type { NewTerms } from '../limits/recent-history.ts';
import type { Rule } from '../policy.ts';

export interface ProposedRule extends Pick<Identity, 'kind' | 'name'> {
  /** Only where several parties pay. */
  readonly party: string | undefined;
  /** Without any, the rule is a pause. */
  readonly terms: Pick<Rule, 'maxFeePerUseUsd' | 'maxFeePerDayUsd' | 'feeReceiver'>;
}

/** The narrowest guards that accept each agreement as it is. No rule can tell twins apart, so they share one. */
export function rulesAccepting(deposits: readonly Deposit[]): ProposedRule[] {
  const agreements = deposits.filter(({ kind }) => kind === 'CommercialAgreement');
  return [...groupBy(agreements, ({ party, name }) => JSON.stringify([party, name])).values()].map(
    (twins) => {
      const { kind, name, party } = twins[0];
      return { kind, name, party, terms: termsOf(twins) };
    },
  );
}

function termsOf(twins: readonly Deposit[]): ProposedRule['terms'] {
  const highest = (fee: 'feePerUse' | 'dailyFee'): Usd =>
    twins.reduce((most, twin) => most.atLeast(twin[fee] ?? NO_USD), NO_USD);
  const [feeReceiver, ...others] = new Set(twins.map((twin) => twin.feeReceiver));
  return {
    maxFeePerUseUsd: twins.some((twin) => twin.hasUnreadableFee) ? undefined : highest('feePerUse'),
    maxFeePerDayUsd: highest('dailyFee'),
    feeReceiver: others.length === 0 ? feeReceiver : undefined,
  };
}

/** It accepts the terms from before the changes, if those of today are worse. `newTerms` are newest first. */
export function ruleAgainst(deposit: Deposit, newTerms: readonly NewTerms[], parties: number): ProposedRule {
  const oldestFirst = newTerms.toReversed().flatMap(({ changes }) => changes);
  const receiver = oldestFirst.find((change) => change.term === 'fee-receiver')?.from;
  return {
    kind: deposit.kind,
    name: deposit.name,
    party: parties > 1 ? deposit.party : undefined,
    terms: {
      maxFeePerUseUsd: lowerFee(oldestFirst, 'fee-per-use', deposit.feePerUse),
      maxFeePerDayUsd: lowerFee(oldestFirst, 'daily-fee', deposit.dailyFee),
      feeReceiver: receiver === deposit.feeReceiver ? undefined : receiver,
    },
  };
}

function lowerFee(
  changes: readonly ChangedTerm[],
  term: 'fee-per-use' | 'daily-fee',
  today = NO_USD,
): Usd | undefined {
  const [before] = changes.flatMap((change) => (change.term === term ? (change.from ?? NO_USD) : []));
  return before?.below(today) ? before : undefined;
}
