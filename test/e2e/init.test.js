import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { maskedError } from '../../src/sandbox/replies.ts';
import { party } from '../../src/sandbox/templates.ts';
import { ACME, OPERATOR } from '../../src/sandbox/world.ts';
import { envOf, render } from '../helm/chart.js';
import { steady } from '../support/history.js';
import { BAD_GATEWAY, noRoute } from '../support/interceptors.js';
import { file, folder, program } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { scene } from '../support/scene.js';

/** Runs `init` with nothing but the URLs and the sign-in. */
async function init(s, more = {}, out = join(folder(), "my 'top-ups' #1")) {
  const connection = {
    ...Object.fromEntries(Object.entries(s.env).filter(([name]) => /^OAUTH|_URL$/.test(name))),
    ...more,
  };
  const { code, stdout, stderr } = await program(['init', '--out', out], connection);
  return {
    code,
    stderr,
    out,
    text: stdout.replace(/\s+/g, ' '),
    read: (name) => readFileSync(join(out, name), 'utf8'),
    next: (...args) => program(['--dotenv', join(out, 'topup.env'), ...args], connection),
  };
}

test('a connection alone leads to settings that pass doctor, with every guard on', async () => {
  const s = await steady();
  s.world.addBilling({ credentialId: 'gold', deposit: 20 });
  const made = await init(s);
  expect([made.code, s.submissions()]).toEqual([0, []]);
  expect(made.text).toMatch(/utility\S+ \(agreement, 0\.1 USD a use\): 100\.00 CC a day, as measured/);
  expect(made.text).toMatch(/gold \(billing, 1 USD a day\): 6\.54 CC a day, by its daily fee/);

  const { report, results } = await made.next('status', '--json');
  expect([report.guards, results]).toMatchObject([
    { TOPUP_COOLDOWN_HOURS: 72, MAX_AMULET_PER_DAY: '4800.0000000000', REQUIRE_REHEARSAL: true },
    { gold: 'planned', [OPERATOR]: 'healthy' },
  ]);
  expect(report.contracts.map(({ min, max }) => [Number(min), Number(max)])).toEqual([
    [46, 300],
    [700, 4500],
  ]);
  expect((await made.next('doctor')).code).toBe(0);
  s.world.changeTerms(s.agreement, { feePerUseUsd: '0.11' });
  expect((await made.next('run', '--json')).results).toEqual({ gold: 'topped-up', [OPERATOR]: 'refused' });
});

test('the commands that it prints work from another folder', async () => {
  const [s, cwd] = [await scene(), folder()];
  writeFileSync(
    join(cwd, '.env'),
    Object.entries(s.env)
      .map((pair) => `${pair.join('=')}\n`)
      .join(''),
  );
  const { stdout } = await program(['init'], {}, { cwd });
  expect(stdout.replace(/\s+/g, ' ')).toContain('topup.env replaces your own CREDENTIAL_BILLING_TOPUP_MIN');
  const status = await program(/^ +canton-auto-topup (.* status)$/m.exec(stdout)[1].split(' '));
  expect([status.code, status.stdout]).toEqual([0, expect.stringContaining('cooldown 72 h')]);
});

test('it says where a fee has just changed, and sizes nothing for it', async () => {
  const s = await steady();
  s.world.changeTerms(s.agreement, { feePerUseUsd: 5 });
  s.world.bill(s.agreement, 8000);
  s.pass(36);
  const { text } = await init(s);
  expect(text).toMatch(/150\.00 CC a day, a guess.*fee per use from 0\.1 USD to 5 USD\. These files accept/);
});

test('twins with different terms are both accepted', async () => {
  const s = await scene({ due: [] });
  s.world.addAgreement({ deposit: 5000 });
  s.world.changeTerms(s.world.addAgreement({ deposit: 5000 }), {
    feePerUseUsd: 1,
    feeReceiver: party('other'),
  });
  const made = await init(s);
  expect([made.text, (await made.next('status')).code]).toEqual([
    expect.stringContaining('differs between twins'),
    0,
  ]);
});

test.each([
  ['contracts', { due: [] }, () => {}, /no contract yet/, 0],
  ['history', {}, (s) => s.sandbox.intercept('history', noRoute), /both are left off/, 0],
  ['price', {}, (s) => s.sandbox.intercept('rounds', () => BAD_GATEWAY, 4), /There is no price.*a guess/, 0],
])('with no %s it says so, and its files still work', async (_, options, stage, words, exitCode) => {
  const s = await scene(options);
  stage(s);
  const made = await init(s, { TOPUP_RETRY_MAX_DELAY_MS: '1' });
  expect([made.code, made.text]).toEqual([0, expect.stringMatching(words)]);
  expect((await made.next('run')).code).toBe(exitCode);
});

