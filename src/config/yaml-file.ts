// Reads a YAML file into plain data, in bounded time and memory.
import {
  isAlias,
  isMap,
  isSeq,
  Lexer,
  LineCounter,
  type ParsedNode,
  parseDocument,
  type YAMLMap,
} from 'yaml';
import { printable } from '../text/printable.ts';
import { MAX_FILE_BYTES, readTextFile } from './text-file.ts';

/** The parser's memory grows with the tokens, not the bytes. A rule of three lines has about 30. */
const MAX_TOKENS = 200_000;
/** Values, counting each alias as a copy of its anchor. */
const MAX_VALUES = 100_000;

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
  const expansion = new Expansion(at, faults);
  const root = expansion.of(document.contents);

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
  aliased?: true;
}

/** The library limits aliases by their number, which refuses honest files. This limits the size that they add. */
class Expansion {
  private readonly anchors = new Map<string, { value: Value; values: number; characters: number }>();
  private values = 0;
  private characters = 0;

  constructor(
    private readonly at: (offset: number) => string,
    private readonly faults: string[],
  ) {}

  of(node: ParsedNode | null): Value {
    const offset = node?.range[0] ?? 0;
    if (isAlias(node)) return this.alias(node.source, offset);
    const { values, characters } = this;
    const content = isMap(node)
      ? this.mapping(node)
      : isSeq(node)
        ? node.items.map((item) => this.of(item))
        : (node?.source ?? '');
    this.count(1, typeof content === 'string' ? content.length : 0, offset);
    const value = { content, offset };
    if (node?.anchor) {
      this.anchors.set(node.anchor, {
        value,
        values: this.values - values,
        characters: this.characters - characters,
      });
    }
    return value;
  }

  private alias(name: string, offset: number): Value {
    const anchor = this.anchors.get(name);
    if (!anchor) {
      this.faults.push(
        `${this.at(offset)}: no anchor &${printable(name)} ends before this; quote a pattern that starts with *`,
      );
      return { content: new Map(), offset };
    }
    this.count(anchor.values, anchor.characters, offset);
    anchor.value.aliased = true;
    return anchor.value;
  }

  private mapping({ items }: YAMLMap.Parsed): Map<string, Value> {
    const own = new Map<string, Value>();
    const merged = new Map<string, Value>();
    for (const pair of items) {
      const { content: key, offset } = this.of(pair.key);
      const value = pair.value ? this.of(pair.value) : { content: '', offset };
      const fault = (why: string): number => this.faults.push(`${this.at(offset)}: ${why}`);
      if (typeof key !== 'string') fault('a key must be a single word');
      else if (own.has(key)) fault('Map keys must be unique');
      else if (key !== '<<') own.set(key, value);
      else if (!merge(value, merged)) fault('<< takes a mapping or a list of mappings, as in <<: *defaults');
    }
    return merged.size === 0 ? own : new Map([...merged, ...own]);
  }

  private count(values: number, characters: number, offset: number): void {
    this.values += values;
    this.characters += characters;
    if (this.values <= MAX_VALUES && this.characters <= MAX_FILE_BYTES) return;
    throw new Error(
      `${this.at(offset)}: with its aliases written out, the file has over ${MAX_VALUES} values or 4 MiB`,
    );
  }
}

/** Of several mappings, the first that has a key wins. False if one is no mapping. */
function merge(value: Value, merged: Map<string, Value>): boolean {
  for (const { content } of Array.isArray(value.content) ? value.content : [value]) {
    if (!(content instanceof Map)) return false;
    for (const [key, entry] of content) if (!merged.has(key)) merged.set(key, entry);
  }
  return true;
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
