import stringWidth from 'string-width';
import { party } from '../../src/sandbox/templates.ts';
import { ACME } from '../../src/sandbox/world.ts';
import { BIN, launch } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { names, scene } from '../support/scene.js';

describeWith('script')('on a terminal', () => {
  const onTerminal = (command, env, columns = 80) =>
    launch(
      ['-qec', `stty cols ${columns}; "${process.execPath}" "${BIN}" ${command}`, '/dev/null'],
      { TERM: 'xterm', ...env },
      { command: ['script'] },
    ).done;

  /** The lines of standard output. */
  async function linesOf(command, env, columns) {
    const { stdout } = await onTerminal(`${command} 2>/dev/null`, { ...env, NO_COLOR: '1' }, columns);
    return stdout.trimEnd().split('\r\n');
  }
  const widest = (lines) => Math.max(...lines.map((line) => stringWidth(line)));

  test('the log is readable, results have colour, and a run shows its progress', async () => {
    const { stdout } = await onTerminal('run', (await scene({ due: names(2) })).env);
    expect(stdout).toContain('\u001b[32mtopped-up');
    expect(stdout).toMatch(/Topping up █+░+ 1 of 2/);
    expect(stdout).not.toContain('{"level"');
  });

  test('history shows how far back it has read, and clears that line before its result', async () => {
    const s = await scene();
    for (let count = 0; count < 600; count++) s.world.bill(s.gold, 0.25);
    const { stdout } = await onTerminal('history', s.env);
    const [progress, result] = stdout.split('\r\u001b[K').slice(-2);
    expect(progress).toMatch(/^Read \d{3} transactions, back to [\d :-]+ UTC…$/);
    expect(result).toMatch(/^Since [^]*bills \(600\)/);
  });

  test('NO_COLOR turns colour off', async () => {
    const { stdout } = await onTerminal('run', { ...(await scene()).env, NO_COLOR: '1' });
    expect(stdout).toContain('topped-up');
    expect(stdout.replaceAll('\u001b[K', '')).not.toContain('\u001b');
  });

  test.each([60, 80])('demo, doctor and the help fit %i columns', async (columns) => {
    const { env } = await scene();
    const outputs = await Promise.all(
      ['demo', 'doctor', '--help'].map((command) => linesOf(command, env, columns)),
    );
    expect(outputs.map((lines) => lines.length > 10 && widest(lines) <= columns)).toEqual([true, true, true]);
  });

  test('with 200 contracts, healthy rows are folded, long names stay apart, and the counts come last', async () => {
    const s = await scene({
      due: ['eu', 'us'].map((end) => `know-your-customer-institutional-tier-one-${end}`),
    });
    for (const credentialId of names(197)) s.world.addBilling({ credentialId, deposit: 5000 });
    s.world.addBilling({ credentialId: 'ending', deposit: 5000, lockDays: 2 });
    const lines = await linesOf('status', { ...s.env, LOCK_RENEWAL_DAYS: '0' });
    expect([lines.length < 24, widest(lines)]).toEqual([true, 80]);
    expect(lines.join('\n')).toMatch(
      /^know-your\S*…\S*-eu .*\nknow-your\S*…\S*-us .*\nending .* 2 d +healthy\n… 197 healthy/m,
    );
    expect(lines.at(-1)).toBe('Results: 198 healthy, 2 planned.');
    expect((await s.command(['status'])).stdout.match(/^c\d+ /gm)).toHaveLength(197);
  });

  test('a party id that someone must send coin to is whole, even where it does not fit', async () => {
    const payer = party('treasury-of-the-northern-subsidiary');
    const s = await scene({ coins: [] });
    s.sandbox.ledger.actAs.add(payer);
    s.world.addAgreement({ party: payer, deposit: 0 });
    for (const command of ['status', 'doctor']) {
      const lines = await linesOf(command, { ...s.env, ISSUER: `${ACME},${payer}` });
      expect(lines.map((line) => line.trim())).toEqual(expect.arrayContaining([`${ACME}.`, `${payer}.`]));
    }
  });
});
