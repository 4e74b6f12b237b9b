import { Sandbox } from '../../src/sandbox/sandbox.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { LIMITS } from '../support/settings.js';

export const drawPrice = (random) => (0.05 + random.next() * 0.3).toFixed(random.pick([2, 7]));

/** A sandbox with drawn parties, coins and contracts, and the settings to run against it. */
export function drawScenario(random) {
  const { chance, pick, amount, several, between } = random;
  const sandbox = new Sandbox();
  const { world } = sandbox;
  sandbox.ledger.version = pick(['3.3.0', '3.4.11', '3.5.10']);
  sandbox.identity.lifeSeconds = pick([20, 240]);
  const fees = chance(0.5) ? { createFee: '0.03', lockHolderFee: '0.005' } : {};
  sandbox.scan.replaceRounds({ price: drawPrice(random), maxInputs: pick([4, 100, 100]), ...fees });

  const parties = chance(0.25) ? [ACME, party('beta')] : [ACME];
  const holders = parties.flatMap((owner) => {
    sandbox.ledger.actAs.add(owner);
    world.addUserService(owner);
    const [count, most] = pick([
      [1, 80_000],
      [6, 20_000],
      [14, 5000],
      [2, 9000],
    ]);
    several(1, count, () => world.addCoin(amount(1, most), owner));
    if (chance(0.01)) several(200, 220, () => world.addCoin(amount(1, 9), owner));
    // Contracts that share a number are twins.
    const names = pick([1, 2, 5]);
    return several(1, 5, (count) => {
      const index = count % names;
      const terms = {
        party: owner,
        deposit: amount(0, pick([990, 990, 12_000])),
        failing: chance(0.15),
        feePerDayUsd: amount(0, 9),
        lockDays: pick([30, 30, 30, 3, -1]),
      };
      return chance(0.6)
        ? world.addBilling({ ...terms, credentialId: `c${index}`, targetUsd: pick([5000, 5000, 500, 100]) })
        : world.addAgreement({
            ...terms,
            operator: party(`operator${index}`),
            accrued: pick([0, amount(0, 300)]),
          });
    });
  });

  // The limits matter most when a contract that is in doubt has no retry left, and others want its share.
  const tight = chance(0.15);
  const environment = {
    ...sandbox.settingsFor('http://sandbox.invalid'),
    ...LIMITS,
    ISSUER: parties.join(),
    MAX_RETRY_TOPUP_COUNT: String(pick([0, 2, 8, 8])),
    TOPUP_CONCURRENCY: String(between(1, 4)),
    RUN_TIMEOUT_SECONDS: String(pick([60, 900, 900])),
    REQUIRE_REHEARSAL: String(chance(0.3)),
    ALLOW_PARTIAL_TOPUP: String(chance(0.35)),
    ...(chance(0.4) && { WALLET_RESERVE_AMULET_BALANCE: amount(1, 15_000) }),
    ...(chance(0.4) && { MAX_AMULET_PER_RUN: amount(500, 30_000) }),
    ...(tight && { MAX_RETRY_TOPUP_COUNT: '0', MAX_AMULET_PER_RUN: amount(10_000, 20_000) }),
  };
  return { sandbox, parties, holders, environment, tight };
}
