import { existsSync } from 'node:fs';
import { parse } from 'dotenv';
import { distance } from 'fastest-levenshtein';
import { messageOf, printable } from '../text/printable.ts';
import { type Environment, isSetting, SETTINGS } from './settings.ts';
import { readTextFile } from './text-file.ts';

export interface Gathered {
  /** Trimmed and unquoted; an empty variable is absent. */
  readonly environment: Environment;
  readonly faults: string[];
  readonly warnings: string[];
}

/** The real environment over the env file: the named one, or `.env` if there is one. */
export function gatherEnvironment(real: Environment, file: string | undefined): Gathered {
  const path = file ?? (existsSync('.env') ? '.env' : undefined);
  const fromFile = path === undefined ? { environment: {}, faults: [], warnings: [] } : readEnvFile(path);
  const environment = { ...tidy(fromFile.environment, String), ...tidy(real, unquote) };
  const misspelt = Object.keys(environment).flatMap((name) => {
    const meant = isSetting(name) ? undefined : nearest(name, Object.keys(SETTINGS));
    return meant ? [`${printable(name)} is not a setting and has no effect. Did you mean ${meant}?`] : [];
  });
  return { environment, faults: fromFile.faults, warnings: [...fromFile.warnings, ...misspelt] };
}

function tidy(environment: Environment, clean: (text: string) => string): Environment {
  return Object.fromEntries(
    Object.entries(environment)
      .map(([name, text = '']) => [name, clean(text.trim()).trim()] as const)
      .filter(([, text]) => text !== ''),
  );
}

/** `docker --env-file` hands over the quotes as part of the value. */
function unquote(text: string): string {
  return text.replace(/^(["'])(.*)\1$/s, '$2');
}

/** The known name that `name` is a slip of the fingers away from. */
export function nearest(name: string, known: readonly string[]): string | undefined {
  const typed = name.toUpperCase();
  const letters = (word: string): string => word.split('').sort().join('');
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const meant = candidate.toUpperCase();
    const allowed = Math.min(4, Math.max(1, Math.floor(meant.length / 6)));
    if (Math.abs(typed.length - meant.length) > allowed) continue;
    const edits = distance(typed, meant);
    const swapped = edits === 2 && letters(typed) === letters(meant);
    if ((edits <= allowed || swapped) && edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

function readEnvFile(path: string): Gathered {
  const faults: string[] = [];
  const warnings: string[] = [];
  let text: string;
  try {
    text = readTextFile(path);
  } catch (error) {
    return { environment: {}, faults: [`--dotenv: ${messageOf(error)}`], warnings };
  }

  const environment = parse(text);
  const seen = new Set<string>();
  text.split('\n').forEach((line, index) => {
    const [, name = '', rest = ''] = /^\s*(?:export\s+|set\s+|\$env:)?(\w+)(.*)$/is.exec(line) ?? [];
    if (!isSetting(name)) return;
    const place = `${printable(path, 300)}:${index + 1}`;
    const written = /^(?:\s*=|:(?=\s))(.*)$/s.exec(rest)?.[1];
    if (written === undefined || !(name in environment)) {
      // dotenv passes over such a line in silence, and it may be a spending limit.
      faults.push(`${name} at ${place} is not written as ${name}=value`);
    } else if (/^\s*["'`]/.test(written)) {
      if (!/^\s*(["'`]).*\1\s*(#.*)?$/s.test(written))
        faults.push(`${name} at ${place} has an unclosed quote`);
    } else {
      // As in a shell, only a # after a space starts a comment; dotenv would cut a secret at any #.
      environment[name] = written.replace(/\s#.*$/s, '');
    }
    if (seen.has(name)) warnings.push(`${name} is set again at ${place}; the last value counts.`);
    seen.add(name);
  });
  return { environment, faults, warnings };
}
