// A token endpoint and a scan proxy for a participant that has neither, and a relay to its JSON API.
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { ok } from '../../src/sandbox/replies.ts';
import { Router } from '../../src/sandbox/router.ts';
import { listen } from '../support/scene.js';
import { TOKEN_LIFE_SECONDS, tokenFor } from './json-api.js';
import { participantSettings } from './settings.js';

const withState = ({
  templateId,
  contractId,
  createArgument,
  createdEventBlob,
  createdAt,
  synchronizerId,
}) => ({
  contract: {
    template_id: templateId,
    contract_id: contractId,
    payload: createArgument,
    created_event_blob: createdEventBlob,
    created_at: createdAt,
  },
  domain_id: synchronizerId,
});

const onParticipant = (path) => new URL(participantSettings().url + path.replace(/^\/ledger/, ''));

export class StandIns extends Router {
  /** `read` gives the DSO's active contracts of a template, from the ledger. */
  constructor(read) {
    super();
    this.read = read;
  }

  async start() {
    const server = createServer(async (request, response) => {
      const { method, url, headers } = request;
      const reply = await this.handle({
        method,
        url: new URL(url, this.origin),
        headers,
        body: await text(request),
      });
      if (reply === 'drop') response.destroy();
      else
        response
          .writeHead(reply.status)
          .end(typeof reply.body === 'string' ? reply.body : JSON.stringify(reply.body));
    });
    server.on('upgrade', (request, socket) => this.tunnel(request, socket));
    this.origin = `http://127.0.0.1:${await listen(server)}`;
    return this;
  }

  async serve(route, request) {
    switch (route) {
      case 'discovery':
        return ok({ issuer: this.origin, token_endpoint: `${this.origin}/oauth/token` });
      case 'token': {
        const access_token = tokenFor(new URLSearchParams(request.body).get('client_id'));
        return ok({ access_token, token_type: 'Bearer', expires_in: TOKEN_LIFE_SECONDS });
      }
      case 'rules':
        return ok({ amulet_rules: (await this.read('AmuletRules')).map(withState)[0] });
      case 'rounds':
        return ok({
          open_mining_rounds: (await this.read('OpenMiningRound')).map(withState),
          issuing_mining_rounds: [],
        });
      default:
        return this.relay(request);
    }
  }

  async relay({ method, url, headers: { authorization }, body }) {
    const response = await fetch(onParticipant(url.pathname + url.search), {
      method,
      headers: { 'content-type': 'application/json', ...(authorization && { authorization }) },
      body: body || undefined,
    });
    const answer = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: isJson ? JSON.parse(answer) : answer };
  }

  /** Bytes pass unread, so that the program's own handshake meets the participant's. */
  tunnel(request, socket) {
    this.exchanges.push({ route: 'stream', request });
    const { hostname, port, pathname } = onParticipant(request.url);
    const upstream = connect(Number(port), hostname.replace(/^\[|\]$/g, ''));
    const headers = Object.entries(request.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    upstream.write(`GET ${pathname} HTTP/1.1\r\n${headers.join('')}\r\n`);
    for (const side of [socket, upstream]) side.on('error', () => side.destroy());
    socket.pipe(upstream).pipe(socket);
  }
}
