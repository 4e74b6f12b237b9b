import { once } from 'node:events';
import { createServer } from 'node:http';
import type { ListenOptions } from 'node:net';
import type { Metrics } from '../../report/metrics.ts';

export interface Health {
  alive(): boolean;
  ready(): boolean;
}

/** Serves `/metrics`, `/healthz` and `/readyz` until the process ends. */
export async function serveProbes(address: ListenOptions, metrics: Metrics, health: Health): Promise<void> {
  const server = createServer((request, response) => {
    const answer = (status: number, body: string | Buffer, type = 'text/plain; charset=utf-8'): void =>
      void response.writeHead(status, { 'content-type': type }).end(body);
    const probe = (well: boolean, trouble: string): void =>
      answer(well ? 200 : 503, `${well ? 'ok' : trouble}\n`);
    const path = request.url?.split('?')[0];
    if (request.method !== 'GET' && request.method !== 'HEAD') answer(405, 'GET only\n');
    else if (path === '/metrics') answer(200, metrics.text(), metrics.contentType);
    else if (path === '/healthz') probe(health.alive(), 'a run is stuck');
    else if (path === '/readyz') probe(health.ready(), 'stopping');
    else answer(404, 'not found\n');
  });
  await once(server.listen(address), 'listening');
}
