// Preloaded into the program, to report its memory and processor time on file descriptor 3.
import { existsSync, readFileSync, writeSync } from 'node:fs';

const MIB = 2 ** 20;

function report() {
  globalThis.gc?.();
  // On Linux maxRSS starts at the parent's size, which here includes the sandbox.
  const status = existsSync('/proc/self/status') && readFileSync('/proc/self/status', 'utf8');
  const peakKib = status ? Number(/VmHWM:\s*(\d+)/.exec(status)[1]) : process.resourceUsage().maxRSS;
  const { heapUsed, rss } = process.memoryUsage();
  const { user, system } = process.cpuUsage();
  const cpuMs = (user + system) / 1000;
  writeSync(
    3,
    `${JSON.stringify({ cpuMs, peakMib: peakKib / 1024, heapMib: heapUsed / MIB, rssMib: rss / MIB })}\n`,
  );
}
process.on('exit', report).on('SIGUSR2', report);

// Lets the service tick far more often than once a second.
const speed = Number(process.env.CLOCK_SPEED ?? 1);
if (speed > 1) {
  const [RealDate, realSetTimeout, start] = [Date, setTimeout, Date.now()];
  globalThis.setTimeout = (callback, ms, ...rest) => realSetTimeout(callback, ms / speed, ...rest);
  globalThis.Date = class extends RealDate {
    constructor(...parts) {
      super(...(parts.length > 0 ? parts : [Date.now()]));
    }

    static now() {
      return start + (RealDate.now() - start) * speed;
    }
  };
}
