import { resolve } from 'node:path';
import { inCc } from '../deposits/amount.ts';
import { type Kind, KINDS } from '../deposits/contracts/deposit.ts';
import type { Limits, Policy } from '../deposits/policy.ts';
import { shellWord } from '../text/printable.ts';
import type { Gathered } from './environment.ts';
import { readSchedule, type Schedule } from './schedule.ts';
import { type Environment, firstFew, SettingsReader } from './settings.ts';
import { readSignIn, type SignIn } from './sign-in.ts';
import { readWebhook, type Webhook } from './webhook.ts';

export interface Backoff {
  readonly minMs: number;
  readonly maxMs: number;
}

export interface Config {
  readonly parties: readonly string[];
  readonly policy: Policy;
  readonly ledgerUrl: URL;
  readonly scanUrl: URL;
  readonly signIn: SignIn;
  /** For a participant without authentication. */
  readonly userId: string | undefined;
  readonly roundOpenForMs: number;
  readonly retryBudget: number;
  readonly backoff: Backoff;
  readonly requestTimeoutMs: number;
  readonly runTimeoutMs: number;
  readonly concurrency: number;
  readonly dryRun: boolean;
  /** Present when the program is to run as a service. */
  readonly schedule: Schedule | undefined;
  readonly pushgatewayUrl: URL | undefined;
  readonly webhook: Webhook | undefined;
  readonly heartbeatUrl: URL | undefined;
  readonly heartbeatFailUrl: URL | undefined;
  readonly installationName: string | undefined;
  /** How advice calls this program. */
  readonly adviceCommand: string;
}

/** `configured` leaves the choice to APP_EXECUTION_MODE_SCRIPT. */
export type Mode = 'once' | 'service' | 'configured' | 'history' | 'init';

export const KIND_SETTINGS = {
  CredentialBilling: 'CREDENTIAL_BILLING',
  CommercialAgreement: 'COMMERCIAL_AGREEMENT',
} as const satisfies Record<Kind, string>;

export const switchOf = (kind: Kind): `ENABLE_${(typeof KIND_SETTINGS)[Kind]}_TOPUP` =>
  `ENABLE_${KIND_SETTINGS[kind]}_TOPUP`;

const SERVERS = {
  JSON_API_URL: "the participant's JSON Ledger API, as in http://participant:7575",
  SP_API_URL: 'the validator API, as in http://validator-app:5003/api/validator',
};

/** `history` never asks the scan proxy. This names no host that exists. */
const NO_SCAN_PROXY = { SP_API_URL: 'https://scan-proxy.invalid' };

/** The settings as one value, or every fault in them. Contacts nothing. */
export async function readConfig(
  environment: Environment,
  mode: Mode,
  { places, namedFiles = [] }: Pick<Gathered, 'places' | 'namedFiles'> = {},
): Promise<{ config: Config | undefined; faults: string[]; warnings: string[] }> {
  const settings = new SettingsReader(
    mode === 'history' ? { ...environment, ...NO_SCAN_PROXY } : environment,
    places,
  );
  const script = settings.get('APP_EXECUTION_MODE_SCRIPT');
  const service = mode === 'configured' ? !script : mode === 'service';
  const parties =
    mode === 'init'
      ? (settings.get('ISSUER') ?? [])
      : settings.require('ISSUER', 'the id of the party that pays');
  const ledgerUrl = readServerUrl(settings, 'JSON_API_URL');
  const scanUrl = readServerUrl(settings, 'SP_API_URL');
  const signIn = readSignIn(settings);
  // A new user runs these two to choose the amounts, which may therefore be absent or unfinished.
  const amounts = mode === 'history' || mode === 'init' ? new SettingsReader(environment, places) : settings;
  const policy = await readPolicy(settings, amounts);
  if (mode === 'history' && amounts.faults.some((fault) => fault.startsWith('TOPUP_RULES_FILE')))
    settings.warn(
      'TOPUP_RULES_FILE',
      'has faults, which doctor lists, so the coin to send is worked out without it.',
    );
  const rest = {
    policy,
    schedule: service ? await readSchedule(settings, policy.renewalDays) : undefined,
    userId: settings.get('LEDGER_USER_ID'),
    roundOpenForMs: settings.get('MINING_ROUND_OPEN_TIME_OFFSET_SECONDS') * 1000,
    retryBudget: settings.get('MAX_RETRY_TOPUP_COUNT'),
    backoff: readBackoff(settings),
    requestTimeoutMs: settings.get('REQUEST_TIMEOUT_SECONDS') * 1000,
    runTimeoutMs: settings.get('RUN_TIMEOUT_SECONDS') * 1000,
    concurrency: settings.get('TOPUP_CONCURRENCY'),
    dryRun: settings.get('DRY_RUN'),
    pushgatewayUrl: settings.get('PUSHGATEWAY_URL'),
    webhook: readWebhook(settings),
    heartbeatUrl: settings.get('HEARTBEAT_URL'),
    heartbeatFailUrl: settings.get('HEARTBEAT_FAIL_URL'),
    installationName: settings.get('INSTALLATION_NAME'),
    adviceCommand: readAdviceCommand(settings, namedFiles),
  };
  // The log starts before this check and with whatever is usable; its faults are reported here.
  settings.get('LOG_LEVEL');
  settings.get('LOG_FORMAT');

  const { faults, warnings } = settings;
  const complete = faults.length === 0 && parties && ledgerUrl && scanUrl && signIn;
  return {
    config: complete ? Object.freeze({ ...rest, parties, ledgerUrl, scanUrl, signIn }) : undefined,
    faults,
    warnings,
  };
}

