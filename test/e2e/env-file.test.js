// A line that sets one of our settings is obeyed, or is exit 2 with its line number.
import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, file, folder, launch } from '../support/program.js';
import { describeIf } from '../support/requirements.js';
import { FULL, scene } from '../support/scene.js';

const UNTOUCHED = '250.0000000000';

async function runWith(text, env) {
  const s = await scene();
  const result = await s.command(['run', '--json', '--dotenv', file('my.env', text)], env);
  const warnings = result.logs.filter(({ level }) => level === 'warn').map(({ msg }) => msg);
  return { ...result, warnings, deposit: s.world.deposit(s.gold), contacted: s.sandbox.exchanges.length > 0 };
}

test.each([
  ['declare -x MAX_AMULET_PER_RUN="100"', 3],
  ['environment:\n  - MAX_AMULET_PER_RUN=100', 3],
  ['$env:WALLET_RESERVE_AMULET_BALANCE = "99999"', 3],
  ['SET maxAmuletPerRun=100', 3],
  ['dry_run=true', 0],
  ['  Dry-Run: "true"', 0],
  ['OTHER="never closed\nDRY_RUN=true\nMORE="x"', 0],
])('obeys %j', async (text, exitCode) => {
  const { code, deposit } = await runWith(text);
  expect([code, deposit]).toEqual([exitCode, UNTOUCHED]);
});

test.each([
  [
    'a shell',
    [
      'setenv DRY_RUN true',
      'set -gx DRY_RUN true',
      'setx dry_run true',
      'set "DRY_RUN=true"',
      'typeset -x DRY_RUN=true',
      'readonly DRY_RUN=true',
      '$ export DRY_RUN=true',
      ': ${DRY_RUN:=true}',
      'DRY_RUN ?= true',
      'echo "DRY_RUN=true" >> .env',
      "[Environment]::SetEnvironmentVariable('DRY_RUN', 'true')",
      '${env:DRY_RUN} = "true"',
    ],
  ],
  [
    'Docker, systemd or Kubernetes',
    [
      'ENV DRY_RUN true',
      'ENV DRY_RUN=true',
      '  -e DRY_RUN=true \\',
      '--env=DRY_RUN=true',
      '--dry-run',
      '  - "DRY_RUN=true"',
      'Environment=DRY_RUN=true',
      'Environment="DRY_RUN=true"',
      'Environment="A=1" "DRY_RUN=true"',
      '  - name: DRY_RUN',
      '    name: "DRY_RUN"',
      '  - { name: DRY_RUN, value: "true" }',
      'extraEnv: { DRY_RUN: true }',
      '--set settings.DRY_RUN=true',
      'settings.DRY_RUN=true',
    ],
  ],
  [
    'code or a document',
    [
      '{"DRY_RUN":true}',
      '  "dry_run": "true",',
      'process.env.DRY_RUN = "true";',
      '<DRY_RUN>true</DRY_RUN>',
      '| `DRY_RUN` | true |',
      'DRY_RUN,true',
      'DRY_RUN:true',
      'DRY\\_RUN=true',
      'DRY RUN=true',
      '\u200bDRY_RUN=true',
      'DRY_RUN＝true',
      '+DRY_RUN=true',
      'Please set DRY_RUN to true',
    ],
  ],
  [
    "a secret store, or in another variable's value",
    [
      'data: map[DRY_RUN:true MAX_AMULET_PER_RUN:100]',
      'data: map[dry-run:true]',
      'data: {"A":"x #y","DRY_RUN":true}',
      'SETTINGS=\'{"dryRun": true}\'',
      'ParameterKey: DRY_RUN',
      'DRY_RUN.value=true',
      'exportDRY_RUN=true',
      '$DRY_RUN = "true"',
      'HINT="try DRY_RUN=true"',
      'REQUIRED=ISSUER,DRY_RUN',
      'ENV DRY_RUM true',
    ],
  ],
  [
    'the same line as another variable',
    [
      'A=1 DRY_RUN=true',
      'B=1;dry_run=true',
      'C=1,DRY_RUN=true',
      'D="1" DRY_RUN="true"',
      'E=1\\nDRY_RUN=true',
      'export F=1 && export DRY_RUN=true',
      'OAUTH_SCOPE=read DRY_RUN=true',
      'OAUTH_AUDIENCE=https://example.comDRY_RUN=true',
    ],
  ],
])('refuses each setting as pasted from %s, by its line', async (_, lines) => {
  const { code, report, contacted } = await runWith(lines.join('\n'));
  const named = report.error.message
    .split('\n')
    .map((fault) => /^DRY_RUN at .*my\.env:(\d+) /.exec(fault)?.[1]);
  expect([code, contacted]).toEqual([2, false]);
  expect(lines.filter((_line, index) => !named.includes(String(index + 1)))).toEqual([]);
});

