// Gives dotenv one assignment at a time. Given a whole file, it would pass over the lines that it cannot read.
import { parse } from 'dotenv';
import { printable } from '../text/printable.ts';
import { variableFor, variableMeant } from './names.ts';
import type { Messages } from './settings.ts';
import { JOINED_TO_COMMENT, setsNothing, variableInAssignment, variableInLine } from './stray-names.ts';

export interface Assignment {
  /** The name as it was typed. */
  readonly name: string;
  readonly value: string;
  /** File and line; absent for the real environment. */
  readonly place?: string;
}

const MAX_LINES = 20_000;

const COMMENT = /^\s*(?:$|#|;|\/\/|::|--\s|rem\s)/i;
const ASSIGNMENT = /^\s*(?:(?:export|declare\s+-x|set|-)\s+|\$env:)?([\w.-]+)(?:\s*=|:(?=\s))(.*)$/i;
/** As far as dotenv takes a quoted value to reach, which may be several lines. */
const QUOTED = /^[^\S\n]*(["'`])(?:(?!\1)[^]|(?<=\\)\1)*\1(?=[^\S\n]*(?:[#\n]|$))/;
/** A number or a boolean by itself, or the `value:` of a YAML mapping. */
const BARE_VALUE = /^\s*(?:value:\s|["']?(?:[\d.,]+|true|false|yes|no|[\w./-]+\.ya?ml)["']?\s*$)/i;

/** No message quotes a line, since it may hold a secret. */
export function parseEnvFile(text: string, path: string, { faults, warnings }: Messages): Assignment[] {
  const assignments: Assignment[] = [];
  const at = (number: number): string => `${printable(path, 300)}:${number}`;
  let [number, quoteEnd, quotePlace] = [0, 0, ''];
  for (const { 0: line, index } of text.trimEnd().matchAll(/^.*/gm)) {
    if (++number > MAX_LINES) throw new Error(`${printable(path, 300)} has over ${MAX_LINES} lines`);
    const place = at(number);
    const [joined] = JOINED_TO_COMMENT.exec(/(?:^|\s)#.*/.exec(line)?.[0] ?? '') ?? [];
    if (joined) faults.push(`${joined} at ${place} is joined to a comment; put it on its own line`);
    if (COMMENT.test(line)) continue;
    if (index < quoteEnd) {
      const hidden = variableInLine(line.slice(0, quoteEnd - index - 1), true);
      if (hidden) faults.push(`${hidden} at ${place} is inside the quote that opens at ${quotePlace}`);
      continue;
    }

    const [, name, written = ''] = ASSIGNMENT.exec(line) ?? [];
    const valueStart = index + line.length - written.length;
    const quoted = name === undefined ? undefined : QUOTED.exec(text.slice(valueStart))?.[0];
    if (quoted) [quoteEnd, quotePlace] = [valueStart + quoted.length, place];
    const stray =
      name && !setsNothing(line) ? variableInAssignment(name, written, quoted) : variableInLine(line, false);
    const above = assignments.at(-1);
    const directlyBelow = !name && above?.place === at(number - 1) && variableFor(above.name);
    const lacksValue =
      above?.value === '' && (BARE_VALUE.test(line) ? variableMeant(above.name) : directlyBelow);

    if (stray) {
      faults.push(`${stray} at ${place} is not written as ${stray}=value on its own line`);
    } else if (lacksValue) {
      faults.push(`${lacksValue} at ${above.place ?? ''} has its value on the next line`);
    } else if (!name) {
      warnings.push(`The line at ${place} is not written as NAME=value, and has no effect.`);
    } else {
      const value = quoted ? valueOf(quoted) : unquotedValueOf(written);
      const variable = variableFor(name);
      const mayWrap = variable?.toUpperCase() === 'NO_PROXY';
      const unclosed = quoted ? quoted.includes('\n') && !mayWrap : /^["'`]/.test(value);
      if (variable && unclosed) faults.push(`${variable} at ${place} has an unclosed quote`);
      else assignments.push({ name, value, place });
    }
  }
  return assignments;
}

function valueOf(written: string): string {
  return (parse(`VALUE=${written}`, { fast: true }).VALUE ?? '').trim();
}

/** As in a shell, only a # after a space starts a comment. dotenv would cut a secret at any #, so those are masked. */
function unquotedValueOf(written: string): string {
  return valueOf(written.replace(/(?<!\s)#/g, '\0')).replaceAll('\0', '#');
}
