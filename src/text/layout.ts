// Text measured in terminal columns.
import { styleText } from 'node:util';

export const PAGE_WIDTH = 100;

export type Colour = 'green' | 'yellow' | 'red' | 'cyan' | 'dim' | 'bold';

export interface Layout {
  paint(colour: Colour, text: string): string;
  width(text: string): number;
  /** Cuts or pads to exactly that many columns. */
  fit(text: string, columns: number): string;
  /** Breaks at spaces to fit the page. */
  wrap(text: string, indent: string): string[];
}

const ONE_COLUMN_EACH = /^[ -~…–]*$/;

/** Unicode's width tables take a while to load, so they are fetched only if one of `texts` needs them. */
export async function layoutFor(texts: readonly string[], colour: boolean): Promise<Layout> {
  const simple = texts.every((text) => ONE_COLUMN_EACH.test(text));
  const width = simple ? (text: string) => text.length : (await import('string-width')).default;

  const head = (text: string, columns: number): string => {
    const characters = Array.from(text).slice(0, columns * 4);
    while (width(characters.join('')) > columns) characters.pop();
    return characters.join('');
  };

  return {
    width,
    paint: (name, text) => (colour ? styleText(name, text, { validateStream: false }) : text),
    fit(text, columns) {
      const cut = width(text) > columns ? `${head(text, columns - 1)}…` : text;
      return cut + ' '.repeat(columns - width(cut));
    },
    wrap(text, indent) {
      const room = PAGE_WIDTH - indent.length;
      const lines: string[] = [];
      let rest = text;
      while (width(rest) > room) {
        const start = head(rest, room);
        const space = rest.lastIndexOf(' ', start.length);
        const end = space > 0 ? space : start.length;
        lines.push(rest.slice(0, end));
        rest = rest.slice(end).trimStart();
      }
      return [...lines, rest].map((line) => indent + line);
    },
  };
}
