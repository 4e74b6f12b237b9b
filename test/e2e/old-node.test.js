import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, folder, program, ROOT } from '../support/program.js';

const { engines, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const oldest = engines.node.replace('>=', '');

/** Runs `bin` on this Node, which claims to be another. */
function onNode(claimed, bin) {
  const claim = `data:text/javascript,Object.defineProperty(process.versions,'node',{value:'${claimed}'})`;
  return program(['--version'], {}, { command: [process.execPath, '--import', claim, bin] });
}

test.each(['18.20.8', '20.9.0'])('Node %s gets one line, before the bundle is parsed', async (old) => {
  const root = folder();
  const bin = join(root, 'bin/program.mjs');
  cpSync(BIN, bin);
  mkdirSync(join(root, 'dist'));
  writeFileSync(join(root, 'dist/main.js'), 'syntax of the future');
  const { code, stdout, stderr } = await onNode(old, bin);
  expect([code, stdout, stderr]).toEqual([
    2,
    '',
    `canton-auto-topup needs Node ${oldest} or later, but this is Node ${old}.\n`,
  ]);
});

test.each([`${oldest}.0`, '22.0.0'])('Node %s runs the program', async (recent) => {
  const { code, stdout } = await onNode(recent, BIN);
  expect([code, stdout]).toEqual([0, `${version}\n`]);
});
