import * as z from 'zod/mini';
import { chooseRound, type Round } from '../deposits/round.ts';
import { passingStop } from '../net/fault.ts';
import type { Api } from './api.ts';
import type { Clock } from './clock.ts';
import { identifier, priceValue, timeValue, usdValue, wholeValue } from './daml-values.ts';

/** A contract that the party cannot see, in the form in which a command carries it. */
export interface Disclosure {
  readonly templateId: string;
  readonly contractId: string;
  readonly createdEventBlob: string;
  readonly synchronizerId: string;
}

export interface OpenRound extends Round {
  readonly disclosure: Disclosure;
}

export const NO_OPEN_ROUND =
  'The scan proxy lists no mining round that is still active and has been open for ' +
  'MINING_ROUND_OPEN_TIME_OFFSET_SECONDS.';

const contractFields = { template_id: identifier, contract_id: identifier, created_event_blob: z.string() };
const domainId = z.nullish(z.string());
const rulesSchema = z.object({ contract: z.object(contractFields), domain_id: domainId });
const fee = z.object({ fee: usdValue });
const roundSchema = z.object({
  contract: z.object({
    ...contractFields,
    payload: z.object({
      dso: identifier,
      round: z.object({ number: wholeValue }),
      amuletPrice: priceValue,
      opensAt: timeValue,
      targetClosesAt: timeValue,
      transferConfigUsd: z.object({ createFee: fee, lockHolderFee: fee, maxNumInputs: wholeValue }),
    }),
  }),
  domain_id: domainId,
});

function disclose({ contract, domain_id }: z.output<typeof rulesSchema>): Disclosure {
  return {
    templateId: contract.template_id,
    contractId: contract.contract_id,
    createdEventBlob: contract.created_event_blob,
    synchronizerId: domain_id ?? '',
  };
}

/** The validator's scan proxy. It caches for up to ten minutes, so what it serves may be archived. */
export class ScanProxy {
  constructor(
    private readonly api: Api,
    private readonly clock: Clock,
  ) {}

  async amuletRules(signal: AbortSignal): Promise<Disclosure> {
    const path = '/v0/scan-proxy/amulet-rules';
    const reply = await this.api.read({ path, signal }, z.object({ amulet_rules: rulesSchema }));
    return disclose(reply.amulet_rules);
  }

  /** The round that a run would start with. */
  async openRound(openForMs: number, signal: AbortSignal): Promise<OpenRound> {
    const round = chooseRound(await this.rounds(signal), { now: this.clock.now(), openForMs });
    if (!round) throw passingStop('NO_OPEN_ROUND', `${NO_OPEN_ROUND} Lower it, or check the clock.`);
    return round;
  }

  async rounds(signal: AbortSignal): Promise<OpenRound[]> {
    const path = '/v0/scan-proxy/open-and-issuing-mining-rounds';
    const schema = z.object({ open_mining_rounds: z.array(roundSchema) });
    const reply = await this.api.read({ path, signal }, schema);
    const rounds = reply.open_mining_rounds.map((round) => {
      const { payload, contract_id: contractId } = round.contract;
      return {
        contractId,
        disclosure: disclose(round),
        number: payload.round.number,
        dso: payload.dso,
        price: payload.amuletPrice,
        opensAt: payload.opensAt,
        closesAt: payload.targetClosesAt,
        createFee: payload.transferConfigUsd.createFee.fee,
        lockHolderFee: payload.transferConfigUsd.lockHolderFee.fee,
        maxInputs: payload.transferConfigUsd.maxNumInputs,
      };
    });
    this.clock.noteRounds(rounds);
    return rounds;
  }
}
