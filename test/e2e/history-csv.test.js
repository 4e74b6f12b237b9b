import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { parse as parseCsv } from 'csv-parse/sync';
import stringWidth from 'string-width';
import { party } from '../../src/sandbox/templates.ts';
import { json } from '../support/history.js';
import { BIN, folder } from '../support/program.js';
import { scene } from '../support/scene.js';

const HEADER = 'time,party,kind,name,event,automatic,change,deposit,note,updateId,date,priceUsd,changeUsd';

const csv = async (s, ...args) => (await s.command(['history', '--csv', ...args])).stdout;

test('--decimal-comma changes the separator and the numbers, and nothing else', async () => {
  const s = await scene({ due: ['v1.5, gold'] });
  s.world.bill(s['v1.5, gold'], '12.5');
  const [plain, german] = [await csv(s), await csv(s, '--decimal-comma')];
  const bill = parseCsv(plain, { columns: true })[1];
  expect(bill).toMatchObject({
    date: bill.time.slice(0, 10),
    priceUsd: '0.1528110000',
    changeUsd: '-1.9101375000',
  });
  expect(parseCsv(german, { columns: true, delimiter: ';' })[1]).toEqual({
    ...bill,
    change: '-12,5000000000',
    deposit: '237,5000000000',
    priceUsd: '0,1528110000',
    changeUsd: '-1,9101375000',
  });
});

test('no name or note starts a formula, at whichever separator a spreadsheet splits', async () => {
  const names = ['kyc;=1+1;x', 'kyc,=1+1,x', 'a;"=1+1', 'a; =1+1', 'a =1', 'a\t=1', 'a\n=1', 'a;+1;-1,@x'];
  const s = await scene({ due: names });
  s.world.changeTerms(s.world.addAgreement({ deposit: 5 }), { feeReceiver: party('x;=1+1,=1+1') });
  for (const text of [await csv(s), await csv(s, '--decimal-comma')])
    expect(text.split(/[;,\s"]/).filter((cell) => /^[=+\-@]/.test(cell))).toEqual([]);
});

test('a note that is not ASCII brings the byte-order mark, as a name does', async () => {
  const s = await scene();
  const agreement = s.world.addAgreement({ deposit: 5 });
  expect(await csv(s)).toMatch(/^time,/);
  s.world.changeTerms(agreement, { feeReceiver: party('other') });
  expect(await csv(s)).toMatch(/^\uFEFFtime,[^]*utility::122057…/);
});

describe('a name that an issuer chose', () => {
  const NAMES = [
    '=SUM(1,2)',
    '+1',
    '-1',
    '@cmd',
    ' =1',
    '\t=1',
    '007',
    'a;=1',
    'say "hi",\nthen',
    '金'.repeat(70),
    '\u001b[2J',
  ];

  async function hostile() {
    const s = await scene({ due: [] });
    for (const credentialId of NAMES)
      s.world.bill(s.world.addBilling({ credentialId, deposit: 12_345_678 }), '12.5');
    return s;
  }

  test('stays text in the CSV, beside amounts that stay numbers', async () => {
    const { stdout } = await (await hostile()).command(['history', '--csv']);
    const rows = parseCsv(stdout, { bom: true, columns: true }).filter(({ event }) => event === 'bill');
    expect([stdout.split('\n')[0], stdout.split('\n').length]).toEqual([
      `\uFEFF${HEADER}`,
      2 * NAMES.length + 2,
    ]);
    expect(rows.map(({ name }) => name)).toEqual([
      "'=SUM(1,2)",
      "'+1",
      "'-1",
      "'@cmd",
      "' '=1",
      "'\\u0009=1",
      "'007",
      "a;'=1",
      'say "hi",\\u000athen',
      NAMES[9],
      "'\\u001b[2J",
    ]);
    expect(stdout).toContain(`"a;'=1",bill,false,-12.5000000000,12345665.5000000000,,1220`);
  });

  test('is exact in the JSON, and keeps the view within 80 columns', async () => {
    const s = await hostile();
    expect((await json(s)).report.contracts.map(({ name }) => name)).toEqual(NAMES);
    const { stdout } = await s.command(['history']);
    expect(stdout).not.toContain('\u001b');
    expect(Math.max(...stdout.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(80);
  });
});

test('a reader that goes away ends the output quietly', async () => {
  const s = await scene();
  for (let count = 0; count < 1500; count++) s.world.bill(s.gold, '0.01');
  const child = spawn(process.execPath, [BIN, 'history', '--csv'], {
    env: { ...s.env, LOG_LEVEL: 'error' },
    cwd: folder(),
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const [start] = await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([(await once(child, 'close'))[0], stderr, String(start).split('\n')[0]]).toEqual([0, '', HEADER]);
});
