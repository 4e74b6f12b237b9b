// The warnings of a run that concern no single contract.

import { isDeposit } from '../../deposits/contracts/deposit.ts';
import { type WalletLow, walletLow } from '../../deposits/needs/early-warnings.ts';
import { ruleFor } from '../../deposits/policy.ts';
import type { Outcome, WalletOutcome } from '../../outcome/outcome.ts';
import type { Warning } from '../../outcome/reasons.ts';
import type { RunContext } from '../context.ts';
import { clockSkew } from '../observe/lookout.ts';

export function warningsOf(wallets: readonly WalletOutcome[], context: RunContext): Warning[] {
  const { record, lookout } = context;
  const found = [
    ...record.runWide.warnings,
    unusedRules(context),
    noPrice(context),
    lookout.staleView(),
    clockSkew(context.network.clock),
    ...lowWallets(wallets, context),
  ];
  return found.filter((warning) => warning !== undefined);
}

export function uncheckedWarnings({ record, lookout }: RunContext): Outcome['unchecked'] {
  const unpriced = record.price ? [] : [...record.spending.wallets.keys()];
  return [
    ...unpriced.map((party) => ({ party })),
    ...[...lookout.unchecked].map((party) => ({ party, code: 'credential-revoked' })),
  ];
}

function lowWallets(wallets: readonly WalletOutcome[], { config, record }: RunContext): WalletLow[] {
  const { price } = record;
  if (!price) return [];
  const decisions = record.contracts.flatMap(({ decision }) => decision ?? []);
  return wallets.flatMap((wallet) => walletLow(wallet, decisions, config.policy.reserve, price) ?? []);
}

/** Where the scan proxy answers, but has no open round. A failure of it is told as such. */
function noPrice({ record }: RunContext): Warning | undefined {
  const hasDailyFee = record.contracts.some(({ current }) => isDeposit(current) && current.dailyFee);
  const isExplained =
    record.runWide.stop ??
    record.runWide.faults[0] ??
    record.runWide.warnings.find(({ code }) => code === 'scan-proxy-down');
  return hasDailyFee && !record.price && !isExplained ? { code: 'no-price' } : undefined;
}

function unusedRules({ config, record, byHand }: RunContext): Warning | undefined {
  const { rules } = config.policy;
  const sawEveryContract = !byHand && record.runWide.faults.length === 0 && !record.runWide.stop;
  if (!sawEveryContract) return undefined;
  const used = new Set(record.contracts.map(({ current }) => ruleFor(current, rules)));
  const places = rules.filter((rule) => !used.has(rule)).map(({ place }) => place);
  return places.length > 0 ? { code: 'unused-rules', places } : undefined;
}
