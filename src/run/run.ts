import { RecentTopUps } from '../history/recent-top-ups.ts';
import { asFault, type Fault } from '../net/fault.ts';
import type { Outcome } from '../outcome/outcome.ts';
import type { RunContext, RunOptions } from './context.ts';
import { startDeadline } from './deadline.ts';
import { logOutcome } from './log-lines.ts';
import { nextAction } from './next-action.ts';
import { Lookout } from './observe/lookout.ts';
import { Observer } from './observe/observe.ts';
import { settleAtEnd } from './observe/settle.ts';
import { ContractList } from './record/contract-list.ts';
import { RunRecord } from './record/record.ts';
import { RetryBudget } from './record/retry-budget.ts';
import { Preview } from './rehearsal/preview.ts';
import { Rehearser } from './rehearsal/rehearser.ts';
import { outcomeOf } from './results/results.ts';
import { Submitter } from './submit.ts';
import { Waits } from './waits.ts';

/** One run. Never throws. */
export async function run(options: RunOptions): Promise<Outcome> {
  const { config, network, dryRun, interrupt, byHand } = options;
  const startedAt = Date.now();
  const record = new RunRecord(
    new ContractList(byHand?.choice, byHand?.approval?.added ?? byHand?.atMost),
    new RetryBudget(config.retryBudget),
    () => network.clock.now(),
    config.policy,
    options.onIncident,
  );
  const deadline = startDeadline(config.runTimeoutMs, interrupt);
  const context = {
    ...options,
    ...deadline,
    rehearser: new Rehearser({ ...options, ...deadline }, config.policy.requireRehearsal),
    record,
    recent: new RecentTopUps(options),
    lookout: new Lookout({ ...options, ...deadline }),
  };
  const [observer, preview, waits] = [new Observer(context), new Preview(context), new Waits(context)];
  try {
    await loop(observer, preview, waits, context);
  } catch (error) {
    record.runWide.recordStop(waits.explain(asFault(error)));
  }
  await Promise.all([settleAtEnd(context), context.lookout.finish()]);
  context.release();

  if (observer.scanFault && !record.runWide.stop) noteUnneededScanProxy(observer.scanFault, context);
  const outcome = {
    ...outcomeOf(context, observer.reader.kinds, startedAt),
    ...(dryRun && { trafficBytes: preview.trafficBytes }),
  };
  logOutcome(outcome, options);
  return outcome;
}

/** Observe, plan, submit, wait. It ends without another read when all that was due has committed. */
async function loop(observer: Observer, preview: Preview, waits: Waits, context: RunContext): Promise<void> {
  while (!context.record.runWide.stop) {
    await observer.observe();
    const next = await nextAction(observer, context);
    switch (next.action) {
      case 'finish':
        return;
      case 'wait':
        await waits.waitFor(next.reason);
        break;
      case 'rehearse':
        if (!(await preview.rehearse(next.round, next.history))) return;
        break;
      case 'submit': {
        waits.endWaiting();
        const result = await new Submitter(next, context).send(waits.nodeWasDown);
        const allCommitted = result.faults.length === 0 && result.unsent === 0;
        if (allCommitted && !next.othersPostponed) return;
        await waits.backOffAfter(result);
      }
    }
  }
}

function noteUnneededScanProxy(fault: Fault, { record }: RunContext): void {
  if (fault.is('credentials')) record.runWide.recordFault(undefined, fault);
  else record.runWide.recordWarning({ code: 'scan-proxy-down', fault });
}
