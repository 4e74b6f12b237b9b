import { setMaxListeners } from 'node:events';
import { passingStop } from '../net/fault.ts';

/** How long submissions in flight get after a signal or the run's timeout. */
const GRACE_MS = 5000;

export interface Deadline {
  /** Aborts when nothing new may start. */
  readonly signal: AbortSignal;
  /** Aborts a little later, when what is in flight is abandoned. */
  readonly cutOff: AbortSignal;
  /** Cancels whatever still runs. */
  readonly release: () => void;
}

export function startDeadline(timeoutMs: number, interrupt: AbortSignal): Deadline {
  const soft = new AbortController();
  const hard = new AbortController();
  setMaxListeners(0, soft.signal, hard.signal);
  let grace: NodeJS.Timeout | undefined;

  function end(code: string, message: string): void {
    const reason = passingStop(code, message);
    soft.abort(reason);
    grace ??= setTimeout(() => hard.abort(reason), GRACE_MS);
  }
  const onInterrupt = (): void => end('INTERRUPTED', 'The run was interrupted.');
  const timeIsUp = `The run's ${timeoutMs / 1000} s are up (RUN_TIMEOUT_SECONDS).`;
  const timeout = setTimeout(() => end('RUN_TIMEOUT', timeIsUp), timeoutMs);
  interrupt.addEventListener('abort', onInterrupt);
  if (interrupt.aborted) onInterrupt();

  return {
    signal: soft.signal,
    cutOff: hard.signal,
    release() {
      end('INTERRUPTED', 'The run has ended.');
      hard.abort(soft.signal.reason);
      clearTimeout(timeout);
      clearTimeout(grace);
      interrupt.removeEventListener('abort', onInterrupt);
    },
  };
}
