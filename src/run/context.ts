import type { Logger } from 'pino';
import type { Network } from '../canton/network.ts';
import type { Config } from '../config/config.ts';

export interface Progress {
  readonly done: number;
  readonly total: number;
}

/** What a run is given. */
export interface RunOptions {
  readonly config: Config;
  readonly network: Network;
  readonly dryRun: boolean;
  readonly log: Logger;
  /** Takes the lines about single contracts, which `status` leaves to its table. */
  readonly story: Logger;
  readonly interrupt: AbortSignal;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export interface RunContext extends RunOptions {
  /** Aborts when nothing new may start. */
  readonly signal: AbortSignal;
  /** Aborts a little later, when what is in flight is abandoned. */
  readonly cutOff: AbortSignal;
}
