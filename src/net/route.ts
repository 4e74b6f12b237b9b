import http from 'node:http';
import type { LookupFunction } from 'node:net';
import { USER_AGENT } from './http.ts';
import { lookup } from './localhost.ts';
import { proxyFor } from './proxies.ts';

/** Shorter than servers keep an idle connection, so that a command is not sent into one that is closing. */
const POOL = { keepAlive: true, timeout: 4000 };

/** Request options that say how to reach one origin, and whom to trust there. */
export interface Route {
  readonly agent: http.Agent;
  readonly lookup?: LookupFunction;
}

export async function routeTo(url: URL, upgrade: boolean, extraCa: string | undefined): Promise<Route> {
  const secure = url.protocol === 'https:';
  const proxy = proxyFor(url);
  if (!secure && !proxy) return { agent: new http.Agent(POOL) };

  const tls = await import('node:tls');
  const trust = extraCa === undefined ? {} : { ca: [...tls.rootCertificates, extraCa] };
  if (!proxy) return { agent: new (await import('node:https')).Agent({ ...POOL, ...trust }) };

  const toProxy = { ...trust, lookup };
  // Plain HTTP is forwarded, since many proxies open a tunnel only to port 443.
  if (!secure && !upgrade) {
    return { agent: new (await import('http-proxy-agent')).default.HttpProxyAgent(proxy, toProxy) };
  }
  const { TunnelAgent } = await import('./tunnel-agent.ts');
  // For a target given by its IP address, the tunnel would check the certificate against another name.
  const checkServerIdentity: typeof tls.checkServerIdentity = (_name, certificate) =>
    tls.checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), certificate);
  const options = { ...trust, checkServerIdentity };
  return { agent: new TunnelAgent(proxy, { ...toProxy, headers: USER_AGENT }), ...options };
}