test.each([
  ['NOTE="open\nDRY_RUN=true\nSIZE=5"', /DRY_RUN at .*:2 is inside the quote that opens at .*:1/],
  ['MAX_AMULET_PER_RUN=\n100', /MAX_AMULET_PER_RUN at .*:1 has its value on the next line/],
  ['MAX_AMULET_PER_RUN=\n\n100', /MAX_AMULET_PER_RUN at .*:1 has its value on the next line/],
  ['DRY_RUN: \n  value: "true"', /DRY_RUN at .*:1 has its value on the next line/],
  ['\nDRY_RUN=true;', /DRY_RUN at .*:2 is "true;": write true or false/],
  ['dry_run=true\nDRY_RUN=false', /DRY_RUN has two values, from dry_run at .*:1 and DRY_RUN at .*:2/],
  ['ENV NO_PROXY .svc', /NO_PROXY at .*:1 is not written as/],
  [
    Buffer.concat([Buffer.from('\uFEFFA=1\r\n', 'utf16le'), Buffer.from('DRY_RUN=true\n')]),
    /it is UTF-16, but line 2 is UTF-8/,
  ],
])('refuses with its line: %#', async (text, message) => {
  const { code, report, contacted } = await runWith(text);
  expect([code, report.error.message, contacted]).toEqual([2, expect.stringMatching(message), false]);
});

test('never quotes a line that it refuses', async () => {
  const { code, stdout, stderr } = await runWith(
    [
      'ENV OAUTH_CLIENT_SECRET hunter2',
      'hunter2 again',
      'DRY_RUN=true OAUTH_CLIENT_SECRET: hunter2',
      'MAX_AMULET_PER_RUN=5 DB_PASSWORD=hunter2',
      'hunter2==',
      'hunter2=rest',
    ].join('\n'),
  );
  expect(code).toBe(2);
  expect(stdout + stderr).not.toContain('hunter2');
});

test('leaves comments, notes and the variables of other programs alone', async () => {
  const { code, deposit, warnings } = await runWith(
    [
      '# DRY_RUN=true',
      '; DRY_RUN=true',
      '// DRY_RUN=true',
      'REM DRY_RUN=true',
      '[issuer]',
      'Remember to set DRY_RUN before testing.',
      'unset DRY_RUN',
      'echo "$DRY_RUN ${MAX_AMULET_PER_RUN:-none}"',
      'A=1 # DRY_RUN=true',
      'HINT="try LOG_LEVEL=debug"',
      'OTHER_DRY_RUN=true',
      'OTHER_URL=https://example.com/?dry_run=1&ISSUER=x',
      'OTHER_PARTY=${ISSUER}',
      'REQUIRED=ISSUER,JSON_API_URL',
      'OTHER_CONFIG=\'{\n  "issuer": "x"\n}\'',
      'NO_PROXY="a.example.com,\n  b.example.com"',
    ].join('\n'),
  );
  expect([code, deposit]).toEqual([0, FULL]);
  expect(warnings.flatMap((warning) => /my\.env:(\d+) is not written/.exec(warning)?.[1] ?? [])).toEqual([
    '5',
    '6',
    '7',
    '8',
  ]);
});

