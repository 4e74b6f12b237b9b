import type { Agent } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';

/** TLS and WebSockets need a CONNECT tunnel. Plain HTTP is forwarded, as many proxies tunnel only to port 443. */
export function proxyAgent(proxy: string, tunnel: boolean, ca: string[] | undefined): Agent {
  const options = ca ? { ca } : {};
  return tunnel ? new HttpsProxyAgent(proxy, options) : new HttpProxyAgent(proxy, options);
}
