import { existsSync, lstatSync } from 'node:fs';
import { messageOf, printable } from '../text/printable.ts';
import { type Assignment, parseEnvFile } from './env-file.ts';
import { guardMeant, isSlipFor, mayBeForeign, nearestAmong, variableFor } from './names.ts';
import { type Environment, firstFew, GUARDS, type Messages, type SettingName, SETTINGS } from './settings.ts';
import { readTextFile } from './text-file.ts';

export interface Gathered extends Messages {
  /** The program's variables, trimmed and unquoted; an empty one is absent. */
  readonly environment: Environment;
  /** The env file, if there is one; several are separated by commas. */
  readonly file?: string | undefined;
  /** Those that --dotenv names. */
  readonly namedFiles?: readonly string[];
  /** File and line of each value that comes from an env file. */
  readonly places?: Environment;
}

/** The real environment over the env files, of which the later wins. Without any, `.env` if there is one. */
export function gatherEnvironment(real: Environment, files: readonly string[]): Gathered {
  // A link to nowhere, as to a secret that is not mounted, counts. lstat throws in a folder that may not be searched.
  const hasDefault = files.length === 0 && existsSync('.') && lstatSync('.env', { throwIfNoEntry: false });
  const paths = hasDefault ? ['.env'] : files;
  const messages: Messages = { faults: [], warnings: [] };
  const inherited = Object.entries(real)
    .map(([name, text = '']) => ({ name, value: unquoted(text.trim()).trim() }))
    .filter(({ value }) => value !== '');
  const sources = [...paths.map((path) => readEnvFile(path, messages)), inherited];
  const chosen = new Map<string, Assignment>();
  const unused = sources.flatMap((source) => apply(source, chosen, messages));
  reportUnused(unused, messages);
  const set = [...chosen].filter(([, { value }]) => value !== '');
  return {
    environment: Object.fromEntries(set.map(([variable, { value }]) => [variable, value])),
    file: paths.join(', ') || undefined,
    namedFiles: files,
    places: Object.fromEntries(set.map(([variable, { place }]) => [variable, place])),
    faults: firstFew(messages.faults),
    warnings: firstFew(messages.warnings),
  };
}

/** `docker --env-file` hands over the quotes as part of the value. */
const unquoted = (text: string): string => text.replace(/^(["'])(.*)\1$/s, '$2');

function readEnvFile(path: string, messages: Messages): Assignment[] {
  try {
    return parseEnvFile(readTextFile(path), path, messages);
  } catch (error) {
    messages.faults.unshift(`--dotenv: ${messageOf(error)}`);
    return [];
  }
}

const located = ({ name, place }: Assignment): string => printable(name) + (place ? ` at ${place}` : '');

/** Lays one source over those before it. Returns its assignments that are not for this program. */
function apply(source: Assignment[], chosen: Map<string, Assignment>, messages: Messages): Assignment[] {
  const { faults, warnings } = messages;
  const unused: Assignment[] = [];
  const own = new Map<string, Assignment>();
  for (const assignment of source) {
    const { name, value } = assignment;
    const here = located(assignment);
    const variable = variableFor(name);
    if (variable === undefined || isForeign(assignment, source)) {
      unused.push(assignment);
      continue;
    }
    const [inForce, earlier] = [chosen.get(variable), own.get(variable)];
    if (value === '' && GUARDS.some((guard) => guard === variable)) {
      if (inForce) warnings.push(`${here} is empty, so ${located(inForce)} still counts.`);
      continue;
    }
    if (earlier?.name === name) {
      warnings.push(`${located(earlier)} is set again at ${assignment.place ?? ''}; the last value counts.`);
    } else if (earlier?.value && earlier.value !== value) {
      faults.push(`${variable} has two values, from ${located(earlier)} and ${here}; keep one`);
    } else if (name !== variable) {
      warnings.push(`${here} is read as ${variable}.`);
    }
    own.set(variable, assignment);
    chosen.set(variable, assignment);
  }
  return unused;
}

/** In a file, a name such as `log_level` is ours, unless its value cannot be, or `LOG_LEVEL` is there too. */
function isForeign({ name, value, place }: Assignment, source: readonly Assignment[]): boolean {
  if (!mayBeForeign(name)) return false;
  const variable = variableFor(name) as SettingName;
  const fits = SETTINGS[variable].value.safeParse(value).success;
  return place === undefined || !fits || source.some((other) => other.name === variable);
}

function reportUnused(unused: Assignment[], { faults, warnings }: Messages): void {
  const nearestSetting = nearestAmong(Object.keys(SETTINGS));
  const unknown: string[] = [];
  for (const assignment of unused.filter(({ value }) => value !== '')) {
    const { name, value, place } = assignment;
    const [guard, meant] = [guardMeant(name), nearestSetting(name)];
    const here = located(assignment);
    // A piece of a wrapped secret can look like an assignment.
    const mayBeSecret = value.startsWith('=') || !/^(?:[A-Z\d_]+|[a-z_.-]+(?:[A-Z][a-z]+)*)$/.test(name);
    const advice =
      guard &&
      (isSlipFor(name, guard) ? `Did you mean ${guard}?` : `The guards that exist are ${GUARDS.join(', ')}.`);
    if (advice) faults.push(`${here} is not a setting. ${advice} Correct it, or remove it`);
    else if (meant) warnings.push(`${here} is not a setting and has no effect. Did you mean ${meant}?`);
    else if (place) unknown.push(mayBeSecret ? `the name at ${place}` : printable(name));
  }
  const names = firstFew([...new Set(unknown)]).join(', ');
  if (names) warnings.unshift(`These names in the env file are not settings, and have no effect: ${names}`);
}
