import { once } from 'node:events';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';

/** A CONNECT tunnel through a proxy. */
export class TunnelAgent extends HttpsProxyAgent<string> {
  override async connect(...request: Parameters<HttpsProxyAgent<string>['connect']>): Promise<Socket> {
    const socket = await super.connect(...request);
    // Node 24 hangs up on a socket that has data waiting when a request gets it, as one in mid-handshake may.
    if (socket instanceof TLSSocket) await once(socket, 'secureConnect');
    return socket;
  }
}
