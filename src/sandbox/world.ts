import {
  accrue,
  billDue,
  changeTerms,
  close,
  flush,
  type NewTerms,
  raiseByIssuer,
  takeFee,
} from './bills.ts';
import { DAY_MS, depositOf, type Holder } from './choices.ts';
import { divide, format, least, multiply, normal, parse, total } from './decimal.ts';
import type { Contract, Store } from './store.ts';
import { amulet, DSO, party, statusOf } from './templates.ts';
import { topUpDirectly } from './top-up.ts';

export const ACME = party('acme');
export const OPERATOR = party('utility');
const ISSUER = party('issuer');

type Figure = string | number;

interface Terms {
  readonly deposit: Figure;
  readonly party?: string;
  readonly operator?: string;
  readonly dso?: string;
  readonly feePerDayUsd?: Figure;
  readonly failing?: boolean;
  readonly daysUnbilled?: number;
  /** The deposit is held in this many locked coins. */
  readonly locks?: number;
  /** How long the lock has left. Negative when it has ended. */
  readonly lockDays?: number;
}

export interface BillingTerms extends Terms {
  readonly credentialId: string;
  readonly issuer?: string;
  readonly targetUsd?: Figure;
}

export interface AgreementTerms extends Terms {
  readonly accrued?: Figure;
}

/** Sets a scene, plays everyone but the client, and tells how things stand. */
export class World {
  /** Coin that has come into the scene, less what bills have taken out of it. */
  supply = 0n;

  constructor(private readonly store: Store) {}

  addCoin(amount: Figure, owner = ACME, dso = DSO): Contract<'Amulet'> {
    this.supply += parse(String(amount));
    return this.store.create('Amulet', amulet(owner, normal(amount), dso));
  }

  addUserService(user = ACME, operator = OPERATOR): Contract<'UserService'> {
    return this.store.create('UserService', { operator, user, dso: DSO });
  }

  addCredential(id: string, holder = ACME, issuer = ISSUER): Contract<'Credential'> {
    const claims = [{ subject: holder, property: 'holds', value: id }];
    return this.store.create('Credential', { issuer, holder, id, description: id, claims });
  }

  /** The billing goes on without it. */
  revokeCredential(id: string, holder = ACME): void {
    const held = this.store.active(['Credential']).filter(({ payload }) => payload.holder === holder);
    this.store.commit(
      held.filter(({ payload }) => payload.id === id),
      [],
    );
  }

  /** With the credential that it pays for. */
  addBilling(terms: BillingTerms): Holder {
    const { credentialId, party: holder = ACME, operator = OPERATOR, issuer = ISSUER, dso = DSO } = terms;
    const billedUntil = new Date(this.store.now() - (terms.daysUnbilled ?? 0) * DAY_MS).toISOString();
    const zero = normal(0);
    this.addCredential(credentialId, holder, issuer);
    return this.store.create('CredentialBilling', {
      operator,
      issuer,
      holder,
      dso,
      credentialId,
      deposits: this.lock(terms, [operator, issuer]),
      params: {
        feePerDayUsd: { rate: normal(terms.feePerDayUsd ?? 1) },
        billingPeriodMinutes: '1440',
        depositTargetAmountUsd: normal(terms.targetUsd ?? 5000),
      },
      balanceState: {
        currentDepositAmountCc: normal(terms.deposit),
        totalCredentialFeesPaidCc: zero,
        totalDistributedCc: zero,
        totalPaidOutCc: zero,
        totalUserDepositCc: normal(terms.deposit),
      },
      billingState: {
        createdAt: '2025-01-01T00:00:00Z',
        status: statusOf(terms.failing),
        lastBilledAt: billedUntil,
        billedUntil,
        lastBilledInRound: { number: '1' },
        totalCcFeesPaidIssuerCc: zero,
        totalCcFeesPaidHolderCc: zero,
      },
    });
  }

  /** Optionals that are not set are absent, as on Canton 3.4 and later. */
  addAgreement(terms: AgreementTerms): Holder {
    const { party: user = ACME, operator = OPERATOR, dso = DSO, feePerDayUsd, failing, accrued } = terms;
    const billed = new Date(this.store.now() - (terms.daysUnbilled ?? 0) * DAY_MS).toISOString();
    const baseFee =
      feePerDayUsd === undefined
        ? undefined
        : { feePerDayUsd: { rate: normal(feePerDayUsd) }, billingPeriodMinutes: '1440' };
    return this.store.create('CommercialAgreement', {
      operator,
      user,
      feeReceiver: operator,
      dso,
      lockedAmuletCids: this.lock(terms, [operator]),
      currentLockedAmuletAmountCc: normal(terms.deposit),
      utilityFees: { credentialBillingFeeUsd: normal('0.1'), baseFee },
      baseFeeBillingState: {
        status: statusOf(baseFee && failing),
        lastBilledAt: billed,
        billedUntil: billed,
      },
      credentialFeeBillingState: {
        status: statusOf(!baseFee && failing),
        lastBilledAt: billed,
        lastBilledOffset: '0',
      },
      accruedFeesCc: accrued === undefined ? undefined : normal(accrued),
    });
  }

