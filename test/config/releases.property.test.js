// An env file that an earlier release read correctly must give the same settings now.
import fc from 'fast-check';
import { GUARDS } from '../../src/config/settings.ts';
import { OPTIONS, read, readerOf } from './readers.js';

const READERS = Object.fromEntries(
  ['1.0.0', '1.1.0', '1.2.0', '1.3.0'].map((release) => [release, readerOf(release)]),
);

const oneOf = (...choices) => fc.constantFrom(...choices);
const secret = fc
  .string({ unit: oneOf(...'aZ9#$=:/\\+&;,{ü'), maxLength: 12 })
  .map((text) => `s${text.replace(/\\(?=[nr])/g, '')}t`);

const VALUES = {
  DRY_RUN: oneOf('true', 'False', '1'),
  WALLET_RESERVE_AMULET_BALANCE: oneOf('0', '500.25', '1e+06'),
  MAX_AMULET_PER_RUN: oneOf('100', '25000'),
  TOPUP_RULES_FILE: oneOf(
    'rules.yaml',
    '/run/secrets/TOPUP_RULES_FILE',
    '/etc/topup-rules-file.yaml',
    'D:\\my files\\a.yml',
  ),
  ISSUER: oneOf('acme::1220ab', 'dryrun::1220ab, issuer::1220cd'),
  JSON_API_URL: oneOf(
    'http://participant:7575/',
    'http://dry-run:7575',
    'https://me:p%40ss@host/a?dry_run=1#b',
  ),
  OAUTH_CLIENT_ID: oneOf('auto-topup', 'dry-run', 'issuer'),
  OAUTH_CLIENT_SECRET: secret,
  OAUTH_CLIENT_SECRET_FILE: oneOf('/run/secrets/OAUTH_CLIENT_SECRET'),
  OAUTH_SCOPE: oneOf('daml_ledger_api', 'openid  api://a/.default', "it's"),
  AUTO_TOPUP_CRON_SCHEDULE: oneOf('0 0 * * *', '*/5 * * * * *'),
  MAX_RETRY_TOPUP_COUNT: oneOf('0', '8'),
  LOG_LEVEL: oneOf('debug', 'WARN'),
};

/** Lines that set nothing of ours. */
const OTHER_LINES = [
  '',
  ' \t',
  '# DRY_RUN=true',
  "#MAX_AMULET_PER_RUN=5 isn't used",
  '; DRY_RUN=true',
  '// ISSUER=x',
  'REM DRY_RUN=true',
  '#!/bin/sh',
  'set -a',
  '[issuer]',
  '--- dry run and limits ---',
  'Remember to set DRY_RUN before testing.',
  'Note: ask Ann before you raise MAX_AMULET_PER_RUN',
  'NOTE="Remember to set DRY_RUN before testing."',
  'unset DRY_RUN ISSUER',
  'echo "$DRY_RUN ${MAX_AMULET_PER_RUN:-none}"',
  'if [ $DRY_RUN = true ]; then echo preview; fi',
  'HELM_DRY_RUN=true',
  'CI_MAX_AMULET_PER_RUN=5',
  'MAX_AMULET_PER_RUN_OLD=5',
  'DRY_RUN_MODE=client',
  'helm.dry-run=true',
  'npm_config_dry_run=true',
  'LAUNDRY_RUN=weekly',
  'DRY_RUM=',
  'KUBECTL_FLAGS="--dry-run=client -o yaml"',
  'MODE=dry-run',
  'A=1 # DRY_RUN=true',
  'COPY=${DRY_RUN}',
  'COPY=$(DRY_RUN)',
  'REQUIRED=ISSUER,JSON_API_URL',
  'HINT="try LOG_LEVEL=debug"',
  'OTHER_URL=https://example.com/?dry_run=1&ISSUER=x',
  'OTHER_PROXY=http-proxy:3128',
  'log_level=WARNING',
  'OTHER_CONFIG=\'{\n  "issuer": "x",\n  "dry run": 1\n}\'',
  'OTHER_INI="\nissuer=x\nlog_level=debug\n"',
  'OTHER_KEY="-----BEGIN KEY-----\nMIIB+a/b\nQUJD==\n-----END KEY-----"',
];

const QUOTES = ['"', "'", '`'];
const same = (name) => name;
const camelCase = (name) => name.toLowerCase().replace(/_(.)/g, (_, letter) => letter.toUpperCase());

/** What each release read, beside comments and encodings. */
const FORMS = {
  // Of a name that was set both with and without quotes, 1.0.0 took the wrong value.
  '1.0.0': { prefixes: ['', '  ', 'export '], spellings: [same], quotings: [[''], QUOTES] },
  '1.1.0': {
    prefixes: ['', '\t', 'export ', 'declare -x ', 'SET ', '$env:', '  - '],
    spellings: [same, (name) => name.toLowerCase(), camelCase],
    quotings: [['', ...QUOTES]],
  },
};

FORMS['1.3.0'] = FORMS['1.2.0'] = FORMS['1.1.0'];

const ENCODINGS = [
  (text) => text,
  (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`,
  (text) => Buffer.from(`\uFEFF${text}\n`, 'utf16le'),
  (text) => Buffer.from(`\uFEFF${text}\n`, 'utf16le').swap16(),
];

/** A file, and the settings that its writer meant. */
function files({ prefixes, spellings }, quotes) {
  const setting = (name) =>
    fc
      .tuple(
        oneOf(...prefixes),
        oneOf('=', ' = ', ': '),
        oneOf(...quotes),
        GUARDS.includes(name) ? VALUES[name] : fc.oneof({ weight: 6, arbitrary: VALUES[name] }, oneOf('')),
        oneOf('', '  ', ' # a note', '\t# was DRY_RUN=false'),
      )
      .filter(([, sign, quote, value]) => !value.includes(quote || '\0') && (value !== '' || sign === '='))
      .map(([prefix, sign, quote, value, end]) => ({
        meant: [name, value],
        // An empty `issuer=` may be another program's, and a blank line keeps a note from passing for a value.
        write: (spell) =>
          `${prefix}${name === 'LOG_LEVEL' || name === 'ISSUER' ? name : spell(name)}${sign}${quote}${value}${quote}${end}${value === '' ? '\n' : ''}`,
      }));
  const other = oneOf(...OTHER_LINES).map((text) => ({ write: () => text }));
  const line = fc.oneof(fc.oneof(...Object.keys(VALUES).map(setting)), other);
  return fc
    .tuple(fc.array(line, { maxLength: 20, size: 'max' }), oneOf(...spellings), oneOf(...ENCODINGS))
    .map(([lines, spell, encode]) => ({
      text: lines.map(({ write }) => write(spell)).join('\n'),
      encode,
      meant: Object.fromEntries(lines.flatMap(({ meant }) => (meant ? [meant] : []))),
    }));
}

const outcome = ({ environment, faults }) => ({
  faults: [...faults],
  settings: Object.keys(VALUES).map((name) => [name, environment[name] ?? '']),
});

test.each(Object.keys(FORMS))('a file written for %s gives the settings that it gave then', (release) => {
  fc.assert(
    fc.property(
      fc.oneof(...FORMS[release].quotings.map((quotes) => files(FORMS[release], quotes))),
      ({ text, encode, meant }) => {
        const expected = outcome({ environment: meant, faults: [] });
        expect(outcome(read([encode(text)]))).toEqual(expected);
        if (READERS[release]) expect(outcome(READERS[release](encode(text)))).toEqual(expected);
      },
    ),
    OPTIONS,
  );
});
