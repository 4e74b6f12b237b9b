import { connect, type Network } from '../canton/network.ts';
import { type Config, type Mode, readConfig } from '../config/config.ts';
import { type Gathered, gatherEnvironment } from '../config/environment.ts';
import type { Environment } from '../config/settings.ts';
import { readTextFile } from '../config/text-file.ts';
import type { Http } from '../net/http.ts';
import { NodeHttp } from '../net/node-http.ts';
import { adoptProxies } from '../net/proxies.ts';
import { READ_RETRIES } from '../net/retry.ts';
import { startDeadline } from '../run/deadline.ts';
import { messageOf } from '../text/printable.ts';
import { openTerminal, type Terminal } from './terminal.ts';

export interface Flags {
  readonly dotenv?: readonly string[];
  readonly dryRun?: boolean;
  readonly json?: boolean;
  readonly testAlerts?: boolean;
}

/** Everything that a command works with. */
export interface App extends Terminal {
  readonly config: Config;
  readonly http: Http;
  readonly network: Network;
  /** Aborts on SIGTERM or SIGINT, with that name as its reason. */
  readonly interrupt: AbortSignal;
}

export interface Start {
  readonly terminal: Terminal;
  /** Undefined when there are faults. */
  readonly app: App | undefined;
  readonly faults: readonly string[];
  readonly warnings: readonly string[];
}

export function environmentFor({ dotenv = [] }: Flags): Gathered {
  return gatherEnvironment(process.env, dotenv);
}

/** Checks the settings and wires the program together. Contacts nothing. */
export async function start(
  gathered: Gathered,
  mode: Mode,
  interrupt: AbortSignal,
  readRetries = READ_RETRIES,
): Promise<Start> {
  const { environment } = gathered;
  const terminal = await openTerminal(environment);
  const { config, ...read } = await readConfig(environment, mode, gathered);
  const proxies = adoptProxies(environment);
  // Without the file, every required setting would be listed too, and bury the cause.
  const unreadable = gathered.faults.some((fault) => fault.startsWith('--dotenv'));
  const faults = [...gathered.faults, ...(unreadable ? [] : read.faults), ...proxies.faults];
  const extraCa = readExtraCa(environment, faults);
  const warnings = [...gathered.warnings, ...read.warnings, ...proxies.warnings];
  if (!config || faults.length > 0) return { terminal, app: undefined, faults, warnings };

  if (config.signIn.via === 'oidc' && config.signIn.discoveryUrl.protocol === 'http:') {
    warnings.push('OAUTH_OIDC_CONF_URL uses plain HTTP. Credentials are safe only inside a trusted network.');
  }
  const http = new NodeHttp(config.requestTimeoutMs, extraCa);
  const network = connect(config, http, { retries: readRetries, backoff: config.backoff, log: terminal.log });
  logWhenInterrupted(interrupt, terminal);
  const app = { ...terminal, config, http, network, interrupt };
  return { terminal, app, faults, warnings };
}

/** Node reads this variable itself, but before the env file is read, and with any quotes left on. */
function readExtraCa({ NODE_EXTRA_CA_CERTS: path }: Environment, faults: string[]): string | undefined {
  if (path === undefined || path === process.env.NODE_EXTRA_CA_CERTS) return undefined;
  try {
    return readTextFile(path);
  } catch (error) {
    faults.push(`NODE_EXTRA_CA_CERTS is unusable: ${messageOf(error)}`);
    return undefined;
  }
}

function logWhenInterrupted(interrupt: AbortSignal, { log }: Terminal): void {
  const tell = (): void => log.warn(`${String(interrupt.reason)} received. Nothing new will be submitted.`);
  if (interrupt.aborted) tell();
  else interrupt.addEventListener('abort', tell);
}

/** For work outside a run, which gets as long as a run does. */
export function withDeadline<T>(app: App, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { signal, release } = startDeadline(app.config.runTimeoutMs, app.interrupt);
  return work(signal).finally(release);
}
