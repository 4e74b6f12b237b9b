// The three files that `init` writes, as text.
import { basename } from 'node:path';
import { type Config, KIND_SETTINGS, switchOf } from '../config/config.ts';
import type { Environment, SettingName } from '../config/settings.ts';
import { KIND_WORDS } from '../deposits/contracts/deposit.ts';
import { guardsOf } from '../report/guards.ts';
import { jsonOf } from '../report/json.ts';
import { COOLDOWN_HOURS, MAX_DAYS, MIN_DAYS, type Proposal } from './proposal.ts';

export const FILE_NAMES = ['topup.env', 'rules.yaml', 'values.yaml'] as const;

/** Settings that stand under one comment. */
interface Section {
  readonly comment: string;
  readonly settings: Partial<Record<SettingName, string>>;
}

/** What the chart needs of the connection. None is a secret, once a URL has lost its password. */
const CONNECTION = [
  'JSON_API_URL',
  'SP_API_URL',
  'OAUTH_OIDC_CONF_URL',
  'OAUTH_CLIENT_ID',
  'OAUTH_AUDIENCE',
  'OAUTH_SCOPE',
  'SP_OAUTH_AUDIENCE',
  'SP_OAUTH_SCOPE',
  'OAUTH_CLIENT_AUTH_METHOD',
  'LEDGER_USER_ID',
] as const;
const SECRET_FILES = ['OAUTH_TOKEN_FILE', 'OAUTH_PRIVATE_KEY_FILE'] as const;

/** JSON's quotes are YAML's too. */
const quoted = jsonOf;

export function limitSections({ limits, spendingLimit, servesHistory }: Proposal): Section[] {
  const amounts = [...limits].map(([kind, { min, max }]) => ({
    comment: `In CC: about ${MIN_DAYS} and ${MAX_DAYS} days of the dearest ${KIND_WORDS[kind]}.`,
    settings: {
      [switchOf(kind)]: 'true',
      [`${KIND_SETTINGS[kind]}_TOPUP_MIN_AMULET_BALANCE`]: min.digits(),
      [`${KIND_SETTINGS[kind]}_TOPUP_MAX_AMULET_BALANCE`]: max.digits(),
    },
  }));
  const spending = servesHistory
    ? {
        comment:
          'One top-up of a contract in each cooldown, and in a day no more than the sum of the maximums.',
        settings: {
          TOPUP_COOLDOWN_HOURS: String(COOLDOWN_HOURS),
          MAX_AMULET_PER_DAY: spendingLimit.digits(),
        },
      }
    : {
        comment:
          'This bounds only one run. From Canton 3.5 on, add TOPUP_COOLDOWN_HOURS and MAX_AMULET_PER_DAY.',
        settings: { MAX_AMULET_PER_RUN: spendingLimit.digits() },
      };
  const rehearsal = {
    comment: 'Pay nothing that could not be checked first.',
    settings: { REQUIRE_REHEARSAL: 'true' },
  };
  return [...amounts, spending, rehearsal];
}

export function envFile(proposal: Proposal, rulesPath: string): string {
  const sections: Section[] = [
    {
      comment: "Who pays. Use this file beside the connection's settings.",
      settings: { ISSUER: proposal.parties.join(',') },
    },
    ...limitSections(proposal),
    { comment: 'The fees that you accept.', settings: { TOPUP_RULES_FILE: rulesPath } },
  ];
  const lineOf = ([name, value]: [string, string]): string => `${name}=${inEnvQuotes(value)}\n`;
  return sections
    .map(({ comment, settings }) => `# ${comment}\n${Object.entries(settings).map(lineOf).join('')}`)
    .join('\n');
}

/** An env file has no escapes, so a value takes the quotes that it does not hold. */
function inEnvQuotes(value: string): string {
  if (/^[\w.:/,-]+$/.test(value)) return value;
  const quote = ["'", '`'].find((each) => !value.includes(each)) ?? '"';
  return quote + value + quote;
}

export function rulesFile({ rules }: Proposal): string {
  const lines = rules.flatMap(({ name, party, terms }) => [
    '  - match:',
    '      kind: agreement',
    `      party: ${quoted(party ?? '*')}`,
    `      operator: ${quoted(name)}`,
    terms.maxFeePerUseUsd && `    maxFeePerUseUsd: ${quoted(terms.maxFeePerUseUsd.digits())}`,
    terms.maxFeePerDayUsd && `    maxFeePerDayUsd: ${quoted(terms.maxFeePerDayUsd.digits())}`,
    terms.feeReceiver && `    feeReceiver: ${quoted(terms.feeReceiver)}`,
  ]);
  return [
    "# Each agreement's terms of today. With a higher fee or another receiver, it is refused and gets no coin.",
    rules.length > 0 ? 'rules:' : 'rules: []',
    ...lines.filter(Boolean),
    '',
  ].join('\n');
}

/** On a shell they go on counting beside topup.env, so the chart must not lose them. */
function ownGuards(proposal: Proposal, environment: Environment, config: Config): Section[] {
  const replaced = [
    'TOPUP_RULES_FILE',
    ...limitSections(proposal).flatMap(({ settings }) => Object.keys(settings)),
  ];
  const own = Object.entries(guardsOf(config)).filter(
    ([name]) => environment[name] && !replaced.includes(name),
  );
  const settings = Object.fromEntries(own.map(([name, value]) => [name, String(value)]));
  return own.length > 0 ? [{ comment: 'The guards that you had set already.', settings }] : [];
}

export function valuesFile(proposal: Proposal, environment: Environment, config: Config): string {
  const files = SECRET_FILES.flatMap((name) => {
    const path = environment[name];
    return path === undefined ? [] : [[name, `/etc/canton-auto-topup/secret/${basename(path)}`] as const];
  });
  const connection = CONNECTION.flatMap((name) => {
    const value = environment[name];
    return value === undefined ? [] : [[name, forChart(name, value)] as const];
  });
  const sections: Section[] = [
    {
      comment: 'As init reached them. A pod may need other URLs.',
      settings: Object.fromEntries([...connection, ...files]),
    },
    ...limitSections(proposal),
    ...ownGuards(proposal, environment, config),
  ];
  return [
    "image:\n  # Where you pushed the image.\n  repository: ''",
    "# A Secret with the key OAUTH_CLIENT_SECRET, if you sign in with one, and any ALERT_WEBHOOK_URL.\nexistingSecret: ''",
    ...(files.length > 0
      ? ['# A Secret with the file that is named below.\nfileSecret: canton-auto-topup']
      : []),
    'parties:',
    ...proposal.parties.map((party) => `  - ${quoted(party)}`),
    'settings:',
    ...sections.flatMap(({ comment, settings }) => [
      `  # ${comment}`,
      ...Object.entries(settings).map(([name, value]) => `  ${name}: ${quoted(value)}`),
    ]),
    rulesFile(proposal),
  ].join('\n');
}

/** A query may hold a key too. */
function forChart(name: SettingName, value: string): string {
  if (name === 'OAUTH_CLIENT_AUTH_METHOD') return value.toLowerCase();
  if (!name.endsWith('_URL') || !URL.canParse(value)) return value;
  const { origin, pathname } = new URL(value);
  return origin + pathname;
}
