// The question of `top-up`, on a real pseudo-terminal.
import { BIN, launch, until } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { FULL, scene } from '../support/scene.js';

describeWith('script')('on a terminal, top-up', () => {
  async function answer(keys, rest = '') {
    const s = await scene();
    const command = `stty cols 80; exec "${process.execPath}" "${BIN}" top-up gold ${rest}`;
    const { child, output, done } = launch(['-qec', command, '/dev/null'], s.env, { command: ['script'] });
    await until(() => output.stdout.endsWith('Lock 9750 CC more in gold? [y/N] '));
    expect([output.stdout, s.submissions()]).toEqual([expect.stringContaining('has rehearsed it'), []]);
    child.stdin.write(keys);
    const { code, stdout } = await done;
    return { code, stdout, deposit: s.world.deposit(s.gold) };
  }

  test.each(['y\n', ' Yes\n'])('pays after %j', async (keys) => {
    expect(await answer(keys)).toMatchObject({ code: 0, deposit: FULL });
  });

  test('asks even when stdout is redirected', async () => {
    expect(await answer('y\n', '--json >/dev/null')).toMatchObject({ code: 0, deposit: FULL });
  });

  test.each([
    ['no', 'n\n'],
    ['Enter', '\n'],
    ['another word', 'yesterday\n'],
    ['Ctrl-C', 'y\u0003'],
    ['Ctrl-D', '\u0004'],
  ])('submits nothing after %s', async (_, keys) => {
    expect(await answer(keys)).toEqual({
      code: 1,
      deposit: '250.0000000000',
      stdout: expect.stringContaining('Nothing was submitted. The top-up was not approved.'),
    });
  });
});
