// Which HTTP proxy, if any, a request goes through.
import { BlockList, isIP } from 'node:net';
import { getProxyForUrl } from 'proxy-from-env';
import { PROXY_VARIABLES } from '../config/names.ts';
import type { Environment } from '../config/settings.ts';
import { ENCODE_CREDENTIALS, url as urlValue } from '../config/values.ts';
import { printable } from '../text/printable.ts';
import { isUnderLocalhost } from './localhost.ts';

const HOST_ENTRY = /^(?:\*|\*?[\w.-]+(?::\d+)?|\[[\da-f:.]+\]:\d+)$/i;

/** Checks the proxy variables. The library reads the process's environment, so that is made to match. */
export function adoptProxies(environment: Environment): { faults: string[]; warnings: string[] } {
  const faults: string[] = [];
  let anyProxy = false;
  for (const name of PROXY_VARIABLES.flatMap((name) => [name, name.toLowerCase()])) {
    const value = environment[name];
    process.env[name] = value ?? '';
    if (value === undefined || /^no_/i.test(name)) continue;
    // As curl does, take a proxy without a scheme for a plain one.
    const url = value.includes('://') ? value : `http://${value}`;
    // ALL_PROXY often names a SOCKS proxy for other programs.
    const fault = faultInProxy(url);
    if (fault === ENCODE_CREDENTIALS || (fault && !/^all_/i.test(name))) faults.push(`${name} ${fault}`);
    process.env[name] = fault ? '' : url;
    anyProxy ||= !fault;
  }
  const unread = anyProxy ? exemptions().filter((entry) => !HOST_ENTRY.test(entry) && !rangeOf(entry)) : [];
  const warnings = unread.map(
    (entry) =>
      `NO_PROXY has "${printable(entry.replace(/^.*@/, '…@'))}", which has no effect. ` +
      'Write a host, a .domain, an address or a range such as 10.0.0.0/8, and separate them with commas.',
  );
  return { faults, warnings };
}

function faultInProxy(text: string): string | undefined {
  const { data: url, error } = urlValue.safeParse(text);
  const cutShort = url && url.href.includes('@', url.href.indexOf('/', 'https://'.length));
  if (cutShort || error?.issues[0]?.message === ENCODE_CREDENTIALS) return ENCODE_CREDENTIALS;
  return url ? undefined : 'is not the URL of an http:// or https:// proxy';
}

/** The proxy's URL, or an empty text for a direct connection. No name but localhost matches a range. */
export function proxyFor(url: URL): string {
  const proxy = isUnderLocalhost(url.hostname) ? '' : getProxyForUrl(url.href);
  const address = url.hostname === 'localhost' ? '127.0.0.1' : url.hostname.replace(/^\[|\]$/g, '');
  if (!proxy || !isIP(address)) return proxy;
  return exemptions().some((entry) => rangeOf(entry)?.check(address, familyOf(address))) ? '' : proxy;
}

function exemptions(): string[] {
  const list = [process.env.no_proxy, process.env.NO_PROXY].find(Boolean) ?? '';
  return list.split(/[,\s]+/).filter(Boolean);
}

/** `10.0.0.0/8`, `fd00::/8` or a single address, with or without brackets. */
function rangeOf(entry: string): BlockList | undefined {
  const [, address = '', prefix] = /^\[?([^[\]/]+)\]?(?:\/(\d{1,3})\]?)?$/.exec(entry) ?? [];
  const bits = isIP(address) === 4 ? 32 : 128;
  if (!isIP(address) || Number(prefix ?? bits) > bits) return undefined;
  const range = new BlockList();
  range.addSubnet(address, Number(prefix ?? bits), familyOf(address));
  return range;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 4 ? 'ipv4' : 'ipv6';
}
