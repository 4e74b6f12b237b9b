// The text of ALERT_STATE_FILE. Version 2 adds `installation` and `incidents`, and to each trouble `name` and `kinds`.
import * as z from 'zod/mini';
import { timeValue } from '../../canton/daml-values.ts';
import { KINDS } from '../../deposits/contracts/deposit.ts';
import { parseJson } from '../../net/http.ts';
import { CODES } from '../../outcome/codes.ts';
import type { Remembered } from './memory.ts';

const VERSION = 2;

const troubleSchema = z.object({
  party: z.nullable(z.string()),
  contract: z.nullable(z.string()),
  code: z.string(),
  toldAt: z.nullable(timeValue),
  name: z.optional(z.string()),
  kinds: z.optional(z.array(z.enum(KINDS))),
});
const fileSchema = z.object({
  version: z.literal([1, VERSION]),
  installation: z.optional(z.string()),
  troubles: z.array(troubleSchema),
  incidents: z._default(z.array(z.object({ id: z.string(), text: z.string() })), []),
});

export interface State extends Remembered {
  /** Undefined in a file of version 1. */
  readonly installation?: string | undefined;
}

/** Undefined if it is damaged, or from a later release. */
export function parseState(text: string): State | undefined {
  const state = fileSchema.safeParse(parseJson(text)).data;
  if (state?.version !== 1) return state;
  // Version 1 took every reason of a failed contract for a trouble. A note would be announced as resolved.
  const notes = Object.entries(CODES).flatMap(([code, { alerting }]) => (alerting === 'note' ? code : []));
  return { ...state, troubles: state.troubles.filter(({ code }) => !notes.includes(code)) };
}

export function formatState({ installation, troubles, incidents }: State): string {
  const dated = troubles.map((each) => ({
    ...each,
    toldAt: each.toldAt === null ? null : new Date(each.toldAt),
  }));
  return `${JSON.stringify({ version: VERSION, installation, troubles: dated, incidents })}\n`;
}

/** Also true of one that was cut off while it was written. */
export const looksLikeState = (text: string): boolean => text.startsWith('{"version":');
