import { join } from 'node:path';
import { program, ROOT } from '../support/program.js';
import { freePort } from '../support/scene.js';
import { participantSettings } from './settings.js';

test.each([
  'http://participant:7575',
  'http://127.0.0.1.example:7575',
  'http://localhost@example',
  'ftp://localhost',
  '7575',
])('the tests on a participant refuse CANTON_URL=%s', (CANTON_URL) => {
  expect(() => participantSettings({ CANTON_URL })).toThrow(/CANTON_URL must be .* on loopback/);
});

test('without a node, they say how to get one', async () => {
  const CANTON_URL = `http://127.0.0.1:${await freePort()}`;
  const command = [process.execPath, join(ROOT, 'test/participant/upload.js')];
  const { code, stderr } = await program([], { CANTON_URL }, { command });
  expect([code, stderr]).toEqual([
    2,
    expect.stringMatching(/No participant answers.*ECONNREFUSED[^]*canton daemon/),
  ]);
});
