import dns from 'node:dns';
import type { LookupFunction } from 'node:net';

const LOOPBACK = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
] as const;

export function isUnderLocalhost(hostname: string): boolean {
  return /\.localhost\.?$/i.test(hostname);
}

/** Names under `.localhost` are loopback (RFC 6761), though many systems' resolvers do not know it. */
export const lookup: LookupFunction = (hostname, options, callback) => {
  if (!isUnderLocalhost(hostname)) dns.lookup(hostname, options, callback);
  else if (options.all) process.nextTick(callback, null, [...LOOPBACK]);
  else process.nextTick(callback, null, LOOPBACK[0].address, LOOPBACK[0].family);
};
