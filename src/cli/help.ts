import { Help } from 'commander';

const ABOUT =
  'With no command it runs once, or as a service when APP_EXECUTION_MODE_SCRIPT=false. ' +
  'Settings come from the environment and the env file; docs/settings.md explains each.';

type Items = readonly (readonly [term: string, meaning: string])[];

const FIRST_STEPS: Items = [
  ['demo', 'see a run, with no set-up'],
  ['init --dotenv connection.env', 'write first settings, with every guard on'],
  ['doctor --dotenv prod.env', 'check the settings and every connection'],
  ['status', 'see what a run would do'],
  ['run', 'top up what is due'],
  ['history --help', 'see the options and examples of one command'],
];

const EXAMPLES: Partial<Record<string, Items>> = {
  init: [['init --dotenv connection.env --out topup', 'write topup.env, rules.yaml and values.yaml there']],
  run: [
    ['run', 'top up and renew what is due'],
    ['run --dry-run', 'log what that would do'],
    ['run --json > report.json', 'top up, and keep the report'],
  ],
  daemon: [
    ['daemon --dotenv prod.env', "run on that file's schedule until stopped"],
    ['daemon --json >> runs.jsonl', 'keep a report of each run'],
  ],
  status: [
    ['status', 'see each deposit, and the limits in force'],
    ['status --json', "get each reason's code too"],
  ],
  'top-up': [
    ['top-up kyc-gold', 'show its last week and the rehearsed figures, then ask'],
    ['top-up utility', "the agreement whose operator's id starts so"],
    ['top-up kyc-gold --yes --at-most 5000', 'pay without asking, as from a script'],
  ],
  doctor: [
    ['doctor --dotenv prod.env', 'check that file and every connection'],
    ['doctor --test-alerts', 'also send a message to the chat'],
  ],
  history: [
    ['history --days 7', 'see why a deposit has emptied'],
    ['history --ahead 30', 'see how much coin to send for the next 30 days'],
    ['history --month 2026-11', "see a month's cost in CC and USD"],
    ['history --csv > days.csv', 'save the last 30 days for a spreadsheet'],
  ],
  sandbox: [['sandbox > .env &', 'start it, so that the other commands use it in this folder']],
  demo: [
    ['demo', 'see a log and a table'],
    ['demo --json', 'see a JSON report'],
  ],
};

const EXIT_CODES: Items = [
  ['0', 'every due deposit was topped up or renewed, or nothing was due'],
  ['1', 'work is left that a later run may finish'],
  ['2', 'bad settings or arguments; nothing was contacted'],
  ['3', 'a person must act'],
];

/** Commander's default leaves the descriptions unwrapped on a narrow terminal. */
export const HELP_STYLE = { showGlobalOptions: true, minWidthToWrap: 10 };

/** What follows the options: a command's own examples, or for the program what a new user needs. */
export function helpText(command: string, columns: number): string {
  const help = Object.assign(new Help(), HELP_STYLE, { helpWidth: columns });
  const section = (title: string, items: Items): string => {
    const termWidth = Math.max(...items.map(([term]) => term.length));
    return [title, ...items.map(([term, meaning]) => help.formatItem(term, termWidth, meaning, help))].join(
      '\n',
    );
  };
  const own = EXAMPLES[command];
  const parts = own
    ? [section('Examples:', own)]
    : [help.boxWrap(ABOUT, columns), section('Examples:', FIRST_STEPS), section('Exit codes:', EXIT_CODES)];
  return `\n${parts.join('\n\n')}`;
}
