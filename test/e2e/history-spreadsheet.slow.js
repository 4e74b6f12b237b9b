// Opens the CSV in LibreOffice Calc, as a person in the accounts department would.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { party } from '../../src/sandbox/templates.ts';
import { folder } from '../support/program.js';
import { describeWith } from '../support/requirements.js';
import { scene } from '../support/scene.js';

const LANGUAGES = { English: 1033, German: 1031, Finnish: 1035 };
const NAMES = ['kyc;=1+1;x', 'kyc,=1+1,x', '=1+1', '+1+1', 'a;"=1+1', 'a; =1+1', 'a\t=1+1', '007', 'Zürich'];
const [NAME, CHANGE, DEPOSIT, DATE, PRICE, CHANGE_USD] = [3, 6, 7, 10, 11, 12];

/** Each contract opens with 2,000 CC, and is billed 1,234.5 CC at 0.2 USD. */
async function exported(flags) {
  const s = await scene({ due: [] });
  s.sandbox.scan.replaceRounds({ price: '0.2' });
  for (const credentialId of NAMES)
    s.world.bill(s.world.addBilling({ credentialId, deposit: 2000 }), '1234.5');
  s.world.changeTerms(s.world.addAgreement({ deposit: 0 }), { feeReceiver: party('x;=1+1,=1+1') });
  return (await s.command(['history', '--csv', ...flags])).stdout;
}

/** The sheet's rows. The import is the least careful one: it trims spaces and evaluates formulas. */
async function opened(csv, separators, language) {
  const directory = folder();
  writeFileSync(join(directory, 'history.csv'), csv);
  const splitAt = [...separators].map((separator) => separator.charCodeAt(0)).join('/');
  const options = `${splitAt},34,76,1,,${LANGUAGES[language]},false,false,false,false,true,,true`;
  const args = [
    `-env:UserInstallation=${pathToFileURL(directory)}`,
    '--headless',
    `--infilter=CSV:${options}`,
  ];
  await promisify(execFile)('soffice', [...args, '--convert-to', 'fods', 'history.csv'], { cwd: directory });
  const sheet = readFileSync(join(directory, 'history.fods'), 'utf8');
  return sheet.match(/<table:table-row[^]*?<\/table:table-row>/g).map(cellsOf);
}

function cellsOf(row) {
  return row
    .split('<table:table-cell')
    .slice(1)
    .flatMap((cell) => {
      const attribute = (name) => new RegExp(`${name}="([^"]*)"`).exec(cell)?.[1];
      return Array(Number(attribute('table:number-columns-repeated') ?? 1)).fill({
        type: attribute('office:value-type'),
        value: Number(attribute('office:value')),
        formula: attribute('table:formula'),
        text: /<text:p>(.*)<\/text:p>/.exec(cell)?.[1],
      });
    });
}

describeWith('soffice')('the CSV in LibreOffice', () => {
  test.each([
    ['English', ',', []],
    ['English', ',;\t', []],
    ['German', ';', ['--decimal-comma']],
    ['Finnish', ';', ['--decimal-comma']],
  ])('sums, and has dates, in %s when split at %j', async (language, separators, flags) => {
    const sums = `=SUM(G2:G21)${separators[0]}=SUM(M2:M21)\n`;
    const [, ...rows] = await opened((await exported(flags)) + sums, separators, language);
    const [inCc, inUsd] = rows.pop();
    const typesOf = (column) => [...new Set(rows.flatMap((row) => row[column].type ?? []))];
    expect([inCc.value, inUsd.value]).toEqual([6889.5, -2222.1]);
    expect([NAME, DATE].map(typesOf)).toEqual([['string'], ['date']]);
    expect([CHANGE, DEPOSIT, PRICE, CHANGE_USD].flatMap(typesOf)).toEqual(Array(4).fill('float'));
    expect(rows.map((row) => row[NAME].text)).toContain('Zürich');
  });

  describe.each([[[]], [['--decimal-comma']]])('written with %j', (flags) => {
    test.each([
      ['English', ','],
      ['English', ';'],
      ['German', ','],
      ['German', ';'],
      ['German', ',;\t '],
    ])('makes no name a formula in %s when split at %j', async (language, separators) => {
      // The last line shows that this import does evaluate a formula.
      const rows = await opened(`${await exported(flags)}=2+3\n`, separators, language);
      expect(rows.flat().flatMap(({ formula }) => formula ?? [])).toEqual(['of:=2+3']);
    });
  });
});
