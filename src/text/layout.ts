// Text measured in terminal columns.
import { styleText } from 'node:util';

/** Where output goes. */
export interface Screen {
  readonly columns: number;
  readonly colour: boolean;
  /** A person is reading it as it comes. */
  readonly terminal: boolean;
}

export type Colour = 'green' | 'yellow' | 'red' | 'cyan' | 'dim' | 'bold';

export interface Layout {
  paint(colour: Colour, text: string): string;
  width(text: string): number;
  /** Pads, or cuts in the middle, to exactly that many columns. Names often differ only at their ends. */
  fit(text: string, columns: number): string;
  /** Breaks at spaces to fit the screen. */
  wrap(text: string, indent?: string): string[];
}

const ONE_COLUMN_EACH = /^[ -~…–▁-█]*$/;

/** Someone must copy it, so it is not broken even where it does not fit. */
const WHOLE_PARTY_ID = /^[!-~]+::\w{40,}\S*/;

type Characters = readonly (readonly [character: string, columns: number])[];

/** Splits text into what a reader takes for single characters. Unicode's width tables take a while to load. */
async function unicodeSplitter(): Promise<(text: string) => Characters> {
  const { default: stringWidth } = await import('string-width');
  const segmenter = new Intl.Segmenter();
  const widths = new Map<string, number>();
  return (text) =>
    Array.from(segmenter.segment(text), ({ segment }) => {
      const columns = widths.get(segment) ?? stringWidth(segment);
      widths.set(segment, columns);
      return [segment, columns];
    });
}

function take(characters: Characters, columns: number): string[] {
  let used = 0;
  return characters.filter(([, width]) => (used += width) <= columns).map(([character]) => character);
}

/** `texts` are those that may have characters of other widths than one column. */
export async function layoutFor(texts: Iterable<string>, screen: Screen): Promise<Layout> {
  const isSimple = (text: string): boolean => ONE_COLUMN_EACH.test(text);
  let allSimple = true;
  for (const text of texts) allSimple &&= isSimple(text);
  const splitUnicode = allSimple ? undefined : await unicodeSplitter();
  const split = (text: string): Characters =>
    splitUnicode && !isSimple(text) ? splitUnicode(text) : Array.from(text, (character) => [character, 1]);
  const width = (text: string): number =>
    isSimple(text) ? text.length : split(text).reduce((sum, [, columns]) => sum + columns, 0);
  const head = (text: string, columns: number): string => take(split(text), columns).join('');
  const tail = (text: string, columns: number): string =>
    take(split(text).toReversed(), columns).reverse().join('');

  return {
    width,
    paint: (name, text) => (screen.colour ? styleText(name, text, { validateStream: false }) : text),
    fit(text, columns) {
      const start = width(text) > columns ? `${head(text, Math.floor(columns / 2))}…` : undefined;
      const cut = start === undefined ? text : start + tail(text, columns - width(start));
      return cut + ' '.repeat(columns - width(cut));
    },
    wrap(text, indent = '') {
      const room = Math.max(10, screen.columns - indent.length);
      const lines: string[] = [];
      let rest = text;
      while (width(rest) > room) {
        const start = head(rest, room);
        const space = rest.lastIndexOf(' ', start.length);
        const end = space > 0 ? space : (WHOLE_PARTY_ID.exec(rest)?.[0] ?? start).length;
        lines.push(rest.slice(0, end));
        rest = rest.slice(end).trimStart();
      }
      // A party id that is too long for the indent goes without it.
      return [...lines, rest].filter(Boolean).map((line) => (width(line) > room ? line : indent + line));
    },
  };
}
