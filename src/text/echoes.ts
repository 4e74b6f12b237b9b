// A server may echo a secret in part, cut short or in another encoding, so words are compared, not whole texts.
import { unescape } from 'node:querystring';
import { redact } from './printable.ts';

/** So many characters in a row are no coincidence. */
const FRAGMENT = /(?=(.{8}))/g;
/** Many plain words hold a shorter one by chance. */
const SHORTEST_INNER_WORD = 4;

const wordsOf = (text: string): string[] =>
  `${text} ${unescape(text)}`.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/** The start of an answer, without anything between spaces or quotes that shares a word with a secret. */
export function withoutEchoes(answer: string, secrets: readonly string[]): string {
  const words = secrets.flatMap(wordsOf);
  const fragments = words.flatMap((word) => Array.from(word.matchAll(FRAGMENT), ([, part = word]) => part));
  const telling = [...words.filter(({ length }) => length >= SHORTEST_INNER_WORD), ...fragments];
  const isEcho = (word: string): boolean =>
    words.includes(word) || telling.some((part) => word.includes(part));
  const hide = (piece: string): string => (wordsOf(piece).some(isEcho) ? '[redacted]' : piece);
  return redact(answer.slice(0, 4000), []).replace(/[^\s"<>]+/g, hide);
}