test("in a shared file, another program's log_level or issuer only gets a warning", async () => {
  const { code, warnings } = await runWith(
    'log_level=WARNING\nissuer=https://example.com\nlog_format=pretty\nLOG_FORMAT=json',
  );
  expect([code, String(warnings).match(/is not a setting/g).length]).toEqual([0, 3]);
});

test('reads every --dotenv: the later wins, an empty value erases no guard, and one warning lists unknown names', async () => {
  const s = await scene();
  const first = file('a.env', 'MAX_AMULET_PER_RUN=100\ndry_run=true\nMAX_CC_PER_RUN=1\nUNUSED=');
  const second = file('b.env', 'MAX_AMULET_PER_RUN=\nDRY_RUN=false\nDB_HOST=db\nMAX_CC_PER_RUN=2');
  const { code, report, logs } = await s.command(['run', '--json', '--dotenv', first, '--dotenv', second], {
    MAX_AMULET_PER_RUN: '',
  });
  expect([code, report.dryRun, s.world.deposit(s.gold)]).toEqual([3, false, UNTOUCHED]);
  const messages = logs.map(({ msg }) => msg);
  expect(messages.filter((msg) => /MAX_CC|DB_HOST|UNUSED/.test(msg))).toEqual([
    expect.stringMatching(/no effect: MAX_CC_PER_RUN, DB_HOST$/),
  ]);
  expect(messages).toContainEqual(expect.stringMatching(/b\.env:1 is empty, so .*a\.env:1 still counts/));
});

test('an earlier --dotenv that cannot be read is exit 2', async () => {
  const s = await scene();
  const { code, stderr } = await s.command(['--dotenv', 'absent.env', '--dotenv', file('b.env', '')]);
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringContaining('absent.env'), []]);
});

test("a near miss of a guard's name is exit 2, in a file or in the real environment", async () => {
  const { code, report, contacted } = await runWith('MAX_AMULET_PER_RUM=100', { dry_rum: 'true' });
  expect([code, contacted]).toEqual([2, false]);
  expect(report.error.message.split('\n').slice(0, -1)).toEqual([
    expect.stringMatching(/^MAX_AMULET_PER_RUM at .*my\.env:1 .*Did you mean MAX_AMULET_PER_RUN\?/),
    expect.stringMatching(/^dry_rum .*Did you mean DRY_RUN\?/),
  ]);
});

test.each([
  ['WALLET_RESERVE', 'WALLET_RESERVE_AMULET_BALANCE'],
  ['WALLET_RESERVE_BALANCE', 'WALLET_RESERVE_AMULET_BALANCE'],
  ['TOPUP_COOLDOWN', 'TOPUP_COOLDOWN_HOURS'],
  ['TOPUP_COOLDOWN_MINUTES', 'TOPUP_COOLDOWN_HOURS'],
  ['MAX_AMULET_DAILY', 'MAX_AMULET_PER_DAY'],
])('%s starts as a guard does, and so is a near miss', async (name, meant) => {
  const { code, report } = await runWith('', { [name]: '100' });
  expect([code, report.error.message]).toEqual([
    2,
    expect.stringMatching(`The guards that exist are .*${meant}`),
  ]);
});

test.each(['# the end', 'LOG_LEVEL=info # the usual'])(
  'a guard that was appended to "%s" without a line break is exit 2',
  async (lastLine) => {
    const { code, report } = await runWith(`${lastLine}DRY_RUN=true`);
    expect([code, report.error.message]).toEqual([2, expect.stringMatching(/^DRY_RUN at .*:1 is joined/)]);
  },
);

test('a .env that links to nothing is exit 2, and without any the refusal says so', async () => {
  const [s, cwd] = [await scene(), folder()];
  expect((await launch(['run'], {}, { cwd }).done).stderr).toContain('No env file was read');
  symlinkSync('unmounted', join(cwd, '.env'));
  const { code, stderr } = await launch(['run'], s.env, { cwd }).done;
  expect([code, stderr, s.sandbox.exchanges]).toEqual([2, expect.stringContaining('cannot read .env'), []]);
});

