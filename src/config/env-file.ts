// Reads an env file as dotenv does, but keeps line numbers and passes over no line in silence.
import { printable } from '../text/printable.ts';
import { variableInLine, variableInAssignment } from './env-mentions.ts';
import { variableFor } from './names.ts';

export interface Assignment {
  /** The name as it was typed. */
  readonly name: string;
  readonly value: string;
  /** File and line; absent for the real environment. */
  readonly place?: string;
}

export interface EnvFile {
  readonly assignments: Assignment[];
  readonly faults: string[];
  readonly warnings: string[];
}

const MAX_LINES = 20_000;

const COMMENT = /^\s*(?:$|#|;|\/\/|::|--\s|rem\s)/i;
const ASSIGNMENT = /^\s*(?:(?:export|declare\s+-x|set|-)\s+|\$env:)?([\w.-]+)(?:\s*=|:(?=\s))(.*)$/is;
/** A number or a boolean by itself, or the `value:` of a YAML mapping. */
const BARE_VALUE = /^\s*(?:value:\s|["']?(?:[\d.,]+|true|false|yes|no)["']?\s*$)/i;
const QUOTE = /^\s*(["'`])/;
const END_OF_VALUE = /^\s*(?:#|$)/;

/** No message quotes a line, since it may hold a secret. */
export function parseEnvFile(text: string, path: string): EnvFile {
  const file: EnvFile = { assignments: [], faults: [], warnings: [] };
  const { assignments, faults, warnings } = file;
  const shownPath = printable(path, 300);
  const at = (index: number): string => `${shownPath}:${index + 1}`;
  const lines = text.trimEnd().split(/[\n\u2028\u2029]/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new Error(`cannot read ${shownPath}: it has over ${MAX_LINES} lines`);

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (COMMENT.test(line)) continue;
    const place = at(index);
    const [, name, written = ''] = ASSIGNMENT.exec(line) ?? [];
    const above = assignments.at(-1);
    const directlyBelow = name === undefined && above?.place === at(index - 1) && !variableInLine(line);
    const lacksValue =
      above?.value === '' && (directlyBelow || BARE_VALUE.test(line)) && variableFor(above.name);
    if (lacksValue) {
      faults.push(`${lacksValue} at ${above.place ?? ''} has its value on the next line`);
      continue;
    }
    if (name === undefined) {
      const variable = variableInLine(line);
      if (variable)
        faults.push(`${variable} at ${place} is not written as ${variable}=value on its own line`);
      else warnings.push(`The line at ${place} is not written as NAME=value, and has no effect.`);
      continue;
    }

    const quoted = quotedLines(written, lines, index);
    const value = quoted ? unescape(quoted.join('\n'), written) : plainValue(written);
    const variable = variableFor(name);
    const mayWrap = variable?.toUpperCase() === 'NO_PROXY';
    const unclosed = value === undefined || ((quoted?.length ?? 0) > 1 && !mayWrap);
    const inner = variableInAssignment(name, quoted?.[0] ?? value ?? written, quoted !== undefined);
    if (inner) {
      faults.push(`${inner} at ${place} is not written as ${inner}=value on its own line`);
    } else if (variable && unclosed) {
      faults.push(`${variable} at ${place} has an unclosed quote`);
    }
    assignments.push({ name, value: value?.trim() ?? written.trim(), place });

    for (const enclosed of quoted?.slice(1) ?? []) {
      index++;
      const hidden = COMMENT.test(enclosed) ? undefined : variableInLine(enclosed, true);
      if (hidden) faults.push(`${hidden} at ${at(index)} is inside the quote that opens at ${place}`);
    }
  }
  return file;
}

/** The lines between a value's quotes. Undefined unless a closing quote ends a line, or a comment follows it. */
function quotedLines(written: string, lines: readonly string[], first: number): string[] | undefined {
  const [opening, quote] = QUOTE.exec(written) ?? [];
  if (!opening || !quote) return undefined;
  const enclosed: string[] = [];
  for (let index = first; index < lines.length; index++) {
    const line = index === first ? written.slice(opening.length) : (lines[index] ?? '');
    for (let end = line.indexOf(quote); end >= 0; end = line.indexOf(quote, end + 1)) {
      const escaped = line[end - 1] === '\\';
      const closes = END_OF_VALUE.test(line.slice(end + 1)) && !(escaped && line.includes(quote, end + 1));
      if (closes) return [...enclosed, line.slice(0, end)];
      if (!escaped) return undefined;
    }
    enclosed.push(line);
  }
  return undefined;
}

function unescape(value: string, written: string): string {
  return written.trimStart().startsWith('"') ? value.replaceAll('\\n', '\n').replaceAll('\\r', '\r') : value;
}

/** Undefined when it opens a quote and does not close it. */
function plainValue(written: string): string | undefined {
  // As in a shell, only a # after a space starts a comment; dotenv would cut a secret at any #.
  const value = written.replace(/\s#.*$/s, '').trim();
  return QUOTE.test(value) ? /^(.)(.*)\1$/s.exec(value)?.[2] : value;
}
