import { label } from '../deposits/contracts/deposit.ts';
import { groupsOf } from '../deposits/funding/rehearsal-steps.ts';
import { NO_HISTORY } from '../deposits/limits/recent-history.ts';
import { groupAlike, nameOf } from '../outcome/grouping.ts';
import { describeRehearsed } from '../outcome/sentences/check.ts';
import { type GroupRehearsal, GroupRehearsals, type Sampled, whyUntested } from '../run/rehearsal/groups.ts';
import { type CheckResult, type Doctor, explained, failure, needs, ok, warn } from './results.ts';

export async function checkRehearsals(doctor: Doctor): Promise<CheckResult[]> {
  const { holdings, decisions, round, rules, history = NO_HISTORY } = doctor.found;
  if (!holdings || !decisions || !round || !rules) return [needs('the contracts and a round')];
  const groups = groupsOf(decisions);
  if (groups.size === 0) return [needs('a contract that is neither skipped nor blocked')];
  const rehearsals = new GroupRehearsals(doctor);
  await rehearsals.rehearse(groups, { holdings, round, rules, history });
  const rows = [...groups.values()].flat().flatMap(({ contract }) => {
    const rehearsal = rehearsals.of(contract);
    return rehearsal ? { contract, rehearsal } : [];
  });
  return groupAlike(rows, ({ rehearsal }) => rehearsal).map((same) => {
    const result = resultOfGroup(same[0].rehearsal, same.length > 1, doctor);
    return { ...result, text: `${nameOf(same)}: ${result.text}` };
  });
}

function resultOfGroup(rehearsal: GroupRehearsal, standsForOthers: boolean, doctor: Doctor): CheckResult {
  switch (rehearsal.outcome) {
    case 'checked':
      return resultOfSample(rehearsal, standsForOthers, doctor);
    case 'stopped':
      return { ...failure(rehearsal.reason.fault), text: explained([rehearsal.reason], doctor).text };
    case 'untested':
      return warn(`could not be rehearsed. ${whyUntested(rehearsal.why)}`);
  }
}

function resultOfSample(
  { sample, mismatch, figures }: Sampled,
  standsForOthers: boolean,
  doctor: Doctor,
): CheckResult {
  const shown = describeRehearsed(figures);
  if (!mismatch) {
    const what = figures.deposit.to.above(sample.locked) ? 'top-up' : 'renewal';
    return ok(
      `a rehearsed ${what}${standsForOthers ? ` of ${label(sample)}` : ''} does what was planned. ${shown}`,
    );
  }
  const result = explained([mismatch], doctor, standsForOthers ? `${label(sample)} was rehearsed. ` : '');
  return { ...result, text: `${result.text} ${shown}` };
}

export function listUnchecked(): CheckResult[] {
  const text =
    "Only a submission shows whether the validator has traffic, whether the other parties' participants are up " +
    'and confirm, and whether the scan proxy serves archived contracts.';
  return [{ status: 'skip', text }];
}