/** Without the same env files, the advised command would have other settings, or none. */
function readAdviceCommand(settings: SettingsReader, envFiles: readonly string[]): string {
  const repeated = settings.has('ADVICE_COMMAND') ? [] : envFiles;
  return [
    settings.get('ADVICE_COMMAND'),
    ...repeated.map((path) => `--dotenv ${shellWord(resolve(path))}`),
  ].join(' ');
}

function readServerUrl(settings: SettingsReader, name: keyof typeof SERVERS): URL | undefined {
  const url = settings.require(name, SERVERS[name]);
  if (url && (url.username || url.password))
    settings.warn(
      name,
      'has a user name or password. The bearer token is sent in their place, so remove them.',
    );
  return url;
}

async function readPolicy(settings: SettingsReader, amounts: SettingsReader): Promise<Policy> {
  const limits = readLimits(amounts);
  const path = amounts.get('TOPUP_RULES_FILE');
  const file = path === undefined ? undefined : (await import('./rules-file.ts')).readRules(path, limits);
  const named = (message: string): string => `TOPUP_RULES_FILE: ${message}`;
  amounts.faults.push(...firstFew(file?.faults ?? []).map(named));
  amounts.warnings.push(...firstFew(file?.warnings ?? []).map(named));
  return Object.freeze({
    limits,
    rulesFile: path,
    rules: file?.faults?.length ? [] : (file?.rules ?? []),
    reserve: settings.get('WALLET_RESERVE_AMULET_BALANCE'),
    runLimit: settings.get('MAX_AMULET_PER_RUN'),
    dailyLimit: settings.get('MAX_AMULET_PER_DAY'),
    cooldownHours: settings.get('TOPUP_COOLDOWN_HOURS'),
    allowPartial: settings.get('ALLOW_PARTIAL_TOPUP'),
    renewalDays: settings.get('LOCK_RENEWAL_DAYS'),
    requireRehearsal: settings.get('REQUIRE_REHEARSAL'),
    tolerance: settings.get('TOPUP_TOLERANCE_AMULET'),
  });
}

function readLimits(settings: SettingsReader): Map<Kind, Limits> {
  const limits = new Map<Kind, Limits>();
  let anyMeant = false;
  for (const kind of KINDS) {
    const [prefix, switchName] = [KIND_SETTINGS[kind], switchOf(kind)];
    const enabled = settings.get(switchName);
    anyMeant ||= enabled || settings.isFaulty(switchName);
    if (!enabled) continue;
    const minName = `${prefix}_TOPUP_MIN_AMULET_BALANCE` as const;
    const maxName = `${prefix}_TOPUP_MAX_AMULET_BALANCE` as const;
    const min = settings.require(minName, 'the deposit in CC below which a top-up is due');
    const max = settings.require(maxName, 'the deposit in CC that a top-up reaches');
    if (!min || !max) continue;
    if (min.above(max)) settings.fault(minName, `(${inCc(min)}) is above ${maxName} (${inCc(max)})`);
    else limits.set(kind, { min, max });
  }
  if (!anyMeant) {
    settings.fault('ENABLE_CREDENTIAL_BILLING_TOPUP', 'or ENABLE_COMMERCIAL_AGREEMENT_TOPUP must be true');
  }
  return limits;
}

function readBackoff(settings: SettingsReader): Backoff {
  const minMs = settings.get('TOPUP_RETRY_MIN_DELAY_MS');
  const maxMs = settings.get('TOPUP_RETRY_MAX_DELAY_MS');
  if (minMs > maxMs && settings.has('TOPUP_RETRY_MIN_DELAY_MS')) {
    settings.fault('TOPUP_RETRY_MIN_DELAY_MS', `(${minMs}) is above TOPUP_RETRY_MAX_DELAY_MS (${maxMs})`);
  }
  return { minMs: Math.min(minMs, maxMs), maxMs };
}
