import { join } from 'node:path';
import { program, ROOT } from '../support/program.js';

test('the fixtures are whole values of their types', async () => {
  const command = [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')];
  const { code, stdout } = await program(['--project', join(ROOT, 'test/run')], {}, { command });
  expect([code, stdout]).toEqual([0, '']);
});
