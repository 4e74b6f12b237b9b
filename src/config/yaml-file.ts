// Reads a YAML file into plain data, in bounded time and memory.
import { isAlias, isMap, isSeq, Lexer, LineCounter, type ParsedNode, parseDocument } from 'yaml';
import { printable } from '../text/printable.ts';
import { readTextFile } from './text-file.ts';

/** The parser's memory grows with the tokens, not the bytes. A rule of three lines has about 30. */
const MAX_TOKENS = 200_000;
/** With its aliases written out, a file may have this many characters. Each value adds a fixed number. */
const MAX_SIZE = 8 * 1024 * 1024;
const VALUE_SIZE = 40;

export interface YamlFile {
  /** Every scalar is text, so that no amount passes through a float. */
  readonly data: unknown;
  readonly faults: string[];
  /** File and line of the value at a path of keys, or of the nearest value around it. */
  readonly placeOf: (keys: PropertyKey[]) => string;
}

/** A top-level key outside `ownKeys` is left out if it only holds anchors for the rest, or starts with `x-`. */
export function readYamlFile(path: string, ownKeys: readonly string[]): YamlFile {
  const text = readTextFile(path);
  const shownPath = printable(path, 300);
  if (hasTooManyTokens(text)) {
    throw new Error(
      `${shownPath} is too long: the limit is about 5,000 rules. Cover several contracts with a * pattern`,
    );
  }
  const lineCounter = new LineCounter();
  const at = (offset: number): string => `${shownPath}:${lineCounter.linePos(offset).line}`;
  // The library's own check for repeated keys takes quadratic time.
  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, logLevel: 'error' } as const;
  const document = parseDocument(text, { ...options, lineCounter });
  const faults = document.errors.map((error) => `${at(error.pos[0])}: ${printable(error.message)}`);
  const root = expand(document.contents, at, faults);

  const undecodable = /^[^#\n]*\uFFFD/m.exec(text);
  if (faults.length > 0 && text.includes('\u00a0'))
    faults.push(`${at(text.indexOf('\u00a0'))}: replace the no-break space with a plain one`);
  if (undecodable) faults.push(`${at(undecodable.index)}: this is not UTF-8; save the file as UTF-8`);

  if (root.content instanceof Map) {
    for (const [key, value] of root.content) {
      if (!ownKeys.includes(key) && (key.startsWith('x-') || holdsAnchorInUse(value)))
        root.content.delete(key);
    }
  }
  return { data: plain(root), faults, placeOf: (keys) => at(keys.reduce(childOrSelf, root).offset) };
}

function hasTooManyTokens(text: string): boolean {
  // A text of many lines is one token, which the parser then splits.
  if (text.split('\n', MAX_TOKENS + 1).length > MAX_TOKENS) return true;
  const tokens = new Lexer().lex(text);
  for (let count = 0; count <= MAX_TOKENS; count++) if (tokens.next().done) return false;
  return true;
}

/** A node with its aliases and merge keys resolved. All aliases of one anchor share one. */
interface Value {
  readonly content: string | Value[] | Map<string, Value>;
  readonly offset: number;
  readonly size: number;
  aliased?: true;
}

/** The library limits aliases by their number, which refuses honest files. This limits the size that they add. */
function expand(root: ParsedNode | null, at: (offset: number) => string, faults: string[]): Value {
  const anchors = new Map<string, Value>();
  const fault = (offset: number, why: string): number => faults.push(`${at(offset)}: ${why}`);
  let total = 0;

  function valueOf(node: ParsedNode | null, offset = node?.range[0] ?? 0): Value {
    const before = total;
    const target = isAlias(node) ? anchors.get(node.source) : undefined;
    const content = target?.content ?? contentOf(node);
    total += target?.size ?? VALUE_SIZE + (typeof content === 'string' ? content.length : 0);
    if (total > MAX_SIZE)
      throw new Error(`${at(offset)}: with its aliases written out, the file is too large`);
    const value = target ?? { content, offset, size: total - before };
    if (target) target.aliased = true;
    if (node?.anchor) anchors.set(node.anchor, value);
    return value;
  }

  function contentOf(node: ParsedNode | null): Value['content'] {
    if (isSeq(node)) return node.items.map((item) => valueOf(item));
    if (isAlias(node)) {
      const why = `no anchor &${printable(node.source)} ends before this; quote a pattern that starts with *`;
      fault(node.range[0], why);
      return new Map();
    }
    if (!isMap(node)) return node?.source ?? '';

    const own = new Map<string, Value>();
    const merged: Map<string, Value>[] = [];
    for (const pair of node.items) {
      const { content: key, offset } = valueOf(pair.key);
      const value = valueOf(pair.value, pair.value?.range[0] ?? offset);
      const sources = (Array.isArray(value.content) ? value.content : [value]).map(({ content }) => content);
      if (typeof key !== 'string') fault(offset, 'a key must be a single word');
      // Between braces, YAML reads "min: 5,000" as a 5 and a key "000".
      else if (!pair.value && /^\d[\d.]*$/.test(key))
        fault(offset, 'write numbers without commas, as in 5000');
      else if (own.has(key)) fault(offset, `the key "${printable(key)}" is there twice; keys must be unique`);
      else if (key !== '<<') own.set(key, value);
      else if (sources.every((source) => source instanceof Map)) merged.push(...sources);
      else fault(offset, '<< takes a mapping or a list of mappings, as in <<: *defaults');
    }
    // A mapping's own keys win, and then the first merged mapping that has the key.
    for (const source of merged) for (const [key, value] of source) if (!own.has(key)) own.set(key, value);
    return own;
  }

  return valueOf(root);
}

function holdsAnchorInUse({ aliased, content }: Value): boolean {
  return aliased ?? (typeof content !== 'string' && [...content.values()].some(holdsAnchorInUse));
}

function childOrSelf(parent: Value, key: PropertyKey): Value {
  const { content } = parent;
  if (typeof content === 'string') return parent;
  return (content instanceof Map ? content.get(String(key)) : content[Number(key)]) ?? parent;
}

function plain({ content }: Value): unknown {
  if (typeof content === 'string') return content;
  if (Array.isArray(content)) return content.map(plain);
  return Object.fromEntries([...content].map(([key, value]) => [key, plain(value)]));
}
