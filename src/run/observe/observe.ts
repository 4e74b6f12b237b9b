import type { OpenRound } from '../../canton/scan-proxy.ts';
import { PartyReader } from '../../canton/state/party-reader.ts';
import { type Holdings, idsIn, label } from '../../deposits/contracts/deposit.ts';
import type { Chain } from '../../deposits/contracts/identity.ts';
import { asFault, type Fault } from '../../net/fault.ts';
import { backoffMs, READ_RETRIES, sleep } from '../../net/retry.ts';
import { faultInApproval } from '../by-hand/by-hand.ts';
import type { RunContext } from '../context.ts';
import { logSettlements } from '../log-lines.ts';
import { ChainReader } from './chain.ts';
import { lookUpAfterRead } from './settle.ts';

interface Read {
  readonly holdings: Holdings;
  readonly chain: Chain;
}

/** Reads every party at one ledger offset into the run's record, and the rounds beside them. */
export class Observer {
  offset = 0;
  rounds: readonly OpenRound[] = [];
  /** Why `rounds` may be out of date. */
  scanFault: Fault | undefined;
  readonly reader: PartyReader;
  private readonly chains: ChainReader;

  constructor(private readonly context: RunContext) {
    const { config, network, record } = context;
    const kinds = [...config.policy.limits.keys()];
    this.chains = new ChainReader(context);
    this.reader = new PartyReader(network.ledger, kinds, (fault) =>
      record.runWide.recordFault(undefined, fault),
    );
  }

  async observe(): Promise<void> {
    const [reads] = await Promise.all([this.readLedger(), this.readRounds()]);
    for (const read of reads) this.takeIn(read);
  }

  private takeIn({ holdings, chain }: Read): void {
    const { record, contractLog, byHand } = this.context;
    const { party } = holdings;
    if (holdings.contracts.length === 0 && !byHand && !record.spending.wallets.has(party))
      record.runWide.recordWarning({ code: 'no-contracts', party, kinds: this.reader.kinds });
    const { chosen } = record.list;
    const known = chosen?.current;
    for (const { current, absence } of record.recordRead(holdings, this.offset, chain, this.rounds[0]?.dso)) {
      const what =
        absence === 'ambiguous' ? 'can no longer be told from its twins' : 'has ended during the run';
      contractLog.info({ party }, `${label(current)} ${what}.`);
    }
    const fault = known && faultInApproval(chosen, known, chain, byHand?.approval);
    if (fault) record.runWide.recordFault(party, fault);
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
  private async readLedger(): Promise<Read[]> {
    const { config, network, record, signal } = this.context;
    for (let retry = 0; ; retry++) {
      this.offset = await network.ledger.end(signal);
      const parties = config.parties.filter((party) => !record.runWide.faultOf(party));
      const reads = (await Promise.all(parties.map((party) => this.readParty(party)))).filter(
        (read) => !!read,
      );
      const settled = await Promise.all(reads.map((read) => this.settle(read)));
      const lags =
        record.ruledOut.archived.size > 0 &&
        reads.flatMap(idsIn).some((id) => record.ruledOut.archived.has(id));
      if (!lags || retry === READ_RETRIES) return settled;
      await sleep(backoffMs(config.backoff, retry), signal);
    }
  }

  /** Finds out what became of the party's open submissions, and of its versions that are no longer listed. */
  private async settle(holdings: Holdings): Promise<Read> {
    const { record, contractLog } = this.context;
    const completions = await lookUpAfterRead(holdings, this.context);
    const chain = await this.chains.read(holdings, { offset: this.offset, kinds: this.reader.kinds });
    logSettlements(contractLog, record.recordSpentInputs(holdings, completions, chain));
    return { holdings, chain };
  }

  private async readParty(party: string): Promise<Holdings | undefined> {
    const { record, lookout, signal } = this.context;
    try {
      const holdings = await this.reader.read(party, this.offset, signal);
      if (!record.spending.wallets.has(party))
        for (const defect of holdings.defects)
          record.runWide.recordWarning({ code: 'unreadable-holding', party, defect });
      lookout.noteRead(holdings, holdings.synchronizerIds, this.offset);
      return holdings;
    } catch (error) {
      const fault = asFault(error);
      const tokenRefused = fault.is('credentials') && !fault.is('one-party');
      const concernsAll = tokenRefused || fault.is('missing-package');
      if (signal.aborted || concernsAll) throw fault;
      record.runWide.recordFault(party, fault);
      return undefined;
    }
  }
}
