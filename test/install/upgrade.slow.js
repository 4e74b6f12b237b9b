// Each earlier release is built from the git history, and run beside this one on the same files and ledger.
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { file, folder, program, ROOT } from '../support/program.js';
import { COMMITS, isInClone, unpack } from '../support/releases.js';
import { describeIf } from '../support/requirements.js';
import { recorder, scene } from '../support/scene.js';

async function built(release) {
  const root = unpack(release, folder());
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  await build({
    entryPoints: { main: join(root, 'src/cli/main.ts') },
    outdir: join(root, 'dist'),
    ...{ bundle: true, splitting: true, format: 'esm', platform: 'node', packages: 'external' },
  });
  return { root, command: [process.execPath, join(root, 'bin/canton-auto-topup.js')] };
}

/** Every release took these. The first ends the search, although it sets nothing. */
const RULES = `rules:
  - match: { credentialId: plain }
  - match: { credentialId: "tri?l-*" }
    skip: true
  - match: { credentialId: "*-gold", issuer: "issuer::*" }
    min: 5000
    max: 20000
  - match: { kind: CredentialBilling }
    minDays: 140
    maxDays: 600
`;

const figuresOf = ({ code, report }) => [
  code,
  report.contracts.map(({ name, result, before, after }) => [name, result, before, after]),
];

describeIf(Object.keys(COMMITS).every(isInClone), 'the whole git history')('an upgrade', () => {
  test.each(Object.keys(COMMITS))(
    "from %s plans the same from that release's example and rules",
    async (release) => {
      const [{ root, command }, s] = [
        await built(release),
        await scene({ due: ['plain', 'trial-1', 'kyc-gold', 'other'] }),
      ];
      const args = ['--dotenv', join(root, '.env.example'), 'status', '--json'];
      const env = {
        ...s.sandbox.environment(),
        MAX_AMULET_PER_DAY: '90000',
        TOPUP_RULES_FILE: file('rules.yaml', RULES),
      };
      const [then, now] = [await program(args, env, { command }), await program(args, env)];
      expect(new Set(then.report.contracts.map(({ after }) => after)).size).toBe(4);
      expect(figuresOf(now)).toEqual(figuresOf(then));
    },
  );

  test('from 1.3.0 does not repeat its alert, and sends its all-clear', async () => {
    const [{ command }, s, chat] = [await built('1.3.0'), await scene(), await recorder()];
    s.world.addAgreement({ deposit: 250 });
    const ALERT_STATE_FILE = join(folder(), 'state');
    const env = {
      ...s.env,
      ALERT_WEBHOOK_URL: `${chat.url}/hook`,
      ALERT_REPEAT_HOURS: '24',
      ALERT_STATE_FILE,
    };
    const held = { ...env, MAX_AMULET_PER_RUN: '1' };
    await program(['run'], held, { command });
    expect(JSON.parse(readFileSync(ALERT_STATE_FILE, 'utf8'))).toMatchObject({
      version: 1,
      troubles: [{}, {}],
    });
    await program(['run'], held);
    await program(['run'], env);
    expect(chat.received.map(({ body }) => JSON.parse(body).text)).toEqual([
      expect.stringContaining('2 underfunded'),
      expect.stringMatching(/all clear[^]*Resolved: .*\[run-limit\]/),
    ]);
  });
});