test('with no right it writes nothing, and with the right to read ISSUER it does', async () => {
  const s = await scene();
  s.sandbox.ledger.actAs.clear();
  s.sandbox.ledger.readAs.add(ACME);
  const out = folder();
  const refused = await init(s, {}, out);
  expect([refused.code, refused.stderr, readdirSync(out)]).toEqual([
    3,
    expect.stringContaining('for no party'),
    [],
  ]);
  const made = await init(s, { ISSUER: ACME }, out);
  expect([made.code, made.text]).toEqual([0, expect.stringContaining('actAs')]);
});

test.each([
  ['cannot name the user', (ledger) => (ledger.version = '3.3.0'), 0],
  ['lets the user act for any party', (ledger) => (ledger.actAs.clear(), (ledger.actAsAnyParty = true)), 3],
  ['does not list the rights', (_, sandbox) => sandbox.intercept('rights', () => maskedError(403)), 3],
])('where the participant %s, it finds the party or asks for ISSUER', async (_, stage, code) => {
  const s = await scene();
  stage(s.sandbox.ledger, s.sandbox);
  const [without, named] = [await init(s), await init(s, { ISSUER: ACME })];
  expect([without.code, without.stderr.includes('set ISSUER'), named.code]).toEqual([code, code === 3, 0]);
});

test('a kind that the user has turned off stays off', async () => {
  const s = await scene();
  s.world.addAgreement({ deposit: 0 });
  const made = await init(s, { ENABLE_COMMERCIAL_AGREEMENT_TOPUP: 'no' });
  expect(made.text).toContain('leave every agreement alone');
  expect(made.read('topup.env') + made.read('values.yaml')).not.toContain('COMMERCIAL_AGREEMENT');
  const { results, report } = await made.next('status', '--json');
  expect([Object.keys(results), report.warnings]).toEqual([['gold'], []]);
});

test('--json is refused, and nothing is contacted', async () => {
  const s = await scene();
  const { code, report } = await s.command(['init', '--json']);
  expect([code, report.error.code, s.sandbox.exchanges]).toEqual([2, 'BAD_ARGUMENTS', []]);
});

test('it overwrites nothing', async () => {
  const [s, taken] = [await scene(), file('values.yaml', 'mine')];
  const made = await init(s, {}, join(taken, '..'));
  expect([made.code, readdirSync(made.out), made.read('values.yaml')]).toEqual([2, ['values.yaml'], 'mine']);
});

test('it writes no secret', async () => {
  const s = await scene();
  const JSON_API_URL = `${s.env.JSON_API_URL.replace('//', '//me:hunter2@')}?key=hunter2`;
  const made = await init(s, { JSON_API_URL, ALERT_WEBHOOK_URL: 'http://127.0.0.1:9/hunter2' });
  const all = readdirSync(made.out).map(made.read).join('');
  expect([all.includes('hunter2'), all.includes(s.env.OAUTH_CLIENT_SECRET)]).toEqual([false, false]);
});

test('doctor lists the parties that the user may act for', async () => {
  const { stdout } = await (await scene()).command(['doctor'], { ISSUER: party('typo') });
  expect(stdout).toContain(`The user may act for ${ACME}`);
});

describeWith('helm')('its values', () => {
  test.each(['a client secret', 'a token file'])('render, with %s', async (signIn) => {
    const s = await steady();
    const token = () => file('token', s.sandbox.identity.issue(s.sandbox.ledger.audience));
    const made = await init(s, {
      DRY_RUN: 'yes',
      WALLET_RESERVE_AMULET_BALANCE: '5000',
      ...(signIn === 'a token file' && { OAUTH_TOKEN_FILE: token() }),
    });
    const { of } = render(undefined, {
      ...parse(made.read('values.yaml')),
      image: { repository: 'r' },
      existingSecret: 's',
    });
    expect(envOf(of('CronJob')[0])).toMatchObject({
      ISSUER: ACME,
      DRY_RUN: 'true',
      WALLET_RESERVE_AMULET_BALANCE: '5000.0000000000',
      TOPUP_COOLDOWN_HOURS: '72',
      REQUIRE_REHEARSAL: 'true',
    });
    expect(parse(of('ConfigMap')[0].data['rules.yaml'])).toEqual(parse(made.read('rules.yaml')));
  });
});
