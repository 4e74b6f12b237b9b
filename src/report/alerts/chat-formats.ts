// A message as each chat takes it. In none can the ledger's text mention someone, or hide a link behind other words.
import type { ChatFormat, Webhook } from '../../config/webhook.ts';
import type { Delivery } from '../delivery.ts';
import type { Message } from './messages.ts';
import { isRefusal } from './refusal.ts';

interface Format {
  /** Of the text, with room left for what `body` adds. */
  readonly maxLength: number;
  inert(text: string): string;
  body(lines: readonly string[]): object;
}

const ZERO_WIDTH_SPACE = '\u200b';

/** Breaks `@here`, `[words](link)` and a card's `{{DATE(…)}}`, and looks the same. */
const withoutTriggers = (text: string): string =>
  text.replace(/@|\](?=\()|\{(?=\{)/g, `$&${ZERO_WIDTH_SPACE}`);

/** For chats that have no escapes: the characters that open a mention or end a code block become look-alikes. */
const withoutMarkup = (text: string): string =>
  withoutTriggers(text).replaceAll('<', '‹').replaceAll('>', '›').replaceAll('`', "'");

/** The headline stays outside, where a notification shows it. */
function inCodeBlock([headline = '', ...details]: readonly string[]): string {
  return details.length > 0 ? [headline, '```', ...details, '```'].join('\n') : headline;
}

/** Discord refuses more than 2,000 characters. */
const DISCORD_LENGTH = 1900;

const FORMATS: Record<ChatFormat, Format> = {
  // Slack cuts a message at 4,000 characters.
  slack: {
    maxLength: 3500,
    inert: (text) =>
      withoutTriggers(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
    body: (lines) => ({ text: lines.join('\n'), mrkdwn: false, unfurl_links: false }),
  },
  // Google Chat refuses a field that it does not know.
  'google-chat': { maxLength: 3500, inert: withoutMarkup, body: (lines) => ({ text: inCodeBlock(lines) }) },
  // A Teams workflow posts only attached cards, of up to 28 KB. Unlike a TextBlock, a TextRun is not Markdown.
  // `text` is for other workflows on the same hosts.
  teams: {
    maxLength: 2500,
    inert: withoutMarkup,
    body: (lines) => ({
      type: 'message',
      text: lines.join('\n'),
      attachments: [
        {
          contentType: 'application/vnd.microsoft.card.adaptive',
          contentUrl: null,
          content: {
            $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
            type: 'AdaptiveCard',
            version: '1.2',
            body: lines.map((text) => ({ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text }] })),
          },
        },
      ],
    }),
  },
  // The flag is SUPPRESS_EMBEDS.
  discord: {
    maxLength: DISCORD_LENGTH,
    inert: withoutMarkup,
    body: (lines) => ({ content: inCodeBlock(lines), allowed_mentions: { parse: [] }, flags: 4 }),
  },
};

/** The first always fits, so that no text is too long ever to be told. */
function bulletsWithin(
  room: number,
  texts: Message['details'],
  format: Format,
): { lines: string[]; shown: number } {
  const lines: string[] = [];
  for (const { text } of texts) {
    const line = `• ${shortened(format.inert(text()), room)}`;
    const shown = lines.length;
    if ([...lines, line].join('\n').length >= room)
      return { lines: [...lines, `…and ${texts.length - shown} more; see the log.`], shown };
    lines.push(line);
  }
  return { lines, shown: lines.length };
}

/** Cuts in the middle, since a text ends in its remedy and its code. */
function shortened(text: string, room: number): string {
  const half = Math.floor(room / 2) - 4;
  if (text.length <= 2 * half) return text;
  // Half of a character is dropped.
  return `${text.slice(0, half)} … ${text.slice(-half)}`.replace(/\p{Cs}/gu, '');
}

/** `shown` is how many of the details have found room. */
export function chatRequest(
  webhook: Webhook,
  { headline, details, footer = [] }: Message,
): { request: Delivery; shown: number } {
  const url = new URL(webhook.url);
  // Discord takes Slack's format at this route, and a relay can stand in front of it under any name.
  const mayBeDiscord = /\/slack\/?$/.test(url.pathname);
  const format = { ...FORMATS[webhook.format], ...(mayBeDiscord && { maxLength: DISCORD_LENGTH }) };
  // Otherwise Discord answers 204 even for a message that it drops.
  if (webhook.format === 'discord') url.searchParams.set('wait', 'true');

  const first = format.inert(headline);
  const room = format.maxLength - first.length;
  const last = bulletsWithin(room / 2, footer, format).lines;
  const { lines, shown } = bulletsWithin(room - last.join('\n').length, details, format);
  const body = JSON.stringify(format.body([first, ...lines, ...last]));
  const headers = { 'content-type': 'application/json' };
  return { request: { method: 'POST', url, headers, body, isRefusal }, shown };
}
