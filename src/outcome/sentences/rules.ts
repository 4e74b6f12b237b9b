// What the rules have done, and the rules that a person could add.
import { KIND_WORDS } from '../../deposits/contracts/deposit.ts';
import type { Pause, Refusal } from '../../deposits/rules/guards.ts';
import type { UnusedRules } from '../../deposits/rules/matching.ts';
import type { ProposedRule } from '../../deposits/rules/proposals.ts';
import { listed, printable } from '../../text/printable.ts';
import { inUtc } from '../../text/time.ts';

const FEES = { maxFeePerUseUsd: 'fee per use', maxFeePerDayUsd: 'daily fee' };
const MAX_NAME = 255;

export function describeRefusal(refusal: Refusal): string {
  const guard = refusal.code === 'fee-too-high' ? refusal.guard : 'feeReceiver';
  return (
    `${describeRefusedTerm(refusal)} No run adds coin to it. ` +
    `To accept the terms, change ${guard} there. To go on refusing without this error, add pause: true.`
  );
}

export function describeRefusedTerm(refusal: Refusal): string {
  const rule = `the rule at ${refusal.place} accepts`;
  if (refusal.code === 'other-receiver') {
    // Both stand whole, since the start of one may be made to look like the other's.
    const receiver = printable(refusal.receiver ?? 'a party that cannot be read', MAX_NAME);
    return `Its fees go to ${receiver}, and ${rule} only ${refusal.accepted}.`;
  }
  const fee = refusal.fee === 'unreadable' ? 'cannot be read' : `is ${refusal.fee.digits()} USD`;
  return `Its ${FEES[refusal.guard]} ${fee}, and ${rule} at most ${refusal.accepted.digits()} USD.`;
}

export function describePausedByRule({ place, until }: Pause): string {
  return until === undefined
    ? `The rule at ${place} pauses it, so no run adds coin to it until you remove that pause.`
    : `The rule at ${place} pauses it, so no run adds coin to it until ${inUtc(until, 'up')}.`;
}

export function describeUnusedRules({ places, withGuard }: UnusedRules): string {
  const subject =
    places.length > 1 ? `The rules at ${listed(places)} match` : `The rule at ${listed(places)} matches`;
  const loss = withGuard ? ' A guard there protects nothing, so check its match and its kind.' : '';
  return `${subject} nothing, or only what an earlier rule takes.${loss}`;
}

export const describeHowToRefuse = (rule: ProposedRule): string =>
  `To refuse, add this rule: ${ruleText(rule)}`;

/** One line of a rules file, or of the chart's `rules`. */
export function ruleText({ kind, name, party, terms }: ProposedRule): string {
  const match = [
    `kind: ${KIND_WORDS[kind]}`,
    `name: ${patternFor(name)}`,
    party && `party: ${patternFor(party)}`,
  ];
  const guards = [
    terms.maxFeePerUseUsd && `maxFeePerUseUsd: ${terms.maxFeePerUseUsd.digits()}`,
    terms.maxFeePerDayUsd && `maxFeePerDayUsd: ${terms.maxFeePerDayUsd.digits()}`,
    terms.feeReceiver && `feeReceiver: ${patternFor(terms.feeReceiver)}`,
  ].filter(Boolean);
  return `\`- { match: { ${match.filter(Boolean).join(', ')} }, ${guards.join(', ') || 'pause: true'} }\``;
}

/** Someone else chose the name. What YAML or a chat could rewrite is left to a wildcard, so the rule still matches. */
function patternFor(name: string): string {
  const characters = Array.from(name.normalize('NFC'));
  const start = characters.slice(0, MAX_NAME).join('');
  const rest = name === '' || characters.length > MAX_NAME ? '*' : '';
  return `"${start.replace(/[^\p{L}\p{N}_.:+=,() -]|^ | $|(?<= ) /gu, '?')}${rest}"`;
}
