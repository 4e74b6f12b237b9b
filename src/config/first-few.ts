const MAX_MESSAGES = 50;

/** The wrong file altogether has a fault on every line, which would flood the log. */
export function firstFew(messages: string[]): string[] {
  const more = messages.length - MAX_MESSAGES;
  return more > 0 ? [...messages.slice(0, MAX_MESSAGES), `${more} more are not shown.`] : messages;
}
