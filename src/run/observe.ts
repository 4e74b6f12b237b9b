import type { OpenRound } from '../canton/scan-proxy.ts';
import { meaningOf } from '../canton/ledger-fault.ts';
import { packageOfKind } from '../canton/templates.ts';
import { type Holdings, idsIn, type Kind, label } from '../deposits/deposit.ts';
import { asFault, type Fault } from '../net/fault.ts';
import { backoffMs, READ_RETRIES, sleep } from '../net/retry.ts';
import { shortParty } from '../text/printable.ts';
import type { RunContext } from './context.ts';
import { settleAfterRead } from './settle.ts';

/** Reads every party at one ledger offset into the run's record, and the rounds beside them. */
export class Observer {
  offset = 0;
  rounds: readonly OpenRound[] = [];
  /** Why `rounds` may be out of date. */
  scanFault: Fault | undefined;
  private kinds: readonly Kind[];

  constructor(private readonly context: RunContext) {
    this.kinds = [...context.config.policy.limits.keys()];
  }

  async observe(): Promise<void> {
    const { record, log, contractLog } = this.context;
    const [reads] = await Promise.all([this.readLedger(), this.readRounds()]);
    for (const read of reads) {
      const { party } = read;
      if (!record.wallets.has(party) && read.contracts.length === 0) {
        log.warn({ party }, `${shortParty(party)} pays for no ${this.kinds.join(' or ')}. Is ISSUER right?`);
      }
      const ended = record.recordRead(read, this.rounds[0]?.dso);
      for (const { current } of ended)
        contractLog.info({ party }, `${label(current)} has ended during the run.`);
    }
  }

  private async readRounds(): Promise<void> {
    try {
      this.rounds = await this.context.network.scan.rounds(this.context.signal);
      this.scanFault = undefined;
    } catch (error) {
      this.scanFault = asFault(error);
    }
  }

  /** Reads again, a few times, while the ledger still lists what it has already called archived. */
  private async readLedger(): Promise<Holdings[]> {
    const { config, network, record, signal } = this.context;
    for (let retry = 0; ; retry++) {
      this.offset = await network.ledger.end(signal);
      const parties = config.parties.filter((party) => !record.problemOf(party));
      const reads = (await Promise.all(parties.map((party) => this.readParty(party)))).filter(
        (read) => !!read,
      );
      await Promise.all(reads.map((read) => settleAfterRead(read, this.context)));
      const lags = record.archived.size > 0 && reads.flatMap(idsIn).some((id) => record.archived.has(id));
      if (!lags || retry === READ_RETRIES) return reads;
      await sleep(backoffMs(config.backoff, retry), signal);
    }
  }

  private async readParty(party: string): Promise<Holdings | undefined> {
    const { network, record, signal, log } = this.context;
    for (;;) {
      const { kinds, offset } = this;
      try {
        const holdings = await network.ledger.holdings({ party, kinds, offset, signal });
        if (!record.wallets.has(party)) for (const defect of holdings.defects) log.warn({ party }, defect);
        return holdings;
      } catch (error) {
        const fault = asFault(error);
        const tokenRefused = fault.is('credentials') && meaningOf(fault) !== 'one-party';
        if (signal.aborted || tokenRefused) throw fault;
        if (meaningOf(fault) !== 'missing-package') {
          record.recordProblem(party, fault);
          return undefined;
        }
        this.dropMissingKinds(fault);
        if (this.kinds.length === kinds.length) throw fault;
      }
    }
  }

  /** One unknown package fails a whole read, so the other kind is read without it. */
  private dropMissingKinds(fault: Fault): void {
    const missing = this.kinds.filter((kind) => fault.names(packageOfKind(kind)));
    if (missing.length === this.kinds.length) return;
    this.kinds = this.kinds.filter((kind) => !missing.includes(kind));
    for (const kind of missing) {
      const message = `${kind} is left out: the participant lacks ${packageOfKind(kind)}. ${fault.message}`;
      this.context.record.recordProblem(undefined, fault.with({}, message));
    }
  }
}
