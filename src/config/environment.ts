import { existsSync } from 'node:fs';
import { messageOf, printable } from '../text/printable.ts';
import { type Assignment, type EnvFile, parseEnvFile } from './env-file.ts';
import { firstFew } from './first-few.ts';
import { mayBeForeign, nearest, variableFor } from './names.ts';
import { type Environment, type SettingName, SETTINGS } from './settings.ts';
import { readTextFile } from './text-file.ts';

export interface Gathered {
  /** The program's variables, trimmed and unquoted; an empty one is absent. */
  readonly environment: Environment;
  /** The env file, if there is one. */
  readonly file?: string | undefined;
  /** File and line of each value that comes from the env file. */
  readonly places?: Environment;
  readonly faults: string[];
  readonly warnings: string[];
}

const SETTING_NAMES = Object.keys(SETTINGS);

/** The real environment over the env file: the named one, or `.env` if there is one. */
export function gatherEnvironment(real: Environment, file: string | undefined): Gathered {
  const path = file ?? (existsSync('.env') ? '.env' : undefined);
  const { assignments, faults, warnings } = readEnvFile(path);
  const inherited = Object.entries(real)
    .map(([name, text = '']) => ({ name, value: unquote(text.trim()).trim() }))
    .filter(({ value }) => value !== '');
  const chosen = new Map([
    ...byVariable(assignments, faults, warnings),
    ...byVariable(inherited, faults, warnings),
  ]);
  const set = [...chosen].filter(([, { value }]) => value !== '');
  return {
    environment: Object.fromEntries(set.map(([variable, { value }]) => [variable, value])),
    file: path,
    places: Object.fromEntries(set.map(([variable, { place }]) => [variable, place])),
    faults: firstFew(faults),
    warnings: firstFew(warnings),
  };
}

function readEnvFile(path: string | undefined): EnvFile {
  try {
    return parseEnvFile(path === undefined ? '' : readTextFile(path), path ?? '');
  } catch (error) {
    return { assignments: [], faults: [`--dotenv: ${messageOf(error)}`], warnings: [] };
  }
}

/** `docker --env-file` hands over the quotes as part of the value. */
function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/s, '$2');
}

/** In a file, a name such as `log_level` is ours, unless its value cannot be, or `LOG_LEVEL` is there too. */
function isForeign({ name, value, place }: Assignment, source: readonly Assignment[]): boolean {
  if (!mayBeForeign(name)) return false;
  const variable = variableFor(name) as SettingName;
  const fits = SETTINGS[variable].value.safeParse(value).success;
  return place === undefined || !fits || source.some((other) => other.name === variable);
}

/** What one source, the file or the real environment, gives each variable. */
function byVariable(source: Assignment[], faults: string[], warnings: string[]): Map<string, Assignment> {
  const chosen = new Map<string, Assignment>();
  const located = ({ name, place }: Assignment): string => printable(name) + (place ? ` at ${place}` : '');
  for (const assignment of source) {
    const { name, value, place } = assignment;
    const variable = isForeign(assignment, source) ? undefined : variableFor(name);
    if (variable === undefined) {
      const meant = value === '' ? undefined : nearest(name, SETTING_NAMES);
      if (meant)
        warnings.push(`${located(assignment)} is not a setting and has no effect. Did you mean ${meant}?`);
      continue;
    }
    const earlier = chosen.get(variable);
    if (earlier?.name === name) {
      warnings.push(`${variable} is set again at ${place ?? ''}; the last value counts.`);
    } else if (earlier && earlier.value !== '' && earlier.value !== value) {
      faults.push(
        `${variable} has two values, from ${located(earlier)} and ${located(assignment)}; keep one`,
      );
    } else if (name !== variable) {
      warnings.push(`${located(assignment)} is read as ${variable}.`);
    }
    chosen.set(variable, assignment);
  }
  return chosen;
}
