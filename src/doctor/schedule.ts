// Whether the schedule keeps locks alive and the chart's alerts quiet. Where Kubernetes or cron keeps it, no run reads it.
import type { Config } from '../config/config.ts';
import { inNodeCronSyntax, lapseRisk, longestGap, restrictsBothDays } from '../config/cron.ts';
import type { Environment } from '../config/settings.ts';
import { printable } from '../text/printable.ts';
import { type CheckResult, ok, warn } from './results.ts';

/** The chart puts `prometheusRule.noSuccessHours` in the `real` environment. It is no setting of the program. */
export async function checkSchedule(
  { schedule: service, policy }: Config,
  { AUTO_TOPUP_CRON_SCHEDULE: written }: Environment,
  { CHART_NO_SUCCESS_HOURS: alertHours }: Environment,
): Promise<CheckResult[]> {
  if (written === undefined) return [];
  const cron = written.replace(/\s+/g, ' ');
  const fields = inNodeCronSyntax(cron);
  // With both day fields restricted, a CronJob needs one of them to match, and the service needs both.
  const eitherDay = !service && restrictsBothDays(fields);
  const gap = await longestGap(eitherDay ? [fields.with(-3, '*'), fields.with(-1, '*')] : [fields]);
  const name = `"${printable(cron)}"`;
  if ('fault' in gap) {
    return gap.neverComes
      ? [warn(`${name} matches no day, so nothing will be topped up.`)]
      : [{ status: 'skip', text: `This program cannot read ${name}, which only the service would need to.` }];
  }
  const warnings = [
    // The service's settings warn of it.
    !service && lapseRisk(gap, policy.renewalDays),
    gap.hours > Number(alertHours) &&
      `leaves ${gap.hours} hours between runs, so CantonAutoTopupNoRecentSuccess will fire while all is well. ` +
        'Raise prometheusRule.noSuccessHours.',
  ].flatMap((text) => (text ? warn(`${name} ${text}`) : []));
  const often = gap.days > 1 ? `leaves at most ${gap.days} days between runs` : 'runs every day';
  return warnings.length > 0 ? warnings : [ok(`${name} ${often}`)];
}
