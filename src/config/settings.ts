import type * as z from 'zod/mini';
import { DAY_MS } from '../deposits/contracts/locks.ts';
import {
  amount,
  cron,
  flag,
  groupingWarning,
  hours,
  oneOf,
  parties,
  seconds,
  text,
  url,
  userId,
  type Value,
  wholeNumber,
} from './values.ts';

interface Setting {
  readonly value: Value<unknown>;
  readonly default?: string;
  /** Belongs in a secret store, never in chart values. */
  readonly secret?: true;
}

/** Every environment variable of the program. */
export const SETTINGS = {
  // The interface of Digital Asset's Auto TopUp application.
  APP_EXECUTION_MODE_SCRIPT: { value: flag, default: 'true' },
  AUTO_TOPUP_CRON_SCHEDULE: { value: cron },
  ENABLE_CREDENTIAL_BILLING_TOPUP: { value: flag, default: 'false' },
  CREDENTIAL_BILLING_TOPUP_MIN_AMULET_BALANCE: { value: amount },
  CREDENTIAL_BILLING_TOPUP_MAX_AMULET_BALANCE: { value: amount },
  ENABLE_COMMERCIAL_AGREEMENT_TOPUP: { value: flag, default: 'false' },
  COMMERCIAL_AGREEMENT_TOPUP_MIN_AMULET_BALANCE: { value: amount },
  COMMERCIAL_AGREEMENT_TOPUP_MAX_AMULET_BALANCE: { value: amount },
  ISSUER: { value: parties },
  OAUTH_OIDC_CONF_URL: { value: url },
  OAUTH_CLIENT_ID: { value: text },
  OAUTH_CLIENT_SECRET: { value: text, secret: true },
  OAUTH_AUDIENCE: { value: text },
  MINING_ROUND_OPEN_TIME_OFFSET_SECONDS: { value: wholeNumber(0, 1199), default: '30' },
  MAX_RETRY_TOPUP_COUNT: { value: wholeNumber(0, 1_000_000), default: '8' },
  JSON_API_URL: { value: url },
  SP_API_URL: { value: url },

  TOPUP_RETRY_MIN_DELAY_MS: { value: wholeNumber(0, DAY_MS), default: '1000' },
  TOPUP_RETRY_MAX_DELAY_MS: { value: wholeNumber(0, DAY_MS), default: '60000' },
  REQUEST_TIMEOUT_SECONDS: { value: seconds, default: '30' },
  RUN_TIMEOUT_SECONDS: { value: seconds, default: '900' },
  TOPUP_CONCURRENCY: { value: wholeNumber(1, 256), default: '4' },
  OAUTH_SCOPE: { value: text },
  SP_OAUTH_AUDIENCE: { value: text },
  SP_OAUTH_SCOPE: { value: text },
  OAUTH_CLIENT_AUTH_METHOD: {
    value: oneOf('client_secret_post', 'client_secret_basic', 'private_key_jwt'),
    default: 'client_secret_post',
  },
  OAUTH_PRIVATE_KEY_FILE: { value: text },
  OAUTH_CLIENT_SECRET_FILE: { value: text },
  OAUTH_TOKEN_FILE: { value: text },
  LEDGER_USER_ID: { value: userId },
  DRY_RUN: { value: flag, default: 'false' },
  WALLET_RESERVE_AMULET_BALANCE: { value: amount, default: '0' },
  MAX_AMULET_PER_RUN: { value: amount },
  MAX_AMULET_PER_DAY: { value: amount },
  TOPUP_COOLDOWN_HOURS: { value: hours, default: '0' },
  REQUIRE_REHEARSAL: { value: flag, default: 'false' },
  TOPUP_TOLERANCE_AMULET: { value: amount, default: '1' },
  ALLOW_PARTIAL_TOPUP: { value: flag, default: 'false' },
  TOPUP_RULES_FILE: { value: text },
  LOCK_RENEWAL_DAYS: { value: wholeNumber(0, 20), default: '7' },
  AUTO_TOPUP_CRON_TIMEZONE: { value: text, default: 'UTC' },
  HTTP_PORT: { value: wholeNumber(1, 65_535) },
  HTTP_BIND_ADDRESS: { value: text },
  PUSHGATEWAY_URL: { value: url },
  ALERT_WEBHOOK_URL: { value: url, secret: true },
  ALERT_WEBHOOK_FORMAT: { value: oneOf('slack', 'google-chat', 'teams', 'discord') },
  ALERT_ON_TOPUP: { value: flag, default: 'false' },
  ALERT_REPEAT_HOURS: { value: hours, default: '0' },
  ALERT_STATE_FILE: { value: text },
  HEARTBEAT_URL: { value: url, secret: true },
  HEARTBEAT_FAIL_URL: { value: url, secret: true },
  INSTALLATION_NAME: { value: text },
  ADVICE_COMMAND: { value: text, default: 'canton-auto-topup' },
  LOG_LEVEL: { value: oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'), default: 'info' },
  LOG_FORMAT: { value: oneOf('json', 'pretty') },
} as const satisfies Record<string, Setting>;

export type SettingName = keyof typeof SETTINGS;

/** The settings that hold spending back. One that a user has written is obeyed or refused, never dropped. */
export const GUARDS = [
  'DRY_RUN',
  'WALLET_RESERVE_AMULET_BALANCE',
  'MAX_AMULET_PER_RUN',
  'MAX_AMULET_PER_DAY',
  'TOPUP_COOLDOWN_HOURS',
  'TOPUP_RULES_FILE',
  'REQUIRE_REHEARSAL',
  'TOPUP_TOLERANCE_AMULET',
] as const satisfies SettingName[];

export interface Messages {
  readonly faults: string[];
  readonly warnings: string[];
}

const MAX_MESSAGES = 50;

/** The wrong file altogether has a fault on every line, which would flood the log. */
export function firstFew(messages: string[]): string[] {
  const more = messages.length - MAX_MESSAGES;
  return more > 0 ? [...messages.slice(0, MAX_MESSAGES), `${more} more are not shown.`] : messages;
}

/** The pages of the manual that say what these faults' settings allow. */
export function whereToRead(faults: readonly string[]): string {
  const inRules = faults.some((fault) => fault.startsWith('TOPUP_RULES_FILE'));
  return `docs/settings.md explains each setting${inRules ? ', and docs/limits.md#rules the rules file' : ''}.`;
}

export type Environment = Readonly<Record<string, string | undefined>>;

type ValueOf<N extends SettingName> = z.output<(typeof SETTINGS)[N]['value']>;
type Reading<N extends SettingName> = (typeof SETTINGS)[N] extends { default: string }
  ? ValueOf<N>
  : ValueOf<N> | undefined;

/** Reads settings and gathers their faults, so that all can be shown at once. */
export class SettingsReader {
  readonly faults: string[] = [];
  readonly warnings: string[] = [];
  private readonly refused = new Set<SettingName>();

  constructor(
    private readonly environment: Environment,
    private readonly places: Environment = {},
  ) {}

  /** A faulty setting reads as its default, so that checking can go on. */
  get<N extends SettingName>(name: N): Reading<N> {
    const setting: Setting = SETTINGS[name];
    const given = this.environment[name];
    const result = given === undefined ? undefined : setting.value.safeParse(given);
    if (result?.success) {
      const warning = setting.value === text ? undefined : groupingWarning(given ?? '');
      if (warning) this.warn(name, warning);
      return result.data as Reading<N>;
    }
    if (result) this.fault(name, result.error.issues.map((issue) => issue.message).join('; '));
    return (setting.default === undefined ? undefined : setting.value.parse(setting.default)) as Reading<N>;
  }

  require<N extends SettingName>(name: N, purpose: string): Reading<N> {
    if (!this.has(name)) this.fault(name, `is required: ${purpose}`);
    return this.get(name);
  }

  has(name: SettingName): boolean {
    return this.environment[name] !== undefined;
  }

  /** The env files, and those that the other settings name. */
  inputFiles(): string[] {
    const named = Object.entries(this.environment).filter(([name]) =>
      /(?<!^ALERT_STATE)_FILE$|_CERTS$/.test(name),
    );
    const places = Object.values(this.places).map((place) => place?.replace(/:\d+$/, ''));
    return [...named.map(([, path]) => path), ...places].filter((path) => path !== undefined);
  }

  isFaulty(name: SettingName): boolean {
    return this.refused.has(name);
  }

  fault(name: SettingName, message: string): void {
    if (!this.refused.has(name)) this.faults.push(`${this.located(name)} ${message}`);
    this.refused.add(name);
  }

  warn(name: SettingName, message: string): void {
    this.warnings.push(`${this.located(name)} ${message}`);
  }

  private located(name: SettingName): string {
    const place = this.places[name];
    return place === undefined ? name : `${name} at ${place}`;
  }
}
