import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Reply } from './replies.ts';
import { Sandbox } from './sandbox.ts';

const textOf = (body: unknown): string => (typeof body === 'string' ? body : JSON.stringify(body));

/** The sandbox over real HTTP and WebSocket, on loopback. */
export class SandboxServer extends Sandbox {
  origin = '';
  readonly sockets = new Set<Socket>();
  private readonly server: http.Server;

  constructor(private readonly tls?: { key: string; cert: string }) {
    super();
    this.server = tls ? https.createServer(tls) : http.createServer();
    this.server.on('connection', (socket: Socket) => {
      this.sockets.add(socket);
      socket.on('close', () => this.sockets.delete(socket));
    });
    this.server.on('request', (request: http.IncomingMessage, response: http.ServerResponse) => {
      // A client that is killed halfway through its request has sent nothing.
      text(request).then(
        async (body) => this.respond(await this.receive(request.method ?? '', request, body), response),
        () => undefined,
      );
    });
    new WebSocketServer({ server: this.server, handleProtocols: () => 'daml.ws.auth' }).on(
      'connection',
      (socket, request) => {
        socket.on('error', () => undefined);
        socket.once('message', (body: Buffer) => {
          void this.receive('WS', request, body.toString()).then((reply) => stream(reply, socket));
        });
      },
    );
  }

  async listen(): Promise<this> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.origin = `${this.tls ? 'https' : 'http'}://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
    return this;
  }

  environment(): Record<string, string> {
    return this.settingsFor(this.origin);
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.destroy();
    await new Promise((resolve) => this.server.close(resolve));
  }

  private receive(method: string, { url = '', headers }: http.IncomingMessage, body: string): Promise<Reply> {
    return this.handle({ method, url: new URL(url, this.origin), headers, body });
  }

  private respond(reply: Reply, response: http.ServerResponse): void {
    if (reply === 'drop' || 'frames' in reply) return void response.destroy();
    const headers = {
      'content-type': typeof reply.body === 'string' ? 'text/plain' : 'application/json',
      date: new Date(this.store.now()).toUTCString(),
      ...reply.headers,
    };
    response.writeHead(reply.status, headers).end(textOf(reply.body));
  }
}

async function stream(reply: Reply, socket: WebSocket): Promise<void> {
  if (reply === 'drop' || !('frames' in reply)) {
    socket.terminate();
    return;
  }
  let sent = 0;
  for (const frame of reply.frames) {
    if (socket.readyState !== socket.OPEN) return;
    const flushed = new Promise((resolve) => socket.send(textOf(frame), resolve));
    // Waiting now and then keeps a long stream out of memory; waiting before a cut lets the data out first.
    if (++sent % 500 === 0 || reply.close === 'cut') await flushed.then(() => new Promise(setImmediate));
  }
  if (reply.close === 'cut') socket.terminate();
  else socket.close(reply.close);
}

export function startSandbox(tls?: { key: string; cert: string }): Promise<SandboxServer> {
  return new SandboxServer(tls).listen();
}
