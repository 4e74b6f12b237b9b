// The manual, as the installed package has it.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ROOT } from '../support/program.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const prose = (path) => read(path).replace(/```[^]*?```/g, '');

/** npm adds the first two by itself. */
const SHIPPED = ['README.md', 'LICENSE', ...JSON.parse(read('package.json')).files];
const PAGES = [...SHIPPED, ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);

const anchorsOf = (path) =>
  [...prose(path).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(PAGES)('every link of %s leads to a file that is shipped, and to a heading in it', (page) => {
  const dead = [...prose(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? posix.join(posix.dirname(page), file) : page;
      const shipped = SHIPPED.includes(path.split('/')[0]) && existsSync(join(ROOT, path));
      return !shipped || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(dead.map(([link]) => link)).toEqual([]);
});

test('no table cell is a paragraph', () => {
  const cells = PAGES.flatMap((page) => prose(page).match(/^\|(?! -).*/gm) ?? []).flatMap((row) =>
    row.split(/(?<!\\)\|/),
  );
  expect(cells.length).toBeGreaterThan(500);
  expect(cells.filter((cell) => cell.replace(/\]\([^)]*\)/g, '').trim().length > 100)).toEqual([]);
});
