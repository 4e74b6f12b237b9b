// These cases run against the sandbox in `npm test`, and against a participant in `npm run test:canton`.
import { join } from 'node:path';
import { folder } from '../support/program.js';
import { FULL } from '../support/scene.js';
import { LIMITS } from '../support/settings.js';
import { LEDGER, stage } from './stage.js';

describe(`living with the guards on ${LEDGER}`, () => {
  test('top-up fills the held contract and no other, and no limit counts it', async () => {
    const s = await stage();
    const limits = { TOPUP_COOLDOWN_HOURS: '72', MAX_AMULET_PER_DAY: '20000', REQUIRE_REHEARSAL: 'true' };
    const agreement = await s.addAgreement({ deposit: 250 });
    await s.run(limits);
    await s.changeTerms(agreement, { feePerUseUsd: 100 });
    await s.billUses(agreement, 15);
    const [, name] = /`canton-auto-topup top-up (\S+)`/.exec(
      (await s.run(limits)).contract(s.operator).reason,
    );
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });

    const byHand = await s.command(['top-up', name, '--yes', '--json'], limits);
    expect([byHand.code, await s.deposits(agreement, billing)]).toEqual([0, [FULL, '250.0000000000']]);
    const { entries } = (await s.command(['history', '--json'])).report;
    expect(entries.filter(({ event }) => event === 'top-up').map(({ automatic }) => automatic)).toEqual([
      true,
      false,
    ]);
    expect((await s.run(limits)).results).toEqual({ gold: 'topped-up', [s.operator]: 'healthy' });
  });

  test("init finds the party, and its files hold the agreement to today's terms", async () => {
    const [s, out] = [await stage(), folder()];
    const agreement = await s.addAgreement({ deposit: 250 });
    const unset = Object.fromEntries(['ISSUER', ...Object.keys(LIMITS)].map((name) => [name, '']));
    expect((await s.command(['init', '--out', out], unset)).code).toBe(0);
    const run = () => s.command(['--dotenv', join(out, 'topup.env'), 'run', '--json'], unset);
    expect((await run()).results).toEqual({ [s.operator]: 'topped-up' });
    await s.changeReceiver(agreement);
    expect((await run()).codes(s.operator)).toEqual(['other-receiver']);
  });

  test('a billing whose credential is revoked is topped up, with a warning', async () => {
    const s = await stage();
    const billing = await s.addBilling({ credentialId: 'gold', deposit: 250 });
    await s.addBilling({ credentialId: 'silver', deposit: 5000 });
    await s.revokeCredential('gold');
    expect((await s.command(['doctor'])).stdout).toMatch(
      /^WARN +credential +gold: .*\[credential-revoked\]$/m,
    );
    const run = await s.run();
    expect([run.code, run.codes('gold'), run.codes('silver'), run.report.warnings]).toEqual([
      0,
      ['credential-revoked'],
      [],
      [],
    ]);
    expect(await s.deposits(billing)).toEqual([FULL]);
  });

  test('a billing above its minimum is filled before the bill that it could not pay', async () => {
    const s = await stage();
    const billing = await s.addBilling({
      credentialId: 'gold',
      deposit: 5000,
      feePerDayUsd: 300,
      daysUnbilled: 2.5,
    });
    expect((await s.run()).results.gold).toBe('topped-up');
    await s.bill(billing);
    const { status, amount } = await s.state(billing);
    expect([status, Number(amount)]).toEqual(['Success', expect.closeTo(10_000 - (3 * 300) / 0.152811, 4)]);
  });
});
