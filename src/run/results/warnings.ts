// The warnings of a run that concern no single contract.

import { type WalletLow, walletLow } from '../../deposits/needs/early-warnings.ts';
import { unusedRules } from '../../deposits/rules/matching.ts';
import type { Outcome, WalletOutcome } from '../../outcome/outcome.ts';
import type { Warning } from '../../outcome/reasons.ts';
import type { RunContext } from '../context.ts';
import { clockSkew } from '../observe/lookout.ts';

export function warningsOf(wallets: readonly WalletOutcome[], context: RunContext): Warning[] {
  const { config, record, lookout } = context;
  const contracts = record.contracts.map(({ current }) => current);
  const found = [
    ...record.runWide.warnings,
    sawEveryContract(context) ? unusedRules(contracts, config.policy.rules) : undefined,
    noPrice(context),
    lookout.staleView(),
    clockSkew(context.network.clock),
    ...lowWallets(wallets, context),
  ];
  return found.filter((warning) => warning !== undefined);
}

export function uncheckedWarnings(context: RunContext): Outcome['unchecked'] {
  const { record, lookout } = context;
  const unpriced = record.price ? [] : [...record.spending.wallets.keys()];
  return [
    ...unpriced.map((party) => ({ party })),
    ...[...lookout.unchecked].map((party) => ({ party, code: 'credential-revoked' })),
    ...(lookout.progressUnchecked ? [{ code: 'stale-view' }] : []),
    ...(sawEveryContract(context) ? [] : [{ code: 'unused-rules' }]),
  ];
}

function sawEveryContract({ record: { runWide }, byHand }: RunContext): boolean {
  return !byHand && runWide.faults.length === 0 && !runWide.stop;
}

function lowWallets(wallets: readonly WalletOutcome[], { config, record }: RunContext): WalletLow[] {
  const { price } = record;
  if (!price) return [];
  const decisions = record.contracts.flatMap(({ decision }) => decision ?? []);
  return wallets.flatMap((wallet) => walletLow(wallet, decisions, config.policy.reserve, price) ?? []);
}

/** Where the scan proxy answers, but has no open round. A failure of it is told as such. */
function noPrice({ record }: RunContext): Warning | undefined {
  const isExplained =
    record.runWide.stop ??
    record.runWide.faults[0] ??
    record.runWide.warnings.find(({ code }) => code === 'scan-proxy-down');
  return record.contracts.length > 0 && !record.price && !isExplained ? { code: 'no-price' } : undefined;
}
