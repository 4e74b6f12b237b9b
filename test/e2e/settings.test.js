import { file, folder, program } from '../support/program.js';
import { FULL, scene } from '../support/scene.js';

const lines = (env, write = (name, value) => `${name}=${value}`) =>
  `${Object.entries(env)
    .map(([name, value]) => write(name, value))
    .join('\n')}\n`;
const mapValues = (env, change) =>
  Object.fromEntries(Object.entries(env).map(([name, value]) => [name, change(value)]));

test.each([
  ['a BOM and CRLF', (env) => `\uFEFF${lines(env).replaceAll('\n', '\r\n')}`],
  [
    'UTF-16 LE, as PowerShell writes it',
    (env) => Buffer.from(`\uFEFF${lines(env).replaceAll('\n', '\r\n')}`, 'utf16le'),
  ],
  ['UTF-16 BE', (env) => Buffer.from(`\uFEFF${lines(env)}`, 'utf16le').swap16()],
  ['export, quotes and comments', (env) => lines(env, (name, value) => `export ${name}="${value}" # note`)],
  ['spaces and comments', (env) => lines(env, (name, value) => `  ${name} = ${value}  # note`)],
  ['a comment in a legacy code page', (env) => Buffer.from(`# für Zürich\n${lines(env)}`, 'latin1')],
])('reads an env file with %s, and a # inside the secret', async (_, write) => {
  const s = await scene();
  const env = { ...s.env, OAUTH_CLIENT_SECRET: (s.sandbox.identity.clientSecret = 'se#cret$1') };
  const { code, report } = await program(['run', '--json', '--dotenv', file('my.env', write(env))]);
  expect([code, report.exitCode, s.world.deposit(s.gold)]).toEqual([0, 0, FULL]);
});

test.each([
  ['quotes that docker kept', (value) => `"${value}"`],
  ['a newline and spaces', (value) => ` ${value} \n`],
])('reads variables with %s', async (_, change) => {
  const s = await scene();
  const { code } = await program(['run'], mapValues({ ...s.env, MAX_AMULET_PER_RUN: '' }, change));
  expect([code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
});

test('the real environment wins over the file, unless it is empty', async () => {
  const s = await scene({ coins: [2_000_000] });
  const dotenv = file('.env', lines({ ...s.env, CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '2000' }));
  await program(['--dotenv', dotenv], { CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: '2e+04', ISSUER: '' });
  expect(s.world.deposit(s.gold)).toBe('20000.0000000000');
});

test("takes the original's sample party, whose fingerprint is not hex", async () => {
  const s = await scene({ due: [] });
  const party =
    'auth0_dgsd8h7yb6dcw1b3av7tvacf9l9k::j5sombp2tsu5foh04bnbdiu93llt0ujy1uhut88l03se8gg4cl2o042ro4lu7jog1234';
  s.sandbox.ledger.actAs.add(party);
  s.world.addCoin(10_000, party);
  const agreement = s.world.addAgreement({ party, deposit: 0 });
  await s.run({ ISSUER: party });
  expect(s.world.deposit(agreement)).toBe(FULL);
});

test('lists every fault at once, by variable, and contacts nothing', async () => {
  const s = await scene();
  const bad = {
    ISSUER: 'acme',
    JSON_API_URL: 'participant:7575',
    SP_API_URL: '',
    OAUTH_CLIENT_ID: '',
    CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: '20000',
    COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: '1,000',
    WALLET_RESERVE_AMULET_BALANCE: '1.000,50',
    MAX_AMULET_PER_RUN: '-5',
    MAX_RETRY_TOPUP_COUNT: '2.5',
    TOPUP_CONCURRENCY: '0',
    TOPUP_RETRY_MIN_DELAY_MS: '50',
    DRY_RUN: 'treu',
    AUTO_TOPUP_CRON_SCHEDULE: '0 0 * *',
    AUTO_TOPUP_CRON_TIMEZONE: 'Mars/Olympus',
    ALERT_WEBHOOK_URL: 'hooks.example.com/T0/B0/secret',
    TOPUP_RULES_FILE: 'absent.yaml',
    HTTPS_PROXY: 'socks5://127.0.0.1:1',
    LOG_FORMAT: 'xml',
  };
  const { code, logs, report } = await s.command(['daemon', '--json'], { ...bad, LOG_LEVEL: 'silent' });
  expect([code, report.exitCode, report.error.code, s.sandbox.exchanges]).toEqual([2, 2, 'BAD_SETTINGS', []]);
  const faults = Object.fromEntries(logs.slice(0, -1).map(({ msg }) => [/^\w+/.exec(msg)[0], msg]));
  expect(Object.keys(faults).sort()).toEqual(Object.keys(bad).sort());
  expect(faults.COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE).toMatch(/ambiguous.*as in 1000 or 1000\.50/);
  expect(faults.WALLET_RESERVE_AMULET_BALANCE).toContain('ambiguous');
});

test.each([
  [{ ENABLE_CREDENTIAL_BILLING_TOPUP: 'no', ENABLE_COMMERCIAL_AGREEMENT_TOPUP: '0' }, 'must be true'],
  [{ APP_EXECUTION_MODE_SCRIPT: 'False' }, 'AUTO_TOPUP_CRON_SCHEDULE is required'],
  [{ OAUTH_CLIENT_SECRET_FILE: import.meta.filename }, 'keep one'],
  [
    { OAUTH_CLIENT_SECRET: '', OAUTH_CLIENT_SECRET_FILE: '/absent/secret' },
    '/absent/secret: it does not exist',
  ],
  [{ OAUTH_TOKEN_FILE: 'eyJhbGciOi.eyJzdWIi.c2ln' }, 'OAUTH_TOKEN_FILE names no file'],
  [{ OAUTH_TOKEN_FILE: import.meta.filename }, 'the token and nothing else'],
  [
    { OAUTH_CLIENT_AUTH_METHOD: 'private_key_jwt', OAUTH_PRIVATE_KEY_FILE: import.meta.filename },
    'holds no unencrypted',
  ],
])('refuses %j', async (env, message) => {
  const s = await scene();
  const { code, stderr } = await s.command([], env);
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringContaining(message), []]);
});

