// Answers of a real participant, from the folder that RECORDINGS_DIR names.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWithFolder } from '../support/requirements.js';

export const folder = process.env.RECORDINGS_DIR;

export const describeRecorded = describeWithFolder('RECORDINGS_DIR');

export const textOf = (name) => readFileSync(join(folder, name), 'utf8');

/** A file's exchanges, each a `{method, path, request, status, reply}`. */
export const recorded = (name) => JSON.parse(textOf(`${name}.json`));

/** For the recordings of one Canton version, which the folder need not have. */
export const describeRecordedIn = (version) =>
  folder && existsSync(join(folder, version)) ? describe : describe.skip;
