import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { file, program } from '../support/program.js';
import { freePort, holdingsReads, scene } from '../support/scene.js';

async function doctor(s, env) {
  const { code, stdout } = await s.command(['doctor'], env);
  expect(s.submissions()).toEqual([]);
  const checks = [...stdout.matchAll(/^(OK|WARN|FAIL|SKIP) +(.{13}) {2}(.*)$/gm)].map(
    ([, status, name, text]) => ({ status, name: name.trim(), text }),
  );
  const of = (wanted) => checks.filter(({ status }) => status === wanted);
  return {
    code,
    passed: of('OK').map(({ name }) => name),
    failed: of('FAIL'),
    warned: of('WARN').slice(1),
    skipped: of('SKIP'),
    stdout,
  };
}

const failure = (name, text) => ({ status: 'FAIL', name, text: expect.stringMatching(text) });
const UNBOUNDED = {
  status: 'WARN',
  name: 'history',
  text: expect.stringMatching(/^Nothing bounds spending/),
};

test.each(['3.3.0-SNAPSHOT', '3.5.10'])(
  'passes every link of a sound installation on %s, in order',
  async (version) => {
    const { code, passed, failed, warned, stdout } = await doctor(await scene({ version }));
    expect([code, failed, warned]).toEqual([0, [], [UNBOUNDED]]);
    expect(passed.join()).toBe(
      'env file,settings,guards,discovery,token,ledger,ledger access,user,actAs,synchronizer,contracts,package,package,package,scan proxy,round,clock,UserService,wallet,credential,caps,locks,rehearsal',
    );
    expect(stdout).toMatch(
      /subject "auto-topup", audience "https:\/\/canton.network.global".* s of life left/,
    );
  },
);

test("reads each party's contracts once, and gives the same checks as JSON", async () => {
  const s = await scene();
  s.sandbox.ledger.actAs.add(party('other'));
  const env = { ISSUER: `${ACME},${party('other')}` };
  const { passed } = await doctor(s, env);
  expect(holdingsReads(s)).toHaveLength(2);
  const { report } = await s.command(['doctor', '--json'], env);
  expect([Object.keys(report), Object.keys(report.checks[0])]).toEqual([
    ['exitCode', 'checks'],
    ['name', 'status', 'text'],
  ]);
  expect(report.checks.filter(({ status }) => status === 'ok').map(({ name }) => name)).toEqual(passed);
});

test('says first that it found no env file, and names the one that it did find', async () => {
  const { code, report } = await program(['doctor', '--json']);
  expect([code, report.exitCode, report.checks[0]]).toMatchObject([
    2,
    2,
    { status: 'warn', text: expect.stringMatching(/no \.env in .*--dotenv/) },
  ]);
  const path = file('prod.env', 'DRY_RUN=true');
  const { stdout } = await (await scene()).command(['doctor', '--dotenv', path]);
  expect(stdout).toMatch(
    /^OK +settings .*prod\.env\nOK +guards +dry run on.*\nWARN +settings +DRY_RUN is on/,
  );
});

test('lists bad settings and contacts nothing', async () => {
  const s = await scene();
  const { code, failed } = await doctor(s, { ISSUER: '', DRY_RUN: 'maybe' });
  expect([code, failed, s.sandbox.exchanges]).toEqual([
    2,
    [failure('settings', /^ISSUER/), failure('settings', /^DRY_RUN/)],
    [],
  ]);
});

test('after a refused sign-in, still checks the ledger and the clock', async () => {
  const { code, failed, passed, skipped } = await doctor(await scene(), {
    OAUTH_CLIENT_SECRET: 'wrong-secret',
  });
  expect([code, failed]).toEqual([3, [failure('token', /invalid_client.*Check OAUTH_CLIENT_ID/)]]);
  expect(passed).toEqual(['env file', 'settings', 'guards', 'discovery', 'ledger', 'clock']);
  expect(skipped.map(({ name }) => name)).toContain('scan proxy');
});

test('with the ledger unreachable, still checks the scan proxy', async () => {
  const { code, failed, passed } = await doctor(await scene(), {
    JSON_API_URL: `http://127.0.0.1:${await freePort()}`,
  });
  expect([code, failed]).toEqual([1, [failure('ledger', /ECONNREFUSED.*Check JSON_API_URL/)]]);
  expect(passed).toEqual(expect.arrayContaining(['scan proxy', 'round']));
});

test('with the scan proxy refusing, still checks the wallet', async () => {
  const s = await scene();
  s.sandbox.scan.audience = 'other';
  const { failed, passed } = await doctor(s);
  expect(failed).toEqual([failure('scan proxy', /SP_OAUTH_AUDIENCE/)]);
  expect(passed).toContain('wallet');
});

test('explains a token that lives too long', async () => {
  const s = await scene();
  s.sandbox.identity.lifeSeconds = 86_400;
  expect((await doctor(s)).failed).toEqual([failure('ledger access', /max-token-lifetime/)]);
});

test('finds many faults in one go, each with its remedy', async () => {
  const s = await scene({ coins: [50] });
  s.sandbox.ledger.packages.delete('utility-commercials-v0');
  s.sandbox.store.clockSkewMs = -90_000;
  s.world.addBilling({ credentialId: 'orphan', deposit: 5000, operator: party('other') });
  s.world.addBilling({ credentialId: 'small', deposit: 650, targetUsd: 100 });
  const { code, failed, warned } = await doctor(s, { ISSUER: `${party('stranger')},${ACME}` });
  expect(code).toBe(3);
  expect(failed).toEqual([
    failure('actAs', /stranger::.*Grant that right/),
    failure('package', /utility-commercials-v0.*Upload/),
    failure('UserService', /orphan.*Onboard/),
    failure('wallet', /Send 9700 CC/),
  ]);
  expect(warned).toMatchObject([
    { name: 'clock', text: expect.stringMatching(/^9\d s ahead/) },
    UNBOUNDED,
    { name: 'caps', text: expect.stringMatching(/^small: .*depositTargetAmountUsd/) },
    { name: 'rehearsal', text: expect.stringMatching(/^orphan: could not be rehearsed/) },
  ]);
});
