// Controls, line and paragraph separators, lone surrogates, and the invisible marks that reorder text.
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;
const JWT = /eyJ[\w-]{6,}\.[\w-]+(\.[\w-]*)?/g;

/** Spells each character that could steer a terminal or start a line as a JSON escape. */
export function escapeUnprintable(text: string): string {
  // Far quicker than the search below, which counts in a long report.
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(UNPRINTABLE, (character) =>
    character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

/** Someone else's text as one inert line of bounded length. */
export function printable(text: string, limit = 120): string {
  return escapeUnprintable(text.length > limit ? `${text.slice(0, limit)}…` : text);
}

/** Removes the secrets that a server may have echoed, and anything shaped like a token. */
export function redact(text: string, secrets: readonly string[]): string {
  return secrets
    .reduce((rest, secret) => rest.replaceAll(secret, '[redacted]'), text)
    .replace(JWT, '[redacted]');
}

/** A server's own words for an error message, without markup or layout. */
export function excerpt(text: string, limit = 520): string {
  const start = text.slice(0, 4000);
  const words = /^\s*</.test(start) ? start.replace(/<[^<>]*>/g, ' ') : start;
  return printable(words.replace(/\s+/g, ' ').trim(), limit);
}

export const sentence = (text: string): string => (/[.!?…]$/.test(text) ? text : `${text}.`);

/** `gold`, `gold and silver`, or `gold, silver and 28 more`. */
export function listed(names: readonly string[]): string {
  return names.length > 2
    ? `${names.slice(0, 2).join(', ')} and ${names.length - 2} more`
    : names.join(' and ');
}

/** `acme::1220ab…` for a party id. */
export function shortParty(party: string): string {
  return printable(party.replace(/(::.{6}).{2,}$/s, '$1…'));
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** One word for a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w.:/+=,-]+$/.test(text) ? text : `'${escapeUnprintable(text).replaceAll("'", `'\\''`)}'`;
}
