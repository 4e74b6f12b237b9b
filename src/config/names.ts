// Which variable a name stands for, however it is typed.
import { closest, distance } from 'fastest-levenshtein';
import { printable } from '../text/printable.ts';
import { GUARDS, SETTINGS } from './settings.ts';

export const PROXY_VARIABLES = ['HTTP_PROXY', 'HTTPS_PROXY', 'ALL_PROXY', 'NO_PROXY'];

/** Every variable that the program reads, in capitals. */
export const VARIABLES = [...Object.keys(SETTINGS), ...PROXY_VARIABLES, 'NODE_EXTRA_CA_CERTS'];

/** Other programs use these words too. None of them limits spending. */
const COMMON = new Set(['ISSUER', 'LOG_LEVEL', 'LOG_FORMAT', 'HTTP_PORT']);

/** The first two words of the guards that take a number. They are no other program's. */
const GUARD_START = /^(?:MAX_AMULET|WALLET_RESERVE|TOPUP_COOLDOWN)(?:_|$)/;
const LONGER = new RegExp(GUARDS.map((guard) => `[^_]_+${guard}|${guard}_\\w{3}`).join('|'), 'i');

const bare = (name: string): string => name.replace(/[^\p{L}\d]/gu, '').toUpperCase();
const letters = (word: string): string => word.split('').sort().join('');
const BY_BARE_NAME = new Map(VARIABLES.map((name) => [bare(name), name]));
const nearestGuard = nearestAmong(GUARDS);

/** `DRY_RUN` for `dry_run`, `dry-run` or `dryRun`. A proxy variable in lower case is a variable of its own. */
export function variableFor(typed: string): string | undefined {
  const name = BY_BARE_NAME.get(bare(typed));
  return name && PROXY_VARIABLES.includes(name) && typed === name.toLowerCase() ? typed : name;
}

/** Whether a name such as `log_level` may well be meant for another program. */
export function mayBeForeign(typed: string): boolean {
  return !COMMON.has(typed) && COMMON.has(variableFor(typed) ?? '');
}

/** The guard that a name stands for or nearly misses. A longer name, such as `CI_DRY_RUN`, is neither. */
export function guardMeant(typed: string): string | undefined {
  const [start] = GUARD_START.exec(typed) ?? [];
  const alike = start ? GUARDS.filter((each) => each.startsWith(start)) : undefined;
  const guard = alike ? closest(typed, alike) : nearestGuard(typed);
  const words = guard && typed.replace(/[.-]|(?<=[a-z])(?=[A-Z][a-z])/g, '_');
  return words && !LONGER.test(words) ? guard : undefined;
}

/** Whether a name is `meant` mistyped. Another last word, such as MONTH for RUN, asks for something else. */
export function isSlipFor(typed: string, meant: string): boolean {
  const [given, wanted] = [bare(typed), bare(meant)];
  const edits = distance(given, wanted);
  const sameLastWord = given.endsWith(meant.slice(meant.lastIndexOf('_') + 1));
  return edits <= 1 || (edits === 2 && (sameLastWord || letters(given) === letters(wanted)));
}

/** The name by which a message speaks of a variable, or of something that was to be a guard. */
export function variableMeant(typed: string): string | undefined {
  const exact = variableFor(typed);
  const guard = exact ? undefined : guardMeant(typed);
  return exact ?? (guard && (isSlipFor(typed, guard) ? guard : printable(typed, 60)));
}

/** Finds the known name that a typed one is a slip of the fingers away from. */
export function nearestAmong(known: readonly string[]): (name: string) => string | undefined {
  const candidates = known.map((candidate) => ({
    candidate,
    meant: bare(candidate),
    allowed: Math.min(4, Math.max(1, Math.floor(candidate.length / 6))),
  }));
  return (name) => {
    const typed = bare(name);
    let best: string | undefined;
    let least = Infinity;
    for (const { candidate, meant, allowed } of candidates) {
      if (Math.abs(typed.length - meant.length) > allowed) continue;
      const edits = distance(typed, meant);
      const swapped = edits === 2 && letters(typed) === letters(meant);
      if ((edits <= allowed || swapped) && edits < least) [best, least] = [candidate, edits];
    }
    return best;
  };
}
