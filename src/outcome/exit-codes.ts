import type { Fault } from '../net/fault.ts';

export const EXIT = { done: 0, unfinished: 1, usage: 2, needsPerson: 3 } as const;

export const RESULTS = {
  healthy: EXIT.done,
  'topped-up': EXIT.done,
  renewed: EXIT.done,
  planned: EXIT.done,
  capped: EXIT.done,
  skipped: EXIT.done,
  paused: EXIT.done,
  refused: EXIT.needsPerson,
  underfunded: EXIT.needsPerson,
  blocked: EXIT.needsPerson,
  failed: EXIT.unfinished,
} as const;

export type Result = keyof typeof RESULTS;

/** Work that a later run may finish wins over work for a person. */
export function worstExit(codes: readonly number[]): number {
  return [EXIT.unfinished, EXIT.needsPerson].find((code) => codes.includes(code)) ?? EXIT.done;
}

export function exitFor(fault: Fault): number {
  return fault.needsPerson ? EXIT.needsPerson : EXIT.unfinished;
}
