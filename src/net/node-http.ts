import http from 'node:http';
import { StringDecoder } from 'node:string_decoder';
import { Fault } from './fault.ts';
import {
  type Http,
  type HttpReply,
  type HttpRequest,
  MAX_REPLY_BYTES,
  type StreamRequest,
  USER_AGENT,
} from './http.ts';
import { isUnderLocalhost, lookup } from './localhost.ts';
import { connectionFault, ProxyRefusal, timedOut, tooLarge } from './network-faults.ts';
import { proxyFor } from './proxies.ts';
import { type Route, routeTo } from './route.ts';

/** How much is kept of an answer that is too large. */
const START_LENGTH = 4096;

/** The callbacks of one request in progress. The first to end it wins. */
interface Exchange<T> {
  readonly succeed: (result: T) => void;
  readonly fail: (error: unknown) => void;
  readonly restartTimeout: () => void;
}

/** HTTP and WebSocket over the same routes, so that proxies and CAs apply to every connection. */
export class NodeHttp implements Http {
  private readonly routes = new Map<string, Promise<Route>>();

  constructor(
    private readonly timeoutMs: number,
    private readonly extraCa?: string,
  ) {}

  async send({ method, url, headers, body, signal }: HttpRequest): Promise<HttpReply> {
    const client = url.protocol === 'https:' ? await import('node:https') : http;
    const proxy = url.protocol === 'http:' ? proxyFor(url) : '';
    const answer = await this.routed<HttpReply>(url, false, signal, (route, exchange) => {
      const options = { method, headers: { ...headers, ...USER_AGENT }, ...route };
      const request = client.request(url, options, (reply) => {
        if (proxy && reply.statusCode === 407)
          exchange.fail(new ProxyRefusal(407, reply.statusMessage ?? ''));
        else collect(url, reply, exchange);
      });
      request.on('error', exchange.fail).end(body);
      return () => request.destroy();
    });
    return proxy ? { ...answer, proxy: new URL(proxy).host } : answer;
  }

  async stream({
    url,
    headers,
    body = '',
    protocol,
    onFrame,
    signal,
  }: StreamRequest): Promise<HttpReply | undefined> {
    const { WebSocket } = await import('ws');
    return this.routed<HttpReply | undefined>(url, true, signal, (route, exchange) => {
      const options = {
        headers: { ...headers, ...USER_AGENT },
        ...route,
        maxPayload: MAX_REPLY_BYTES,
        perMessageDeflate: false,
      };
      const socket = new WebSocket(url, protocol, options);
      const abandon = (): void => socket.removeAllListeners('message').terminate();
      socket.on('open', () => socket.send(body));
      socket.on('message', (data: Buffer) => {
        exchange.restartTimeout();
        try {
          onFrame(data.toString());
        } catch (error) {
          exchange.fail(error);
        }
      });
      socket.on('unexpected-response', (_request, reply) => {
        reply.on('end', () => setImmediate(abandon));
        collect(url, reply, exchange);
      });
      socket.on('error', (error: NodeJS.ErrnoException) =>
        exchange.fail(error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' ? tooLarge(url) : error),
      );
      socket.on('close', (code) => {
        if (code === 1000) exchange.succeed(undefined);
        else exchange.fail(new Error(`the WebSocket ended early, with close code ${code}`));
      });
      return abandon;
    });
  }

  private async routed<T>(
    url: URL,
    upgrade: boolean,
    signal: AbortSignal,
    start: (route: Route, exchange: Exchange<T>) => () => void,
  ): Promise<T> {
    const key = [url.origin, upgrade].join();
    const known = this.routes.get(key) ?? routeTo(url, upgrade, this.extraCa);
    this.routes.set(key, known);
    const route = await known;
    const over = (chosen: Route): Promise<T> =>
      this.exchange<T>(url, signal, (exchange) => start(chosen, exchange));
    if (!isUnderLocalhost(url.hostname)) return over(route);
    try {
      return await over({ ...route, lookup });
    } catch (refused) {
      if (!(refused instanceof Fault && refused.names('ECONNREFUSED'))) throw refused;
      // Nothing was sent. Inside a container, such a name may be another container's alias.
      return over(route).catch((error: unknown) => {
        const unknownName = error instanceof Fault && (error.names('ENOTFOUND') || error.names('EAI_AGAIN'));
        throw unknownName ? refused : error;
      });
    }
  }

  /** Runs one request under the timeout and the signal. `start` returns how to cancel it. */
  private exchange<T>(
    url: URL,
    signal: AbortSignal,
    start: (exchange: Exchange<T>) => () => void,
  ): Promise<T> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      let cancel = (): void => undefined;
      let ended = false;
      const end = (): void => {
        ended = true;
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
      };
      const fail = (error: unknown): void => {
        if (ended) return;
        end();
        cancel();
        reject(error instanceof Fault ? error : connectionFault(url, error, proxyFor(url)));
      };
      const succeed = (result: T): void => {
        end();
        resolve(result);
      };
      const onAbort = (): void => fail(signal.reason);
      const timer = setTimeout(() => fail(timedOut(url, this.timeoutMs, proxyFor(url))), this.timeoutMs);
      signal.addEventListener('abort', onAbort);
      try {
        cancel = start({ succeed, fail, restartTimeout: () => timer.refresh() });
      } catch (error) {
        fail(error);
      }
    });
  }
}

function collect(url: URL, reply: http.IncomingMessage, { succeed, fail }: Exchange<HttpReply>): void {
  // Each piece is decoded as it comes. Buffers that wait for the end would stay until a full collection.
  const decoder = new StringDecoder();
  let text = '';
  let size = 0;
  // Cut from the whole text, it would keep all of that in memory.
  let start = '';
  reply.on('error', fail);
  reply.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) fail(tooLarge(url, start));
    else text += decoder.write(chunk);
    if (start.length < START_LENGTH) start = text.slice(0, START_LENGTH);
  });
  reply.on('end', () => {
    succeed({ status: reply.statusCode ?? 0, headers: reply.headers, text: text + decoder.end() });
  });
}
