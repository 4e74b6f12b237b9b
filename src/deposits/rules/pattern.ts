// A rule's pattern. Someone else chooses the text that it is tried on, so it never backtracks.

export interface Pattern {
  /** Takes `comparable` text. */
  test(text: string): boolean;
  /** A text that matches holds each of these. */
  readonly literals: readonly string[];
}

/** An accented letter has two encodings that look the same, and a space has many. */
export const comparable = (text: string): string => text.normalize('NFC').replace(/\p{Zs}/gu, ' ');

/** `*` stands for any text and `?` for one character. */
export function patternOf(written: string): Pattern {
  const pattern = comparable(written);
  const literals = pattern.split(/[*?]/).filter(Boolean);
  if (!/[*?]/.test(pattern)) return { literals, test: (text) => text === pattern };

  const sources = pattern.split(/\*+/).map((piece) => piece.replace(/[\\^$.+()[\]{}|/]/g, '\\$&'));
  const pieces = sources.map((source, index) => {
    const [start, end] = [index === 0 ? '^' : '', index === sources.length - 1 ? '$' : ''];
    return new RegExp(start + source.replaceAll('?', '.') + end, 'gsu');
  });
  return { literals, test: (text) => holdsInOrder(text, pieces) };
}

/** Each piece has a fixed length, so its first place leaves the most room for the rest. */
function holdsInOrder(text: string, pieces: readonly RegExp[]): boolean {
  let position = 0;
  for (const piece of pieces) {
    piece.lastIndex = position;
    if (!piece.test(text)) return false;
    position = piece.lastIndex;
  }
  return true;
}
