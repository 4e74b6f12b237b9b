import { label } from '../deposits/deposit.ts';
import { countResults, describeProblem, EXIT, type Outcome, RESULTS } from '../run/outcome.ts';
import { shortParty } from '../text/printable.ts';
import type { Delivery } from './delivery.ts';

/** Slack cuts a message at 4,000 characters. */
const MAX_LENGTH = 3500;

/** Slack reads <…> as a mention or link, and compatible chats read a bare @name as one. */
function inert(text: string): string {
  return text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('@', '@\u200b');
}

export function alertRequest(url: URL, parties: readonly string[], outcome: Outcome): Delivery {
  const { exitCode, error, problems, contracts } = outcome;
  const meaning = exitCode === EXIT.needsPerson ? 'a person must act' : 'work is left for a later run';
  const who = parties.slice(0, 3).map(shortParty).join(', ') + (parties.length > 3 ? ' and others' : '');
  const details = [
    ...(error ? [error.message] : []),
    ...problems.map(describeProblem),
    ...contracts
      .filter(({ result }) => RESULTS[result] !== EXIT.done)
      .map(({ contract, result, reason = '' }) => `${label(contract)} is ${result}. ${reason}`),
  ];

  let text = inert(
    `canton-auto-topup for ${who} ended with exit code ${exitCode}: ${meaning} (${countResults(outcome)}).`,
  );
  for (const [index, detail] of details.entries()) {
    const line = `\n• ${inert(detail)}`;
    if (text.length + line.length > MAX_LENGTH) {
      text += `\n…and ${details.length - index} more; see the log.`;
      break;
    }
    text += line;
  }
  const body = JSON.stringify({ text, mrkdwn: false, unfurl_links: false });
  return { method: 'POST', url, headers: { 'content-type': 'application/json' }, body };
}