const mayUnshare = spawnSync('unshare', ['--user', 'true']).status === 0;

describeIf(mayUnshare, 'a user namespace')('in a working directory that the user may not search', () => {
  test('the settings come from the environment alone', async () => {
    const s = await scene();
    // In a user namespace of its own, root too is held to the folder's mode.
    const command = ['sh', '-c', 'chmod 600 . && exec unshare --user "$@"', 'sh', process.execPath, BIN];
    const { code } = await launch(['run'], { ...s.env, PATH: process.env.PATH }, { command }).done;
    expect([code, s.world.deposit(s.gold)]).toEqual([0, FULL]);
  });
});

test('dotenv prints nothing, whatever its own variables say', async () => {
  const { report, stderr } = await runWith('DRY_RUN=true', {
    DOTENV_CONFIG_DEBUG: 'true',
    DOTENV_QUIET: 'false',
  });
  expect(report.dryRun).toBe(true);
  expect(stderr).not.toMatch(/^[^{\n]/m);
});

describe('in the real environment', () => {
  test('a name in another case is obeyed, and wins over the file', async () => {
    const { code, deposit, warnings } = await runWith('DRY_RUN=false', { dry_run: 'true' });
    expect([code, deposit]).toEqual([0, UNTOUCHED]);
    expect(warnings).toContain('dry_run is read as DRY_RUN.');
  });

  test('two spellings that disagree are exit 2', async () => {
    const { code, report } = await runWith('', { MAX_AMULET_PER_RUN: '50000', max_amulet_per_run: '100' });
    expect([code, report.error.message]).toEqual([
      2,
      expect.stringContaining('MAX_AMULET_PER_RUN has two values'),
    ]);
  });

  test("another program's log_level or issuer only gets a warning", async () => {
    const { code, warnings } = await runWith('', { log_level: 'verbose', issuer: 'https://example.com' });
    expect(code).toBe(0);
    expect(warnings).toContain('log_level is not a setting and has no effect. Did you mean LOG_LEVEL?');
  });
});

test('reads 45.000 as 45, and says how to write 45000', async () => {
  const { code, deposit, warnings } = await runWith(
    'WALLET_RESERVE_AMULET_BALANCE=95.000\nREQUEST_TIMEOUT_SECONDS=30.500\nMAX_AMULET_PER_RUN=10000.000\nOAUTH_SCOPE=1.000',
    { TOPUP_RULES_FILE: file('rules.yaml', 'rules:\n  - match: {}\n    min: 300.125') },
  );
  expect([code, deposit]).toEqual([0, FULL]);
  expect(warnings.filter((warning) => warning.includes('decimals'))).toEqual([
    expect.stringMatching(/rules\.yaml:3: min is 300\.125, .*Write 300125 .* or else 300\.1250\./),
    expect.stringMatching(
      /^WALLET_RESERVE_AMULET_BALANCE at .*:1 is 95\.000, which is read as 95: .*Write 95000 /,
    ),
    expect.stringMatching(/^REQUEST_TIMEOUT_SECONDS at .*:2 is 30\.500, which is read as 30\.5: /),
  ]);
});

describe('through a pipe', () => {
  const piped = (source, env) =>
    launch(['run', '--json', '--dotenv', '/dev/stdin'], env, {
      command: ['sh', '-c', `${source} | "$@"`, 'sh', process.execPath, BIN],
    }).done;

  test('an env file is read', async () => {
    const s = await scene();
    expect((await piped('echo DRY_RUN=true', s.env)).report.dryRun).toBe(true);
  });

  test('one that never ends is refused at the size limit', async () => {
    const { code, report } = await piped('yes A=1');
    expect([code, report.error.message]).toEqual([2, expect.stringContaining('larger than 4 MiB')]);
  });
});

test('lists only the first faults of a file that has thousands', async () => {
  const { code, report } = await runWith('ENV DRY_RUN true\n'.repeat(5000));
  expect([code, report.error.message.split('\n').slice(50, -1)]).toEqual([2, ['4950 more are not shown.']]);
});
