// Reasons and warnings as text.
import { rowOf } from './codes.ts';
import { describeFault, type PartyFault } from './outcome.ts';
import { codeOf, faultReason, type Reason, type Warning } from './reasons.ts';
import type { Wording } from './sentences/wording.ts';

/** For a program, which gets the code beside it. */
export function messageFor(coded: Reason | Warning, wording: Wording): string {
  const { sentence, sharedRemedy } = rowOf(coded);
  return [sentence(coded, wording), sharedRemedy?.(coded)].filter(Boolean).join(' ');
}

/** For a person, who looks each up by its code. */
export function explain(all: readonly (Reason | Warning)[], wording: Wording): string {
  return withCodes(all.map((coded) => messageFor(coded, wording)).join(' '), all);
}

/** The same without the shared remedies, for a message that gives those once. */
export function explainBriefly(all: readonly Reason[], wording: Wording): string {
  return withCodes(all.map((reason) => rowOf(reason).sentence(reason, wording)).join(' '), all);
}

export function withCodes(text: string, all: readonly (Reason | Warning)[]): string {
  return [text, ...new Set(all.map((coded) => `[${codeOf(coded)}]`))].join(' ');
}

export function explainFault({ party, fault }: PartyFault): string {
  return withCodes(describeFault({ party, fault }), [faultReason(fault)]);
}
