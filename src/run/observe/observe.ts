import { meaningOf } from '../../canton/errors/meanings.ts';
import type { OpenRound } from '../../canton/scan-proxy.ts';
import { PartyReader } from '../../canton/state/party-reader.ts';
import { type Holdings, idsIn, label } from '../../deposits/contracts/deposit.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { backoffMs, READ_RETRIES, sleep } from '../../net/retry.ts';
import { chosenContractGone } from '../../outcome/sentences/by-hand.ts';
import type { RunContext } from '../context.ts';
import { settleAfterRead } from './settle.ts';

/** Reads every party at one ledger offset into the run's record, and the rounds beside them. */
export class Observer {
  offset = 0;
  rounds: readonly OpenRound[] = [];
  /** Why `rounds` may be out of date. */
  scanFault: Fault | undefined;
  readonly reader: PartyReader;

  constructor(private readonly context: RunContext) {
    const { config, network, record } = context;
    const kinds = [...config.policy.limits.keys()];
    this.reader = new PartyReader(network.ledger, kinds, (fault) => record.recordProblem(undefined, fault));
  }

  async observe(): Promise<void> {
    const { record, contractLog, byHand } = this.context;
    const [reads] = await Promise.all([this.readLedger(), this.readRounds()]);
    for (const read of reads) {
      const { party } = read;
      if (read.contracts.length === 0 && byHand) record.recordProblem(party, chosenContractGone());
      else if (read.contracts.length === 0 && !record.wallets.has(party))
        record.recordWarning({ code: 'no-contracts', party, kinds: this.reader.kinds });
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
    const { record, lookout, byHand, signal } = this.context;
    try {
      const holdings = await this.reader.read(party, this.offset, signal);
      if (!record.wallets.has(party))
        for (const defect of holdings.defects)
          record.recordWarning({ code: 'unreadable-holding', party, defect });
      const read = byHand?.chosen.narrow(holdings) ?? holdings;
      lookout.noteRead(read, holdings.synchronizerIds, this.offset);
      return read;
    } catch (error) {
      const fault = asFault(error);
      const tokenRefused = fault.is('credentials') && meaningOf(fault) !== 'one-party';
      const concernsAll = tokenRefused || meaningOf(fault) === 'missing-package';
      if (signal.aborted || concernsAll) throw fault;
      record.recordProblem(party, fault);
      return undefined;
    }
  }
}
