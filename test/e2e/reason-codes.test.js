import { damlFailure } from '../../src/sandbox/replies.ts';
import { COOLDOWN } from '../support/history.js';
import { samples } from '../support/metrics.js';
import { file } from '../support/program.js';
import { recorder, scene } from '../support/scene.js';

/** `gold` is held by its cooldown, and the wallet is too low for `silver`. */
async function heldAndShort() {
  const s = await scene({ coins: [10_000] });
  await s.run(COOLDOWN);
  s.world.bill(s.gold, 9900);
  s.world.addBilling({ credentialId: 'silver', deposit: 250 });
  return s;
}

test('the report tells a cooldown from an empty wallet, and says when the hold ends', async () => {
  const s = await heldAndShort();
  const run = await s.run(COOLDOWN);

  expect(run.results).toEqual({ gold: 'underfunded', silver: 'underfunded' });
  const [{ code, message, until }] = run.contract('gold').reasons;
  expect([code, message]).toEqual(['cooldown', run.contract('gold').reason]);
  expect(Date.parse(until) - s.participant.commits[0].time).toBe(72 * 3_600_000 * 0.99);
  expect(run.contract('silver').reasons).toEqual([
    { code: 'wallet-short', message: run.contract('silver').reason, until: null },
  ]);
});

test('the log line and the metrics have the same codes', async () => {
  const s = await heldAndShort();
  const gateway = await recorder();
  const rules = file('rules.yaml', 'rules:\n  - match: { credentialId: none }\n    skip: true\n');
  const run = await s.run({ ...COOLDOWN, PUSHGATEWAY_URL: gateway.url, TOPUP_RULES_FILE: rules });

  const logged = run.logs.filter(({ code }) => code).map(({ contract, code }) => [contract, code]);
  expect(logged).toEqual([
    [undefined, 'unused-rules'],
    [undefined, 'wallet-low'],
    ['gold', 'cooldown'],
    ['silver', 'wallet-short'],
  ]);
  expect(run.report.warnings).toEqual([
    { party: null, code: 'unused-rules', message: expect.any(String) },
    { party: s.env.ISSUER, code: 'wallet-low', message: expect.any(String) },
  ]);
  const series = Object.keys(samples(gateway.received[0].body)).filter((name) => name.includes('code="'));
  expect(series).toEqual([
    expect.stringMatching(/^contract_reason.*name="gold".*code="cooldown"/),
    expect.stringMatching(/^contract_reason.*name="silver".*code="wallet-short"/),
    'warning{party="",code="unused-rules"}',
    `warning{party="${s.env.ISSUER}",code="wallet-low"}`,
  ]);
});

test("a server's error keeps its own code, and a contract with nothing to explain has no reasons", async () => {
  const s = await scene({ due: ['gold', 'silver'] });
  s.rejectAlways(s.gold, () => damlFailure('No'));
  const run = await s.run();

  expect(run.codes('gold')).toEqual(['DAML_FAILURE']);
  expect(run.contract('silver')).toMatchObject({ result: 'topped-up', reason: null, reasons: [] });
});
