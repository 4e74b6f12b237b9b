import type { Fault } from '../net/fault.ts';
import { backoffMs, sleep } from '../net/retry.ts';
import type { RunContext } from './context.ts';
import type { PassResult } from './submit.ts';

/** The pauses between one read and the next. Each kind grows while it is repeated. */
export class Waits {
  /** Whether the last pass met a fault of the node, not of one contract. */
  nodeWasDown = false;
  private reason: string | undefined;
  private waitLevel = 0;
  private backoffLevel = 0;

  constructor(private readonly context: RunContext) {}

  /** For something that only time can change. It spends no retry. */
  waitFor(reason: string): Promise<void> {
    const { config, log, signal } = this.context;
    if (reason !== this.reason) log.warn(`${reason} Waiting.`);
    this.reason = reason;
    return sleep(Math.min(config.requestTimeoutMs, backoffMs(config.backoff, this.waitLevel++)), signal);
  }

  endWaiting(): void {
    this.reason = undefined;
    this.waitLevel = 0;
  }

  async backOffAfter({ commits, faults, untried }: PassResult): Promise<void> {
    const { config, record, signal } = this.context;
    this.nodeWasDown = faults.some((fault) => fault.is('congested'));
    if (commits > 0) this.backoffLevel = 0;
    if (faults.every(({ action }) => action === 'blocked' || action === 'stop')) return;
    // One contract's failures must not keep the untried ones waiting for long, unless the network is the cause.
    const grows = untried > 0 ? this.nodeWasDown : record.retries.left > 0;
    await sleep(backoffMs(config.backoff, grows ? this.backoffLevel++ : 0), signal);
  }

  /** A run that is cut short says what it was waiting for. */
  explain(fault: Fault): Fault {
    return this.reason && this.context.signal.aborted
      ? fault.with({}, `${fault.message} ${this.reason}`)
      : fault;
  }
}
