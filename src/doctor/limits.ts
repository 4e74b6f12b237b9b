// Whether the spending limits are set, can be counted, and leave room for a top-up.
import { type Cc, inCc } from '../deposits/amount.ts';
import { isPause } from '../deposits/funding/shortages.ts';
import { cooldownOf } from '../deposits/limits/cooldown.ts';
import { incompleteHistory } from '../deposits/limits/coverage.ts';
import { largestTopUp } from '../deposits/needs/early-warnings.ts';
import { RecentTopUps } from '../history/recent-top-ups.ts';
import { groupAlike } from '../outcome/grouping.ts';
import { describePause } from '../outcome/sentences/shortfalls.ts';
import { type CheckResult, type Doctor, explained, fail, failure, needs, ok, warn } from './results.ts';

const UNBOUNDED =
  'Nothing bounds spending across runs: an operator that raises its fee can take a full top-up at every run. ' +
  'Set TOPUP_COOLDOWN_HOURS and MAX_AMULET_PER_DAY.';

export async function checkHistory(doctor: Doctor): Promise<CheckResult[]> {
  const { config, network, signal, found } = doctor;
  const { policy } = config;
  const { offset, kinds, holdings } = found;
  const cools = [policy, ...policy.rules].some(({ cooldownHours = 0 }) => cooldownHours > 0);
  if (!cools && !policy.dailyLimit) return [warn(UNBOUNDED)];
  if (offset === undefined || !kinds || !holdings) return [needs('the contracts')];

  const wanted = holdings.flatMap(({ party, contracts }) => [
    { party, hours: policy.cooldownHours },
    ...contracts.map((contract) => cooldownOf(contract, policy)),
  ]);
  const recent = new RecentTopUps(doctor);
  await recent.catchUp(wanted, { offset, kinds, holdings, signal });
  const history = (found.history = recent.history(offset));
  const faults = new Set(
    holdings.flatMap(({ party, contracts }) =>
      [undefined, ...contracts].flatMap((each) => recent.faultFor(party, each) ?? []),
    ),
  );
  const input = { policy, history, now: network.clock.now() };
  const incomplete = wanted.flatMap((each) => incompleteHistory(each, input) ?? []);
  const warnings = groupAlike(incomplete, (reason) => reason).map(([first]) => explained([first], doctor));
  const results = [...[...faults].map((fault) => failure(fault)), ...warnings];
  return results.length > 0 ? results : [ok('covers the periods of the limits that are set')];
}

/** Whether a limit leaves room for the dearest top-up. */
export function checkLimit(name: string, limit: Cc | undefined, { config, found }: Doctor): CheckResult[] {
  if (limit && isPause({ size: limit })) return [warn(describePause(name))];
  const payable = (found.decisions ?? []).filter(({ verdict }) => verdict.state !== 'blocked');
  const dearest = found.round && largestTopUp(payable, found.round.price);
  if (!limit || !dearest?.needs.above(limit)) return [];
  const text =
    `${name} is ${inCc(limit)}, but a top-up of ${dearest.name} takes at least ` +
    `${inCc(dearest.needs)}, so it will be underfunded. Raise that limit, or lower the maximum.`;
  return [config.policy.allowPartial ? warn(text) : fail(text)];
}
