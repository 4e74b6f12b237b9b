import { once } from 'node:events';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { ProxyRefusal } from './network-faults.ts';

/** A CONNECT tunnel through a proxy. */
export class TunnelAgent extends HttpsProxyAgent<string> {
  override async connect(
    ...[request, options]: Parameters<HttpsProxyAgent<string>['connect']>
  ): Promise<Socket> {
    let refusal: ProxyRefusal | undefined;
    request.once('proxyConnect', ({ statusCode, statusText }: { statusCode: number; statusText: string }) => {
      if (statusCode !== 200) refusal = new ProxyRefusal(statusCode, statusText);
    });
    const socket = await super.connect(request, options);
    // The library would hand the proxy's refusal on as if it were the server's answer.
    if (refusal) throw refusal;
    // Node 24 hangs up on a socket that has data waiting when a request gets it, as one in mid-handshake may.
    if (socket instanceof TLSSocket) await once(socket, 'secureConnect');
    return socket;
  }
}
