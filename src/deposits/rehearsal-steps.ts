// Which commands to rehearse. What the ledger says of one contract holds for all that have the same parties.
import { NO_CC } from './amount.ts';
import { type Contract, type Deposit, isDeposit } from './deposit.ts';
import { Funds } from './funding/funds.ts';
import { planRenewal, type Step } from './funding/steps.ts';
import { obstacleTo } from './obstacles.ts';
import { type Decision, plan, type PlanInput } from './plan.ts';
import type { Round } from './round.ts';

export function groupOf({ party, kind, operator, issuer }: Contract): string {
  return JSON.stringify([party, kind, operator, issuer]);
}

/** Without those that a run leaves alone. Each group is most urgent first, and so are the groups. */
export function groupsOf(decisions: Iterable<Decision>): Map<string, Decision[]> {
  const groups = new Map<string, Decision[]>();
  for (const decision of decisions) {
    if (decision.verdict.state === 'skipped' || decision.verdict.state === 'blocked') continue;
    const group = groups.get(groupOf(decision.contract)) ?? [];
    groups.set(groupOf(decision.contract), group);
    group.push(decision);
  }
  return groups;
}

/** A step of the group whose coins all exist now: a planned one, or else one that adds nothing. */
export function stepToRehearse(
  group: readonly Decision[],
  input: PlanInput & { round: Round },
): Step | undefined {
  const [planned] = group.flatMap(({ steps }) => steps.slice(0, 1));
  if (planned && !planned.inputs.some((each) => 'changeOf' in each)) return planned;
  if (planned) {
    // It would spend the change of another step, so it is planned again as if it were alone.
    const own = input.holdings.filter(({ party }) => party === planned.deposit.party);
    const [alone] = plan({
      ...input,
      holdings: own.map((each) => ({ ...each, contracts: [planned.deposit] })),
    });
    return alone?.steps[0];
  }
  const deposit = group
    .map(({ contract }) => contract)
    .filter(isDeposit)
    .find((each) => canBeRenewed(each, input));
  if (!deposit) return undefined;
  const { balance, picker } = new Funds(input, input.round.dso).wallet(deposit.party);
  return planRenewal(deposit, balance, picker, input.round);
}

/** The choices refuse to lock nothing, or less than the accrued fees. */
function canBeRenewed(deposit: Deposit, { holdings, round }: PlanInput & { round: Round }): boolean {
  const { party, locked, accrued, cap } = deposit;
  const own = holdings.find((each) => each.party === party);
  if (!own || obstacleTo(deposit, own, round, 0)) return false;
  return locked.above(NO_CC) && !accrued.above(locked) && cap?.positive !== false;
}
