import type { Sandbox } from './sandbox.ts';
import { party } from './templates.ts';

/** A top-up of each kind, a healthy deposit, a capped one, a renewal and a retry. Returns the settings for it. */
export function demoScene(sandbox: Sandbox): Record<string, string> {
  const { world } = sandbox;
  world.addCoin(50_000);
  world.addUserService();
  world.addBilling({ credentialId: 'kyc-gold', deposit: 250 });
  world.addBilling({ credentialId: 'registrar', deposit: 8200, feePerDayUsd: 5 });
  world.addBilling({ credentialId: 'trial-access', deposit: 640, targetUsd: 100, feePerDayUsd: '0.5' });
  world.addAgreement({ deposit: 1200, feePerDayUsd: 10 });
  world.addAgreement({ operator: party('registry'), deposit: 12_000, lockDays: 3 });
  const contested = world.addBilling({ credentialId: 'accredited', deposit: 900, feePerDayUsd: 2 });

  sandbox.participant.commitMs = 300;
  sandbox.intercept('submit', (pass, { body }) => {
    // The operator bills between the read and the submission.
    if (body.includes(contested.id)) world.bill(contested, '13.09');
    return pass();
  });
  return {
    ENABLE_CREDENTIAL_BILLING_TOPUP: 'true',
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '1000',
    CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '10000',
    ENABLE_COMMERCIAL_AGREEMENT_TOPUP: 'true',
    COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: '2000',
    COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: '15000',
    TOPUP_RETRY_MIN_DELAY_MS: '250',
  };
}
