// Rows of contracts in aligned columns, as many as fit.
import { type Contract, label } from '../deposits/contracts/deposit.ts';
import { groupBy } from '../deposits/group-by.ts';
import type { Colour, Layout } from '../text/layout.ts';

/** A column gives way before names are cut shorter than this. */
const NAME_COLUMNS = 20;
const GAP = '  ';

export interface Column<Row> {
  readonly title: string;
  readonly right?: true;
  /** Where not all fit, the column with the lowest number goes first. One without a number stays. */
  readonly givesWay?: number;
  readonly cell: (row: Row) => string;
  readonly colour?: (row: Row) => Colour;
}

export interface Grid<Row> {
  readonly header: string;
  line(row: Row): string;
  /** Its name is the same as another's, or looks it once cut. */
  looksLikeAnother(row: Row): boolean;
}

export function gridFor<Row extends { readonly contract: Contract }>(
  rows: readonly Row[],
  all: readonly Column<Row>[],
  layout: Layout,
  screenWidth: number,
): Grid<Row> {
  const widest = (cell: Column<Row>['cell']): number =>
    rows.reduce((most, row) => Math.max(most, layout.width(cell(row))), 0);
  const longestName = Math.max(
    'CONTRACT'.length,
    widest(({ contract }) => label(contract)),
  );
  let columns = all.flatMap((column) => {
    const width = widest(column.cell);
    return width > 0 ? { ...column, width: Math.max(width, column.title.length) } : [];
  });
  const room = (): number => columns.reduce((rest, { width }) => rest - width - GAP.length, screenWidth);
  for (let turn = 1; turn <= all.length && room() < Math.min(longestName, NAME_COLUMNS); turn++)
    columns = columns.filter(({ givesWay }) => givesWay !== turn);
  const nameWidth = Math.max('CONTRACT'.length, Math.min(room(), longestName));

  const lookOf = ({ contract }: Row): string => contract.party + layout.fit(label(contract), nameWidth);
  const looks = groupBy(rows, lookOf);

  const line = (name: string, row?: Row): string => {
    const cells = columns.map(({ title, cell, colour, right, width }, index) => {
      const text = row ? cell(row) : title;
      const padded = right ? text.padStart(width) : text.padEnd(index === columns.length - 1 ? 0 : width);
      return row && colour ? layout.paint(colour(row), padded) : padded;
    });
    return [layout.fit(name, nameWidth), ...cells].join(GAP).trimEnd();
  };
  return {
    header: layout.paint('dim', line('CONTRACT')),
    line: (row) => line(label(row.contract), row),
    looksLikeAnother: (row) => looks.get(lookOf(row))?.length !== 1,
  };
}
