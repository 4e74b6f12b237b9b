// Which message a run sends, and what is remembered before and after it goes. No I/O and no clock.
//
// A message may arrive although its answer is lost, or the run is killed. So the memory is written before the message
// goes, as if nothing were sure of what it tells, and again once it has been delivered.
import { periodMs } from '../../deposits/limits/recent-history.ts';
import { EXIT } from '../../outcome/exit-codes.ts';
import { groupAlike } from '../../outcome/grouping.ts';
import type { Outcome } from '../../outcome/outcome.ts';
import { listed, shortParty } from '../../text/printable.ts';
import { type Item, itemsOf } from './items.ts';
import { type Incident, keyOf, type KnownTrouble, type Remembered, type Trouble } from './memory.ts';
import { outOfSightIn, withLastingKeys } from './sight.ts';

/** A line of a message, and what its delivery settles. */
export interface Line {
  readonly text: () => string;
  readonly lasting?: readonly Trouble[];
  readonly resolved?: readonly Trouble[];
  readonly incident?: Incident;
}

export interface AlertDecision {
  readonly send: 'alert' | 'all-clear' | 'nothing';
  /** Most important first, since a long message is cut. */
  readonly lines: readonly Line[];
  /** To be kept before the message goes. */
  readonly remembered: Remembered;
}

export interface AlertOptions {
  /** With 0, every run that does not end in 0 alerts, and no trouble is remembered. */
  readonly repeatHours: number;
  readonly newIncident: (text: string) => Incident;
}

export function decideAlert(
  outcome: Outcome,
  memory: Remembered,
  { repeatHours, newIncident }: AlertOptions,
): AlertDecision {
  const items = repeatHours > 0 || outcome.exitCode !== EXIT.done ? itemsOf(outcome) : [];
  const fresh = items
    .filter((item) => item.isIncident)
    .map((item) => ({ incident: newIncident(item.text()), lasting: item.troubles }));
  const incidents = [...memory.incidents, ...fresh.map(({ incident }) => incident)];
  const incidentLines = [...memory.incidents.map((incident) => ({ incident })), ...fresh].map((line) => ({
    ...line,
    text: () => line.incident.text,
  }));

  const troubles =
    repeatHours > 0
      ? compare(items, withLastingKeys(memory.troubles, outcome), outcome, repeatHours)
      : { known: [], news: items.filter((item) => !item.isIncident).map(lineOf), rest: [], allEnded: false };
  const lines = [...incidentLines, ...troubles.news];
  const remembered = { troubles: troubles.known, incidents };
  if (lines.length === 0) return { send: 'nothing', lines, remembered };
  const isAllClear = troubles.allEnded && incidents.length === 0 && outcome.exitCode === EXIT.done;
  return { send: isAllClear ? 'all-clear' : 'alert', lines: [...lines, ...troubles.rest], remembered };
}

interface Comparison {
  readonly known: readonly KnownTrouble[];
  /** Worth a message. The rest only goes along with one. */
  readonly news: readonly Line[];
  readonly rest: readonly Line[];
  readonly allEnded: boolean;
}

function compare(
  items: readonly Item[],
  known: readonly KnownTrouble[],
  outcome: Outcome,
  repeatHours: number,
): Comparison {
  const now = outcome.endedAt;
  const toldAt = new Map(known.map((trouble) => [keyOf(trouble), trouble.toldAt]));
  const timeOf = (trouble: Trouble): number | null => toldAt.get(keyOf(trouble)) ?? null;
  // A time in the future comes from a wrong clock, and must not keep a trouble quiet.
  const isRecent = (time: number | null): boolean =>
    time !== null && time <= now && now - time < periodMs(repeatHours);

  const [fresh, overdue, quiet]: [Line[], Line[], Line[]] = [[], [], []];
  for (const item of items.filter(({ isIncident }) => !isIncident)) {
    const times = item.troubles.map(timeOf);
    if (times.includes(null)) fresh.push({ ...lineOf(item), text: () => `New: ${item.text()}` });
    else (times.every(isRecent) ? quiet : overdue).push(lineOf(item));
  }

  const seen = new Map(items.flatMap(({ troubles }) => troubles).map((trouble) => [keyOf(trouble), trouble]));
  const isOutOfSight = outOfSightIn(outcome);
  const absent = known.filter((trouble) => !seen.has(keyOf(trouble)));
  const [unseen, ended] = [absent.filter(isOutOfSight), absent.filter((trouble) => !isOutOfSight(trouble))];
  const resolved = groupAlike(ended, ({ code }) => code).map((same) => ({
    text: () => `Resolved: ${describeTroubles(same)}`,
    resolved: same,
  }));
  const unseenLines = groupAlike(unseen, ({ code }) => code).map((same) => ({
    text: () => `This run could not look for: ${describeTroubles(same)}`,
  }));
  return {
    known: [
      ...[...seen.values()].map((trouble) => ({ ...trouble, toldAt: timeOf(trouble) })),
      ...unseen,
      ...ended.map((trouble) => ({ ...trouble, toldAt: null })),
    ],
    news: [...fresh, ...resolved, ...overdue],
    rest: [...quiet, ...unseenLines],
    allEnded: seen.size + unseen.length === 0,
  };
}

const lineOf = ({ text, troubles }: Item): Line => ({ text, lasting: troubles });

/** All have one code. */
function describeTroubles(same: readonly [Trouble, ...Trouble[]]): string {
  const names = same.map(({ name, party }) => name ?? (party === null ? 'the run' : shortParty(party)));
  return `${listed([...new Set(names)])} [${same[0].code}]`;
}

/** `delivered` are the lines that were not cut off. */
export function afterDelivery(
  { troubles, incidents }: Remembered,
  delivered: readonly Line[],
  now: number,
): Remembered {
  const keysOf = (part: 'lasting' | 'resolved'): Set<string> =>
    new Set(delivered.flatMap((line) => line[part] ?? []).map(keyOf));
  const [lasting, resolved] = [keysOf('lasting'), keysOf('resolved')];
  const told = new Set(delivered.map(({ incident }) => incident?.id));
  return {
    troubles: troubles
      .filter((trouble) => !resolved.has(keyOf(trouble)))
      .map((trouble) => (lasting.has(keyOf(trouble)) ? { ...trouble, toldAt: now } : trouble)),
    incidents: incidents.filter(({ id }) => !told.has(id)),
  };
}
