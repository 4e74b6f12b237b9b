import { NO_CC } from './amount.ts';
import { assess, type AssessInput, type Assessment, hasLapsed } from './needs/assess.ts';
import { type Contract, type Holdings, isDeposit, runwayDays } from './contracts/deposit.ts';
import { type Funding, type FundingInput, NO_FUNDING, shareOut } from './funding/share-out.ts';
import type { Round } from './round.ts';

export interface PlanInput extends AssessInput, FundingInput {
  /** The contracts that need a decision. By default, all. */
  readonly only?: ReadonlySet<Contract>;
}

export type Decision = Assessment & Funding;

type Unfunded = AssessInput & Pick<PlanInput, 'only'>;

function assessAll(holdings: readonly Holdings[], input: Unfunded): Assessment[] {
  return holdings.flatMap((own) =>
    own.contracts.filter((each) => input.only?.has(each) ?? true).map((each) => assess(each, own, input)),
  );
}

/** Those whose history a plan needs. */
export function dueContracts(holdings: readonly Holdings[], input: Unfunded): Contract[] {
  return assessAll(holdings, input).flatMap(({ contract, verdict }) =>
    verdict.state === 'due' ? contract : [],
  );
}

/** What to do about each contract, most urgent first. A step comes after those that it depends on. */
export function plan(input: PlanInput): Decision[] {
  const { round } = input;
  const assessments = assessAll(input.holdings, input);
  const ranked = byUrgency(assessments, round);
  const hasWork = ranked.some(({ verdict, renewal }) => verdict.state === 'due' || renewal);
  const fundings = round && hasWork ? shareOut(ranked, input, round) : undefined;
  return ranked.map((each) => Object.assign(each, fundings?.get(each.contract) ?? NO_FUNDING));
}

/** Failing billing first, then the shortest runway, then the emptiest relative to its minimum. */
function byUrgency(assessments: Assessment[], round: Round | undefined): Assessment[] {
  const keyed = assessments.map((assessment) => {
    const { contract, limits } = assessment;
    if (!isDeposit(contract)) return { assessment, failing: 0, runway: Infinity, level: 0 };
    const locked = hasLapsed(assessment) ? NO_CC : contract.locked;
    const net = locked.minus(contract.accrued).approximate();
    return {
      assessment,
      failing: Number(contract.failing),
      runway: (round && runwayDays(contract, locked, round.price)) ?? Infinity,
      level: limits?.min.positive ? net / limits.min.approximate() : Infinity,
    };
  });
  // Infinity minus Infinity is NaN, which falls through like a tie.
  keyed.sort(
    (a, b) =>
      b.failing - a.failing ||
      a.runway - b.runway ||
      a.level - b.level ||
      (a.assessment.contract.contractId < b.assessment.contract.contractId ? -1 : 1),
  );
  return keyed.map(({ assessment }) => assessment);
}
