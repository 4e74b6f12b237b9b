/** `2027-01-20 13:17 UTC` for a message. A time from which something is allowed is rounded `up`. */
export function inUtc(time: number, rounding: 'down' | 'up' = 'down'): string {
  const minute = new Date(rounding === 'up' ? Math.ceil(time / 60_000) * 60_000 : time);
  return `${minute.toISOString().replace(/T(\d\d:\d\d).*/, ' $1')} UTC`;
}
