// Finds one of our variables in text that an env file's own syntax would pass over. It may be a spending limit.
import { mayBeForeign, variableFor, VARIABLES } from './names.ts';

/** A word, unless it is a shell's reference to a variable, such as `$ISSUER`. `${NAME:=value}` sets one. */
const WORD = /(?<![\w$]|\$\{)\w+(?:[.-]\w+){0,8}|(?<=\$\{)\w+(?=:?=)/g;
const VALUE_FOLLOWS = /^["'\]]{0,2}\s{0,80}(?:[:?+]?=|:(?!:))/;
const SENTENCE = /^\s*\p{Lu}\p{Ll}+ [\p{L}_,.'()!?]+ [\p{L}_,.'()!?]+ [\p{L}_,.'()!? ]+:?$/u;
const BOOLEAN = /\b(?:true|false|yes|no)\b/i;

const ANY_NAME = VARIABLES.join('|');
/** A second assignment after a space or a separator, or an entry of a JSON or YAML mapping. */
const NEXT_ASSIGNMENT = new RegExp(
  `(?:^|[\\s;,"'[]|&&|(?<!\\$)\\{|\\\\n)(${ANY_NAME})["']?(?:\\s*=|:\\s|(?<=["']):)`,
  'gi',
);
/** What `echo NAME=value >> .env` leaves when the file did not end in a line break. */
const JOINED_ASSIGNMENT = new RegExp(`(?<![_?&$]|\\$\\{)(${ANY_NAME})=`);

/** The variable that a line such as `ENV DRY_RUN true` or `"DRY_RUN": true` sets. */
export function variableInLine(line: string, quoted = false): string | undefined {
  const text = line.normalize('NFKC').replace(/\p{Cf}|\\(?=_)/gu, '');
  const setsNothing = /^\s*unset\s[\w\s]+$/.test(text) || (SENTENCE.test(text) && !BOOLEAN.test(text));
  if (setsNothing) return undefined;

  for (const { 0: word, index } of text.matchAll(WORD)) {
    // The last part finds `process.env.DRY_RUN` and `-DDRY_RUN`.
    const typed = [word, word.replace(/^.*[.-]|^D/, '')].find(variableFor);
    if (typed === undefined) continue;
    const assigned = !quoted && VALUE_FOLLOWS.test(text.slice(index + word.length));
    if (assigned || !mayBeForeign(typed)) return variableFor(typed);
  }
  const [, spacedName = ''] = /^([\w\s]+)=/.exec(text) ?? [];
  return mayBeForeign(spacedName) ? undefined : variableFor(spacedName);
}

/** The variable that `Environment=DRY_RUN=true`, `name: DRY_RUN` or `A=1 DRY_RUN=true` sets under another name. */
export function variableInAssignment(name: string, value: string, quoted: boolean): string | undefined {
  if (/^(?:name|key|-*env|environment|--set)$/i.test(name)) return variableInLine(value, true);
  // As in `settings.DRY_RUN=true`.
  const [, lastPart = ''] = /[.-]([A-Z_]+)$/.exec(name) ?? [];
  if (!variableFor(name) && variableFor(lastPart)) return variableFor(lastPart);
  if (quoted) return undefined;
  for (const [, typed = ''] of value.matchAll(NEXT_ASSIGNMENT)) {
    if (!mayBeForeign(typed)) return variableFor(typed);
  }
  return JOINED_ASSIGNMENT.exec(value)?.[1];
}
