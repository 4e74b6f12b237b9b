import { NO_HISTORY } from '../deposits/limits/recent-history.ts';
import { groupsOf } from '../deposits/rehearsal-steps.ts';
import { groupAlike, nameOf } from '../outcome/grouping.ts';
import { type Rehearsal, Rehearsals, whyUntested } from '../run/rehearsals.ts';
import { type Doctor, fail, type Finding, needs, ok, warn } from './findings.ts';

export async function checkRehearsals(doctor: Doctor): Promise<Finding[]> {
  const { holdings, decisions, round, rules, history = NO_HISTORY } = doctor.found;
  if (!holdings || !decisions || !round || !rules) return [needs('the contracts and a round')];
  const groups = groupsOf(decisions);
  if (groups.size === 0) return [needs('a contract that is neither skipped nor blocked')];
  const rehearsals = new Rehearsals(doctor);
  await rehearsals.rehearse(groups, { holdings, round, rules, history });

  const findings = [...groups.values()].flat().flatMap(({ contract }) => {
    const rehearsal = rehearsals.of(contract);
    return rehearsal ? { contract, rehearsal, finding: findingOf(rehearsal) } : [];
  });
  return groupAlike(findings, ({ rehearsal }) => ({ ...rehearsal, trafficBytes: undefined })).map((same) => ({
    ...same[0].finding,
    text: `${nameOf(same)}: ${same[0].finding.text}`,
  }));
}

function findingOf(rehearsal: Rehearsal): Finding {
  switch (rehearsal.outcome) {
    case 'works':
      return ok('the participant accepts the command that a top-up uses');
    case 'rejected':
      return fail(rehearsal.fault.message);
    case 'untested':
      return warn(`could not be rehearsed. ${whyUntested(rehearsal.why)}`);
  }
}

export function listUnchecked(): Finding[] {
  const text =
    "Only a submission shows whether the validator has traffic, whether the other parties' participants are up " +
    'and confirm, and whether the scan proxy serves archived contracts.';
  return [{ status: 'skip', text }];
}
