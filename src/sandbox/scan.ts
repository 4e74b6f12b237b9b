import type { Identity } from './identity.ts';
import { ok, Rejection, type Reply, type Request } from './replies.ts';
import { blobOf, type Contract, type Store } from './store.ts';
import { DSO, idByPackage, SYNCHRONIZER } from './templates.ts';

const TICK_MS = 600_000;

export interface RoundTerms {
  readonly price?: string;
  readonly createFee?: string;
  readonly lockHolderFee?: string;
  readonly maxInputs?: number;
  /** How long ago the current round opened. */
  readonly ageMs?: number;
  /** The network has turned on a feature that is newer than the Utility packages. */
  readonly rewardConfig?: boolean;
}

/** The DSO's rounds and rules, and the validator's caching proxy for them. */
export class Scan {
  audience = 'https://canton.network.global';
  private terms: Required<RoundTerms> = {
    price: '0.152811',
    createFee: '0.0',
    lockHolderFee: '0E-10',
    maxInputs: 100,
    ageMs: TICK_MS / 2,
    rewardConfig: false,
  };
  private cache: Contract[] | undefined;
  private number = 12_000;

  constructor(
    private readonly store: Store,
    private readonly identity: Identity,
  ) {
    this.replaceRules();
    this.replaceRounds();
  }

  /** Archives all rounds and opens three: an old one, the current one, and one that is not open yet. */
  replaceRounds(changes: RoundTerms = {}): void {
    this.terms = { ...this.terms, ...changes };
    const { price, createFee, lockHolderFee, maxInputs, ageMs, rewardConfig } = this.terms;
    const rounds = [-1, 0, 1].map((tick) => {
      const opensAt = this.store.now() - ageMs + tick * TICK_MS;
      return this.store.draft('OpenMiningRound', {
        dso: DSO,
        round: { number: String(this.number++) },
        // The neighbours have other prices, so that converting at the wrong one shows.
        amuletPrice: tick === 0 ? price : (Number(price) * (1 + tick / 10)).toFixed(10),
        opensAt: new Date(opensAt).toISOString(),
        targetClosesAt: new Date(opensAt + 2 * TICK_MS).toISOString(),
        tickDuration: { microseconds: String(TICK_MS * 1000) },
        transferConfigUsd: {
          createFee: { fee: createFee },
          lockHolderFee: { fee: lockHolderFee },
          maxNumInputs: String(maxInputs),
        },
        ...(rewardConfig && { rewardConfig: {} }),
      });
    });
    this.store.commit(this.store.active(['OpenMiningRound']), rounds);
  }

  replaceRules(): void {
    this.store.commit(this.store.active(['AmuletRules']), [this.store.draft('AmuletRules', { dso: DSO })]);
  }

  /** The proxy goes on serving what it serves now, until `refresh`. */
  freeze(): void {
    this.cache = this.served();
  }

  refresh(): void {
    this.cache = undefined;
  }

  rules(request: Request): Reply {
    return this.answer(request, { amulet_rules: this.withState('AmuletRules')[0] });
  }

  rounds(request: Request): Reply {
    return this.answer(request, {
      open_mining_rounds: this.withState('OpenMiningRound'),
      issuing_mining_rounds: [],
    });
  }

  private served(): Contract[] {
    return this.cache ?? this.store.active(['AmuletRules', 'OpenMiningRound']);
  }

  private withState(template: Contract['template']): object[] {
    return this.served()
      .filter((contract) => contract.template === template)
      .map((contract) => ({
        contract: {
          template_id: idByPackage(template),
          contract_id: contract.id,
          payload: contract.payload,
          created_event_blob: blobOf(contract),
          created_at: '2025-01-01T00:00:00.123456Z',
        },
        domain_id: SYNCHRONIZER,
      }));
  }

  private answer(request: Request, body: object): Reply {
    try {
      this.identity.authenticate(request, this.audience);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      return { status: 401, body: { error: 'The supplied authentication is invalid' } };
    }
    return ok(body);
  }
}