test.each([
  [
    'a limit without its =',
    () => file('.env', '\nMAX_AMULET_PER_RUN 100'),
    /MAX_AMULET_PER_RUN at .*\.env:2/,
  ],
  ['an unclosed quote', () => file('.env', 'OAUTH_SCOPE="read'), /OAUTH_SCOPE at .* unclosed quote/],
  ['binary content', () => file('.env', Buffer.from([1, 2, 0, 0, 3])), /not UTF-8 or UTF-16/],
  ['a folder in its place', folder, /it is a folder/],
  ['nothing in its place', () => 'absent.env', /absent\.env: it does not exist/],
])('refuses an env file with %s', async (_, path, message) => {
  const s = await scene();
  const { code, stderr } = await s.command(['--dotenv', path()]);
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringMatching(message), []]);
});

test('warns of a misspelt variable and names the nearest real one', async () => {
  const s = await scene();
  const { code, logs } = await s.run({
    MAX_RETRY_TOPUP_CUONT: '3',
    log_levl: 'debug',
    HELM_DRY_RUN: 'true',
    DRY_RUM: '',
    USER: 'me',
    HTTP_HOST_NAME: 'x',
  });
  expect(code).toBe(0);
  expect(logs.map(({ msg }) => msg).filter((msg) => msg.includes('Did you mean'))).toEqual([
    'MAX_RETRY_TOPUP_CUONT is not a setting and has no effect. Did you mean MAX_RETRY_TOPUP_COUNT?',
    'log_levl is not a setting and has no effect. Did you mean LOG_LEVEL?',
  ]);
});

test.each([[['stauts']], [['run', '--dryrun']], [['--dry']], [['run', 'now']], [['--dotenv']]])(
  'the arguments %j are exit 2, and no run',
  async (args) => {
    const s = await scene();
    const { code, stderr } = await s.command(args);
    expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringContaining('error:'), []]);
  },
);

test('the help of each command has examples of that command, and of no other', async () => {
  const [, list] = /^Commands:\n([^]*?)\n\n/m.exec((await program(['--help'])).stdout);
  const commands = list.match(/(?<=^ {2})[a-z-]+/gm).filter((name) => name !== 'help');
  expect(commands).toContain('top-up');
  for (const name of commands) {
    const [, examples] = (await program([name, '--help'])).stdout.split('Examples:');
    expect(new Set(examples.match(/(?<=^ {2})\S+/gm))).toEqual(new Set([name]));
  }
});

test('--help has examples and the exit codes', async () => {
  const { code, stdout } = await program(['--help']);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/doctor[^]*Examples:[^]*Exit codes:/)]);
});

test('finishes its work when the reader of its output goes away', async () => {
  const s = await scene();
  const { child, done } = s.start(['run']);
  child.stdout.destroy();
  child.stderr.destroy();
  expect([(await done).code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
});

test('with --json, bad arguments give a report too', async () => {
  expect((await program(['run', '--json', '--bogus'])).report).toMatchObject({
    exitCode: 2,
    error: { code: 'BAD_ARGUMENTS' },
  });
});
