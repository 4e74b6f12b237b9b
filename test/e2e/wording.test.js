// What a person reads when something is wrong or unknown.
import { cantonError, maskedError } from '../../src/sandbox/replies.ts';
import { amulet, party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { file } from '../support/program.js';
import { names, recorder, scene } from '../support/scene.js';

const busy = () => cantonError('PARTICIPANT_BACKPRESSURE', 2, 'Busy');

test('a short wallet is told of its own coin in ended locks that no deposit names', async () => {
  const s = await scene({ coins: [100] });
  const lock = (owner, amount, days) => {
    const expiresAt = new Date(Date.now() + days * 86_400_000).toISOString();
    s.sandbox.store.create('LockedAmulet', {
      amulet: amulet(owner, amount),
      lock: { holders: [ACME], expiresAt },
    });
  };
  lock(ACME, '40000.0', -1);
  lock(ACME, '7.0', 1);
  lock(party('customer'), '9.0', -1);
  s.world.addAgreement({ deposit: 5000, lockDays: -1 });
  expect((await s.command(['status', '--json'])).contract('gold').reason).toMatch(
    /Send 9650 CC to .* The party also has 40000 CC in locks that have ended, which the validator's wallet frees\.$/,
  );
});

test('coin that is gone is shown as gone and is absent from the metrics, also where a rule skips it', async () => {
  const s = await scene({ due: [] });
  for (const credentialId of ['blocked', 'skipped'])
    s.world.addBilling({ credentialId, deposit: 5000, lockDays: -1 });
  s.world.takeExpiredCoin();
  const gateway = await recorder();
  const TOPUP_RULES_FILE = file('rules.yaml', 'rules: [{ match: { credentialId: skipped }, skip: true }]');
  const { stdout } = await s.command(['run'], { TOPUP_RULES_FILE, PUSHGATEWAY_URL: gateway.url });
  expect(stdout.match(/^\w+ +billing +gone +gone /gm)).toHaveLength(2);
  expect(gateway.received[0].body).toMatch(/deposit_min_cc\{/);
  expect(gateway.received[0].body).not.toMatch(/deposit_cc\{/);
});

test('what is needed is unknown, and not zero, without a price', async () => {
  const s = await scene();
  s.sandbox.scan.audience = 'other';
  const { code, stdout } = await s.command(['status']);
  expect([code, stdout]).toEqual([3, expect.stringContaining('Needed: unknown.')]);
});

test.each([
  ['a short wallet', { coins: [1] }, () => {}, /c0 is underfunded\. It needs 9750 CC/],
  [
    'a spent budget',
    {},
    (s) => s.sandbox.intercept('submit', busy),
    /c0 is not done\. The retry budget is spent\. Last error: PARTICIPANT/,
  ],
  [
    'a refusal after another error',
    {},
    (s) => [busy, busy, () => maskedError(403)].forEach((reply) => s.sandbox.intercept('submit', reply, 1)),
    /c0 is blocked\. Permission was refused/,
  ],
])(
  'the log, the table and the alert speak of %s in whole sentences',
  async (_, options, stageFault, sentence) => {
    const s = await scene({ due: names(2), ...options });
    stageFault(s);
    const chat = await recorder();
    const { stdout, stderr } = await s.command(['run'], { ALERT_WEBHOOK_URL: `${chat.url}/hook` });
    expect(stderr).toMatch(sentence);
    for (const text of [stdout, stderr, JSON.parse(chat.received[0].body).text])
      expect(text).not.toMatch(/Last error:\s*(?:\n\S|$(?![^]))|(?:is|are) failed|(\w+) is \w+\. \1 needs/m);
  },
);
