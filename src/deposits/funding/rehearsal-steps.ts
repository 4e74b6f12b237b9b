// Which commands to rehearse. What the ledger says of one contract holds for all that have the same parties.
import { cc } from '../amount.ts';
import { type Contract, type Deposit, isDeposit } from '../contracts/deposit.ts';
import { renewalLowers } from '../contracts/locks.ts';
import { groupBy } from '../group-by.ts';
import { ceilingOf } from '../needs/due.ts';
import { obstacleTo } from '../needs/obstacles.ts';
import { type Decision, plan, type PlanInput } from '../plan.ts';
import type { Limits } from '../policy.ts';
import type { Round } from '../round.ts';
import { Funds } from './funds.ts';
import { isRenewal, planRenewal, planSteps, type Step } from './steps.ts';

export function groupOf({ party, kind, operator, issuer }: Contract): string {
  return JSON.stringify([party, kind, operator, issuer]);
}

/** Without those that a run leaves alone. Each group is most urgent first, and so are the groups. */
export function groupsOf(decisions: readonly Decision[]): Map<string, Decision[]> {
  const inPlay = decisions.filter(
    ({ verdict }) => verdict.state !== 'skipped' && verdict.state !== 'blocked',
  );
  return groupBy(inPlay, ({ contract }) => groupOf(contract));
}

/** Large enough for a package's flaw to stand out from the tolerance. */
const TRIAL_AMOUNT = cc('100');

type PricedInput = PlanInput & { readonly round: Round };

/** A step whose coins all exist now: a planned top-up, a planned renewal, a small increase, or else any renewal. */
export function stepToRehearse(group: readonly Decision[], input: PricedInput): Step | undefined {
  const firstSteps = group.flatMap(({ steps }) => steps.slice(0, 1));
  const planned = firstSteps.find((step) => !isRenewal(step)) ?? firstSteps[0];
  if (planned)
    return planned.inputs.some((each) => 'changeOf' in each) ? plannedAlone(planned, input) : planned;

  const funds = new Funds(input, input.round.dso);
  for (const trial of [smallIncrease, renewal]) {
    for (const { contract, limits } of group) {
      const step = isDeposit(contract) && limits ? trial(contract, funds, input, limits) : undefined;
      if (step) return step;
    }
  }
  return undefined;
}

/** For a step that would spend the change of another. */
function plannedAlone({ deposit }: Step, input: PricedInput): Step | undefined {
  const own = input.holdings.filter(({ party }) => party === deposit.party);
  const [alone] = plan({ ...input, holdings: own.map((each) => ({ ...each, contracts: [deposit] })) });
  return alone?.steps[0];
}

function smallIncrease(deposit: Deposit, funds: Funds, input: PricedInput, limits: Limits): Step | undefined {
  if (hasObstacle(deposit, input, 1)) return undefined;
  const { available, picker } = funds.wallet(deposit.party);
  const ceiling = ceilingOf(deposit, limits, input.round.price).atMost(deposit.locked.plus(TRIAL_AMOUNT));
  const floor = deposit.locked.plus(cc('1'));
  return planSteps(
    { deposit, ceiling, floor, allowance: available, mayEmptyWallet: false },
    picker,
    input.round,
  )[0];
}

function renewal(deposit: Deposit, funds: Funds, input: PricedInput): Step | undefined {
  const { locked, accrued } = deposit;
  const choiceRefuses = !locked.positive || accrued.above(locked);
  if (choiceRefuses || renewalLowers(deposit, input.round.price) || hasObstacle(deposit, input, 0))
    return undefined;
  const { balance, picker } = funds.wallet(deposit.party);
  return planRenewal(deposit, balance, picker, input.round);
}

function hasObstacle(deposit: Deposit, { holdings, round }: PricedInput, coins: number): boolean {
  const own = holdings.find(({ party }) => party === deposit.party);
  return !own || obstacleTo(deposit, own, round, coins) !== undefined;
}
