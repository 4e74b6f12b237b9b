import { BAD_GATEWAY } from '../support/interceptors.js';
import { scene } from '../support/scene.js';

const NO_AGREEMENTS = { ENABLE_COMMERCIAL_AGREEMENT_TOPUP: 'false' };

async function warningsOf(s, env) {
  const { code, report } = await s.command(['doctor', '--json'], { TOPUP_COOLDOWN_HOURS: '72', ...env });
  expect(code).toBe(0);
  const warnings = report.checks.filter(({ name, status }) => name === 'contracts' && status === 'warn');
  return warnings.map(({ text }) => text);
}

test.each([
  ['CredentialBilling', 'ENABLE_CREDENTIAL_BILLING_TOPUP'],
  ['CommercialAgreement', 'ENABLE_COMMERCIAL_AGREEMENT_TOPUP'],
])('doctor warns of a disabled %s, and names %s', async (kind, variable) => {
  const s = await scene();
  s.world.addAgreement({ deposit: 5000 });
  expect(await warningsOf(s, { [variable]: 'false' })).toEqual([
    expect.stringMatching(new RegExp(`^acme::.* pays for 1 of the kind ${kind}.*set ${variable}=true`)),
  ]);
});

test('doctor says nothing of a disabled kind without contracts, or without its package', async () => {
  const s = await scene();
  expect(await warningsOf(s, NO_AGREEMENTS)).toEqual([]);
  s.sandbox.ledger.packages.delete('utility-commercials-v0');
  expect(await warningsOf(s, NO_AGREEMENTS)).toEqual([]);
});

test('doctor does not take a failed read of a disabled kind for none', async () => {
  const s = await scene();
  s.sandbox.intercept('list', (pass, { body }) => (body.includes('commercials') ? BAD_GATEWAY : pass()));
  expect(await warningsOf(s, NO_AGREEMENTS)).toEqual([expect.stringMatching(/could not be read.*502/)]);
});
