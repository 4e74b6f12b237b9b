import pino from 'pino';
// The program loads this on demand, which takes real time that simulated time would not wait for.
import '../../src/canton/commands/prepared-transaction.ts';
import { connect } from '../../src/canton/network.ts';
import { readConfig } from '../../src/config/config.ts';
import { connectionFault, timedOut } from '../../src/net/network-faults.ts';
import { READ_RETRIES } from '../../src/net/retry.ts';
import { Alerter } from '../../src/report/alerts/alerter.ts';
import { jsonReport } from '../../src/report/json.ts';
import { run } from '../../src/run/run.ts';
import { wait } from './faults.js';

const SILENT = pino({ level: 'silent' });
const textOf = (body) => (typeof body === 'string' ? body : JSON.stringify(body));

/**
 * One whole run of the real code, with the sockets taken out so that time can be simulated.
 * `traffic` is what it sent and what it heard, in order. A `chat` has the webhook's server, and the alerts' memory.
 */
export async function startRun(sandbox, environment, random, chat) {
  const { config } = await readConfig(environment, 'once');
  const controller = new AbortController();
  const self = { config, traffic: [], killed: false, interrupt: () => controller.abort() };

  function exchange({ method = 'WS', url, headers, body = '', signal }) {
    signal.throwIfAborted();
    if (self.killed) return new Promise(() => {});
    const event = { url, body, sentAt: Date.now(), offset: sandbox.store.offset };
    self.traffic.push(event);
    return new Promise((resolve, reject) => {
      let open = true;
      const end = (settle) => (value) => {
        open = false;
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
        settle(value);
      };
      const onAbort = () => end(reject)(signal.reason);
      const timer = setTimeout(end(reject), config.requestTimeoutMs, timedOut(url, config.requestTimeoutMs));
      signal.addEventListener('abort', onAbort);
      void wait(random.between(1, 80)).then(async () => {
        const reply = await (url.host === 'chat.invalid' ? chat : sandbox).handle({
          method,
          url,
          headers,
          body,
        });
        if (!open || self.killed) return;
        Object.assign(event, { reply, answeredAt: Date.now() });
        if (reply === 'drop') end(reject)(connectionFault(url, new Error('socket hang up'), ''));
        else end(resolve)(reply);
      });
    });
  }
  const asHttp = ({ status, body }) => ({ status, headers: {}, text: textOf(body) });
  const http = {
    send: async (request) => asHttp(await exchange(request)),
    async stream(request) {
      const reply = await exchange(request);
      if (!reply.frames) return asHttp(reply);
      for (const frame of reply.frames) request.onFrame(textOf(frame));
      if (reply.close !== 1000)
        throw connectionFault(request.url, new Error(`close code ${reply.close}`), '');
    },
  };

  const log = process.env.SIMULATION_SEED
    ? pino({ base: null }, { write: (line) => process.stderr.write(line) })
    : SILENT;
  const network = connect(config, http, { retries: READ_RETRIES, backoff: config.backoff, log });
  const memory = chat && { recall: chat.recall, keep: (state) => self.killed || chat.keep(state) };
  const alerter = new Alerter({ config, http, log }, memory);
  self.finished = run({
    onIncident: alerter.onIncident,
    config,
    network,
    dryRun: false,
    log,
    contractLog: log,
    interrupt: controller.signal,
  }).then((outcome) => {
    if (!self.killed)
      Object.assign(self, {
        report: JSON.parse([...jsonReport(outcome, config)].join('')),
        endOffset: sandbox.store.offset,
      });
    return alerter.tell(outcome);
  });
  return self;
}
