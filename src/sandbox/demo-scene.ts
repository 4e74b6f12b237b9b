// What a new user meets: a month of past, and a run's worth of work.
import { DAY_MS, type Holder } from './choices.ts';
import type { Sandbox } from './sandbox.ts';
import type { Contract } from './store.ts';
import { party } from './templates.ts';

const PAST_DAYS = 28;
const EARLIER_RUN = 'auto-topup-earlier';
const REISSUED = 'registrar';

/** A top-up of each kind, a healthy deposit, a capped one, a renewal, a warning and a retry. Returns its settings. */
export function demoScene(sandbox: Sandbox): Record<string, string> {
  const { world } = sandbox;
  const contested = livePast(sandbox);
  let reissued: Contract | undefined;
  sandbox.participant.commitMs = 300;
  world.revokeCredential(REISSUED);
  sandbox.intercept('submit', (pass, { body }) => {
    // The issuer replaces the credential during the first run, so that a user can also see a warning end.
    reissued ??= world.addCredential(REISSUED);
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

/** Daily bills, failed bills, a top-up by hand, a contract that ends, and a drain. Returns `accredited`. */
function livePast({ world, store, scan }: Sandbox): Holder {
  const goBack = (days: number): void => {
    store.clockSkewMs = -days * DAY_MS;
    scan.replaceRounds();
  };
  // Half a day off, so that no bill falls on the edge of a period of whole days.
  goBack(PAST_DAYS - 0.5);
  world.addCoin(80_000);
  world.addUserService();
  const gold = world.addBilling({ credentialId: 'kyc-gold', deposit: 450 });
  const registrar = world.addBilling({ credentialId: 'registrar', deposit: 150, feePerDayUsd: 5 });
  const trial = world.addBilling({
    credentialId: 'trial-access',
    deposit: 650,
    targetUsd: 100,
    feePerDayUsd: '0.05',
  });
  const accredited = world.addBilling({ credentialId: 'accredited', deposit: 1280, feePerDayUsd: 2 });
  const pilot = world.addBilling({ credentialId: 'pilot', deposit: 1500, feePerDayUsd: 3 });
  const utility = world.addAgreement({ deposit: 8500 }) as Contract<'CommercialAgreement'>;
  world.addAgreement({ operator: party('registry'), deposit: 12_000, lockDays: PAST_DAYS + 2.5 });

  const events: Partial<Record<number, () => void>> = {
    22: () => world.topUp(registrar, 9000),
    15: () => world.close(pilot),
    2: () => {
      world.topUp(utility, 15_000, EARLIER_RUN);
      world.changeTerms(utility, { feePerUseUsd: 5 });
    },
  };
  for (let day = PAST_DAYS - 1; day > 0; day--) {
    goBack(day - 0.5);
    for (const billing of [gold, registrar, trial, accredited, pilot])
      if (store.isActive(world.current(billing))) world.billDue(billing);
    world.billUses(utility, 400);
    events[day]?.();
  }
  goBack(0);
  return world.current(accredited);
}

/** Lets the scene run for days: rounds open, operators bill, and no record of requests grows. Returns how to stop. */
export function keepGoing({ world, store, scan, exchanges }: Sandbox): () => void {
  const timer = setInterval(() => {
    scan.replaceRounds();
    for (const billing of store.active(['CredentialBilling'])) world.billDue(billing);
    exchanges.length = 0;
  }, 600_000);
  return () => clearInterval(timer);
}
