import { Help } from 'commander';

const ABOUT =
  'With no command it runs once, or as a service when APP_EXECUTION_MODE_SCRIPT=false. ' +
  'Settings come from the environment and the env file; docs/settings.md explains each.';

const SECTIONS = {
  'Examples:': [
    ['demo', 'see a run, with no set-up'],
    ['doctor --dotenv prod.env', 'check the settings and every connection'],
    ['status', 'see what a run would do'],
    ['run --json > report.json', 'top up, and keep the report'],
    ['history --csv > month.csv', 'save the last 30 days for a spreadsheet'],
  ],
  'Exit codes:': [
    ['0', 'every due deposit was topped up or renewed, or nothing was due'],
    ['1', 'work is left that a later run may finish'],
    ['2', 'bad settings or arguments; nothing was contacted'],
    ['3', 'a person must act'],
  ],
} as const;

/** Commander's default leaves the descriptions unwrapped on a narrow terminal. */
export const HELP_STYLE = { showGlobalOptions: true, minWidthToWrap: 10 };

/** What follows the commands and options. */
export function helpText(columns: number): string {
  const help = Object.assign(new Help(), HELP_STYLE, { helpWidth: columns });
  const sections = Object.entries(SECTIONS).map(([title, items]) => {
    const termWidth = Math.max(...items.map(([term]) => term.length));
    return [title, ...items.map(([term, meaning]) => help.formatItem(term, termWidth, meaning, help))].join(
      '\n',
    );
  });
  return ['', help.boxWrap(ABOUT, columns), ...sections].join('\n\n').slice(1);
}
