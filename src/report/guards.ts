// The settings that hold spending back, as they are in force.
import type { Config } from '../config/config.ts';
import type { GUARDS } from '../config/settings.ts';
import { type Cc, inCc } from '../deposits/amount.ts';
import type { Contract } from '../deposits/contracts/deposit.ts';
import type { Rule } from '../deposits/policy.ts';
import { holdsOn } from '../deposits/rules/guards.ts';
import { rulesMatching } from '../deposits/rules/matching.ts';
import { printable, shortParty } from '../text/printable.ts';
import { inUtc } from '../text/time.ts';

/** By variable. `null` is a limit or a file that is not set. */
export function guardsOf({ dryRun, policy }: Config): Record<(typeof GUARDS)[number], unknown> {
  return {
    DRY_RUN: dryRun,
    WALLET_RESERVE_AMULET_BALANCE: policy.reserve,
    MAX_AMULET_PER_RUN: policy.runLimit ?? null,
    MAX_AMULET_PER_DAY: policy.dailyLimit ?? null,
    TOPUP_COOLDOWN_HOURS: policy.cooldownHours,
    TOPUP_RULES_FILE: policy.rulesFile ?? null,
    REQUIRE_REHEARSAL: policy.requireRehearsal,
    TOPUP_TOLERANCE_AMULET: policy.tolerance,
  };
}

export function describeGuards({ dryRun, policy }: Config): string {
  const { reserve, runLimit, dailyLimit, cooldownHours, rulesFile } = policy;
  const amount = (limit: Cc | undefined): string => (limit ? inCc(limit) : 'not set');
  return [
    `dry run ${dryRun ? 'on' : 'off'}`,
    `reserve ${amount(reserve.positive ? reserve : undefined)}`,
    `run limit ${amount(runLimit)}`,
    `daily limit ${amount(dailyLimit)}`,
    `cooldown ${cooldownHours > 0 ? `${cooldownHours} h` : 'not set'}`,
    `rules ${printable(rulesFile?.replace(/^.+(.{30})$/s, '…$1') ?? 'not set')}`,
    `rehearsal ${policy.requireRehearsal ? 'required' : 'not required'}`,
    `tolerance ${inCc(policy.tolerance)}`,
  ].join(', ');
}

/** Those of one contract's rules. Empty if it has none. */
export function describeRuleGuards(contract: Contract, rules: readonly Rule[], now: number): string {
  const matching = rulesMatching(contract, rules);
  const lowest = (guard: 'maxFeePerUseUsd' | 'maxFeePerDayUsd'): string | undefined =>
    matching
      .flatMap((rule) => rule[guard] ?? [])
      .sort((a, b) => a.compare(b))[0]
      ?.digits();
  const [perUse, perDay] = [lowest('maxFeePerUseUsd'), lowest('maxFeePerDayUsd')];
  const { pause } = holdsOn(contract, rules, now);
  const receivers =
    contract.kind === 'CommercialAgreement' ? matching.flatMap((rule) => rule.feeReceiver ?? []) : [];
  const guards = [
    perUse && `at most ${perUse} USD a use`,
    perDay && `at most ${perDay} USD a day`,
    ...[...new Set(receivers)].map((party) => `fees only to ${shortParty(party)}`),
    pause && (pause.until === undefined ? 'paused' : `paused until ${inUtc(pause.until, 'up')}`),
  ].filter(Boolean);
  return guards.length > 0 ? `Guards: ${guards.join(', ')}.` : '';
}
