import { createHash } from 'node:crypto';

export interface Status {
  tag: 'New' | 'Success' | 'Failure';
  value: object;
}

export const statusOf = (failing: boolean | undefined): Status =>
  failing
    ? { tag: 'Failure', value: { reason: 'The deposit does not cover the fee.', context: '' } }
    : { tag: 'Success', value: {} };

interface Fee {
  feePerDayUsd: { rate: string };
  billingPeriodMinutes: string;
}

interface Amulet {
  dso: string;
  owner: string;
  amount: { initialAmount: string; createdAt: { number: string }; ratePerRound: { rate: string } };
}

/** The payload of each template, in its JSON form. */
export interface Payloads {
  Amulet: Amulet;
  LockedAmulet: { amulet: Amulet; lock: { holders: string[]; expiresAt: string } };
  AmuletRules: { dso: string };
  OpenMiningRound: {
    dso: string;
    round: { number: string };
    amuletPrice: string;
    opensAt: string;
    targetClosesAt: string;
    tickDuration: { microseconds: string };
    transferConfigUsd: { createFee: { fee: string }; lockHolderFee: { fee: string }; maxNumInputs: string };
    /** Newer than the Amulet that the Utility packages have linked in. */
    rewardConfig?: object;
  };
  UserService: { operator: string; user: string; dso: string };
  Credential: { issuer: string; holder: string; id: string; description: string; claims: object[] };
  CredentialBilling: {
    operator: string;
    issuer: string;
    holder: string;
    dso: string;
    credentialId: string;
    deposits: string[];
    params: Fee & { depositTargetAmountUsd: string };
    balanceState: Record<
      'currentDepositAmountCc' | `total${'CredentialFeesPaid' | 'Distributed' | 'PaidOut' | 'UserDeposit'}Cc`,
      string
    >;
    billingState: { status: Status; billedUntil: string } & Record<string, unknown>;
  };
  CommercialAgreement: {
    operator: string;
    user: string;
    feeReceiver: string;
    dso: string;
    lockedAmuletCids: string[];
    currentLockedAmuletAmountCc: string;
    utilityFees: { credentialBillingFeeUsd: string; baseFee?: Fee | null };
    baseFeeBillingState?: { status: Status; lastBilledAt: string; billedUntil: string } | null;
    credentialFeeBillingState?: { status: Status; lastBilledAt: string; lastBilledOffset: string } | null;
    accruedFeesCc?: string | null;
  };
}

export type Template = keyof Payloads;

const PLACES: Record<Template, readonly [packageName: string, module: string]> = {
  Amulet: ['splice-amulet', 'Splice.Amulet'],
  LockedAmulet: ['splice-amulet', 'Splice.Amulet'],
  AmuletRules: ['splice-amulet', 'Splice.AmuletRules'],
  OpenMiningRound: ['splice-amulet', 'Splice.Round'],
  UserService: ['utility-credential-app-v0', 'Utility.Credential.App.V0.Service.User'],
  Credential: ['utility-credential-v0', 'Utility.Credential.V0.Credential'],
  CredentialBilling: ['utility-credential-app-v0', 'Utility.Credential.App.V0.Model.Billing'],
  CommercialAgreement: ['utility-commercials-v0', 'Utility.Commercials.V0.Model.CommercialAgreement'],
};

export const TEMPLATES = Object.keys(PLACES) as Template[];

export const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

export const packageName = (template: Template): string => PLACES[template][0];

const PACKAGE_IDS = new Map(TEMPLATES.map((template) => [template, digest(packageName(template))]));

export const idByName = (template: Template): string => `#${PLACES[template].join(':')}:${template}`;

export const packageId = (template: Template): string => PACKAGE_IDS.get(template) ?? '';

export const idByPackage = (template: Template): string =>
  `${packageId(template)}:${PLACES[template][1]}:${template}`;

export const party = (hint: string): string => `${hint}::1220${digest(hint)}`;

export const DSO = party('DSO');
export const SYNCHRONIZER = party('global-domain');

const STAKEHOLDERS: { [T in Template]: (payload: Payloads[T]) => string[] } = {
  Amulet: ({ dso, owner }) => [dso, owner],
  LockedAmulet: ({ amulet, lock }) => [amulet.dso, amulet.owner, ...lock.holders],
  AmuletRules: ({ dso }) => [dso],
  OpenMiningRound: ({ dso }) => [dso],
  UserService: ({ operator, user }) => [operator, user],
  Credential: ({ issuer, holder }) => [issuer, holder],
  CredentialBilling: ({ operator, issuer, holder }) => [operator, issuer, holder],
  CommercialAgreement: ({ operator, user }) => [operator, user],
};

export function stakeholders<T extends Template>(template: T, payload: Payloads[T]): string[] {
  return STAKEHOLDERS[template](payload);
}

export function amulet(owner: string, initialAmount: string, dso = DSO): Amulet {
  return {
    dso,
    owner,
    amount: { initialAmount, createdAt: { number: '1' }, ratePerRound: { rate: '0.0001245008' } },
  };
}
