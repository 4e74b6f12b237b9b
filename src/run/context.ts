import type { Logger } from 'pino';
import type { Network } from '../canton/network.ts';
import type { Config } from '../config/config.ts';
import type { Contract } from '../deposits/contracts/deposit.ts';
import type { RecentTopUps } from '../history/recent-top-ups.ts';
import type { Reason } from '../outcome/reasons.ts';
import type { ByHand } from './by-hand/by-hand.ts';
import type { Deadline } from './deadline.ts';
import type { Lookout } from './observe/lookout.ts';
import type { RunRecord } from './record/record.ts';
import type { Rehearser } from './rehearsal/rehearser.ts';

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
  /** Takes the lines about single contracts. `status` silences it, because its table says the same. */
  readonly contractLog: Logger;
  readonly interrupt: AbortSignal;
  /** Present when the run is a top-up by hand. */
  readonly byHand?: ByHand | undefined;
  /** Hears of an incident, or of one that is about to happen, at once: the run may be killed before it reports. */
  readonly onIncident?: ((contract: Contract, reason: Reason) => void) | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export interface RunContext extends RunOptions, Deadline {
  readonly record: RunRecord;
  readonly recent: RecentTopUps;
  readonly rehearser: Rehearser;
  readonly lookout: Lookout;
}
