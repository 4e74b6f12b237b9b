import type { Environment } from './settings.ts';

/**
 * A new user runs `history` to choose the minimums and maximums, and it never asks the scan proxy. So those settings may
 * be absent or unfinished. What stands in for them allows no top-up, and names no host that exists.
 */
export function forHistory(environment: Environment): Environment {
  return {
    ...environment,
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '0',
    CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '0',
    COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: '0',
    COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: '0',
    TOPUP_RULES_FILE: undefined,
    SP_API_URL: 'https://scan-proxy.invalid',
  };
}
