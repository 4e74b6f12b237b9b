// Preloaded into the program in place of the system's resolver. It knows only the addresses in RESOLVER_HOSTS.
import dns from 'node:dns';
import { isIP } from 'node:net';

const hosts = JSON.parse(process.env.RESOLVER_HOSTS ?? '{}');

dns.lookup = (hostname, options, callback) => {
  const address = hosts[hostname];
  const unknown = Object.assign(new Error(`getaddrinfo ENOTFOUND ${hostname}`), {
    code: 'ENOTFOUND',
    syscall: 'getaddrinfo',
  });
  const family = isIP(address);
  const answer = options.all ? [[{ address, family }]] : [address, family];
  process.nextTick(callback, ...(address ? [null, ...answer] : [unknown]));
};