  /** The operator takes a fee of any size, which gives the contract and its locked coin new ids. */
  bill(holder: Holder, fee: Figure, choice?: string): void {
    const current = this.current(holder);
    this.supply -= takeFee(
      this.store,
      current,
      least(parse(String(fee)), depositOf(current) - 1n),
      {},
      choice,
    );
  }

  /** The operator bills the periods that are due, by the contract's own arithmetic. */
  billDue(holder: Holder): void {
    this.supply -= billDue(this.store, this.current(holder));
  }

  /** A credential fee below the operator's payout threshold. */
  accrue(agreement: Contract<'CommercialAgreement'>, fee: Figure): void {
    accrue(this.store, this.store.current(agreement), parse(String(fee)));
  }

  /** Charges the agreement's own fee for each use, and pays out once more than `threshold` has accrued. */
  billUses(
    agreement: Contract<'CommercialAgreement'>,
    uses: number,
    threshold: Figure = 0,
    migrationId?: string,
  ): void {
    const current = this.store.current(agreement);
    const price = this.store.active(['OpenMiningRound'])[1]?.payload.amuletPrice ?? '1';
    const each = divide(parse(current.payload.utilityFees.credentialBillingFeeUsd), parse(price));
    const fee = multiply(each, parse(String(uses)));
    this.supply -= accrue(this.store, current, fee, parse(String(threshold)), migrationId);
  }

  /** The issuer adds coin of its own to a billing's deposit. */
  distribute(billing: Holder, amount: Figure): void {
    this.supply += raiseByIssuer(this.store, this.current(billing), parse(String(amount)));
  }

  changeTerms(holder: Holder, terms: NewTerms): void {
    changeTerms(this.store, this.current(holder), terms);
  }

  /** The payer tops up with all its coins. With an id that starts as the program's do, it stands for an earlier run. */
  topUp(holder: Holder, to: Figure, commandId = 'by-hand'): void {
    this.supply -= topUpDirectly(this.store, this.current(holder), parse(String(to)), commandId);
  }

  close(holder: Holder): void {
    this.supply -= close(this.store, this.current(holder));
  }

  flush(holder: Holder): void {
    flush(this.store, this.current(holder));
  }

  /** The wallet takes back each coin whose lock has ended. The contracts go on naming them. */
  takeExpiredCoin(owner = ACME): void {
    const expired = this.store
      .active(['LockedAmulet'])
      .filter(
        ({ payload }) =>
          payload.amulet.owner === owner && Date.parse(payload.lock.expiresAt) <= this.store.now(),
      );
    const coins = expired.map(({ payload }) => this.store.draft('Amulet', payload.amulet));
    if (expired.length > 0) this.store.commit(expired, coins);
  }

  /** The wallet's background job. */
  mergeCoins(owner = ACME): void {
    const coins = this.coins(owner);
    if (coins.length > 0)
      this.store.commit(coins, [this.store.draft('Amulet', amulet(owner, this.balance(owner)))]);
  }

  coins(owner = ACME): Contract<'Amulet'>[] {
    return this.store
      .active(['Amulet'])
      .filter(({ payload }) => payload.owner === owner && payload.dso === DSO);
  }

  balance(owner = ACME): string {
    return format(total(this.coins(owner).map(({ payload }) => parse(payload.amount.initialAmount))));
  }

  current(holder: Holder): Holder {
    return this.store.current<Holder['template']>(holder) as Holder;
  }

  deposit(holder: Holder): string {
    return format(depositOf(this.current(holder)));
  }

  private lock(terms: Terms, holders: string[]): string[] {
    const { deposit, party: owner = ACME, dso = DSO, locks = 1, lockDays = 30 } = terms;
    const amount = parse(String(deposit));
    const count = least(BigInt(locks), amount);
    this.supply += amount;
    const expiresAt = new Date(this.store.now() + lockDays * DAY_MS).toISOString();
    return Array.from({ length: Number(count) }, (_, index) => {
      const share = amount / count + (index === 0 ? amount % count : 0n);
      return this.store.create('LockedAmulet', {
        amulet: amulet(owner, format(share), dso),
        lock: { holders, expiresAt },
      }).id;
    });
  }
}
