// Finds a variable that a line names but does not set. Such a line is refused, whatever its form.
import { guardMeant, mayBeForeign, variableFor, variableMeant, VARIABLES } from './names.ts';
import { GUARDS } from './settings.ts';

// A guard's name counts anywhere but in $NAME, unset NAME, a sentence without a value, and a longer name.
const REFERENCE = /(?<=\[ )\$\{?\w+|\$\(\w+\)|\$\{?\w+\b(?!\}?\s*:?=)/g;
const UNSET = /^\s*unset\s[\w\s]+$/;
const SENTENCE = /^\s*\p{Lu}\p{Ll}+:?(?: +[\p{L}_,.'()!?]+){3,200} *:?$/u;
const VALUE_WORD = /\b(?:true|false|yes|no|ya?ml)\b/i;
const GUARD = new RegExp(`(?<![a-zA-Z\\d]_{1,2})(?:${GUARDS.join('|')})(?![A-Z]|_{1,2}[A-Z\\d])`);

// No name, and no slip in one, is shorter than `dryRn`. These two pass over shorter words, which may be millions.
/** A word, and the sign that gives it a value, if one follows. */
const WORD = /\b(?=[\w.-]{5})(\w+(?:[.-]\w+){0,8})(?=(["'\]]{0,2}\s{0,80}(?:[:?+]?=|:(?!:)))?)/g;
/** A word that starts an assignment of its own, and so is no part of a path or a URL. */
const ASSIGNED = /(?<=^|[\s;,"'[{(|]|&&|\\n)\w[\w-]{4,}(?=["']?(?:\s*=|:(?!:)))/g;
/** What `echo NAME=value >> .env` leaves when the file did not end in a line break. */
const JOINED = new RegExp(`(?<![_?&])(?:${VARIABLES.join('|')})(?==)`);
/** The same, where that last line ended in a comment. */
export const JOINED_TO_COMMENT = new RegExp(`(?<=[a-z]{2})(?:${GUARDS.join('|')})(?==)`);
/** Keys of systemd, Docker, Kubernetes and Helm whose value names a variable. */
const WRAPPER = /^(?:name|key|-*env|environment|--set)$/i;

export function setsNothing(text: string): boolean {
  return UNSET.test(text) || (SENTENCE.test(text) && !VALUE_WORD.test(text));
}

function searchable(written: string): string {
  const text = written.normalize('NFKC').replace(/\p{Cf}|\\(?=_)/gu, '');
  return setsNothing(text) ? '' : text.replace(REFERENCE, ' ');
}

/** Outside a value, as in `ENV dry_run true`, every variable counts, in any spelling. */
export function variableInLine(line: string, quoted: boolean): string | undefined {
  const text = searchable(line);
  for (const [, word = '', sign] of text.matchAll(WORD)) {
    // The last part finds `process.env.LOG_LEVEL` and `-DLOG_LEVEL`.
    const lastPart = word.replace(/^.*[.-]|^D/, '');
    const typed = (lastPart === word ? [word] : [word, lastPart]).find(variableMeant);
    if (typed && ((sign && !quoted) || !mayBeForeign(typed))) return variableMeant(typed);
  }
  const [spaced = ''] = /^[\w\s]+(?==|:\s*(?:\d|true|yes))/i.exec(text) ?? [];
  return GUARD.exec(text)?.[0] ?? (mayBeForeign(spaced) ? undefined : variableMeant(spaced));
}

/** A value may use our words. Beside a guard's exact name, only what it assigns to counts. */
function variableInValue(value: string, quoted: boolean): string | undefined {
  const text = searchable(value);
  for (const [typed] of text.matchAll(ASSIGNED)) {
    const isOurs = !quoted && VARIABLES.includes(typed.toUpperCase()) && !mayBeForeign(typed);
    if (isOurs || guardMeant(typed)) return variableMeant(typed);
  }
  return GUARD.exec(text)?.[0] ?? (quoted ? undefined : JOINED.exec(text)?.[0]);
}

/** The variable that `A=1 DRY_RUN=true`, `name: DRY_RUN` or `settings.DRY_RUN=true` sets under another name. */
export function variableInAssignment(name: string, written: string, quoted?: string): string | undefined {
  const own = variableFor(name);
  const [, lastPart = ''] = /[.-]([A-Z_]+)$/.exec(name) ?? [];
  // In capitals throughout, a name such as LAUNDRY_RUN is simply a longer one.
  const inName = /[a-z.-]/.test(name) ? (GUARD.exec(name)?.[0] ?? variableMeant(lastPart)) : undefined;
  if (inName && !own) return inName;
  // A # between quotes starts no comment.
  const value = quoted?.replace(/^\s*.|\n[^]*|.$/g, '') ?? written.replace(/("[^"]*"|'[^']*')|\s#.*/g, '$1');
  // A mounted file is often named after its setting.
  const rest = own === 'TOPUP_RULES_FILE' ? value.replaceAll(own, '') : value;
  return WRAPPER.test(name) ? variableInLine(rest, true) : variableInValue(rest, quoted !== undefined);
}
