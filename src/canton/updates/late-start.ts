// Whether a history that has been read holds the whole period. The participant itself owns up only to pruning.
import type { LateStart } from '../../deposits/limits/recent-history.ts';
import type { Pages } from './pages.ts';
import { CLOCKS_DIFFER_MS } from './transactions.ts';
import type { Walk } from './walk.ts';

/** `lostAt`: the times of the changes whose earlier version the participant does not know. */
export function lateStartOf(
  walk: Walk,
  { endedAt }: Pages,
  lostAt: readonly number[],
  since: number,
): LateStart | undefined {
  const signs: Record<LateStart['cause'], readonly number[]> = {
    pruning: endedAt === 'pruning' ? [walk.reached] : [],
    import: walk.importedBy === undefined ? [] : [walk.importedBy],
    'missing-past': [...lostAt, ...arrivals(walk, endedAt === 'beginning')],
  };
  const cause = CAUSES.find((each) => latest(signs[each]) > since);
  return cause && { cause, time: latest(Object.values(signs).flat()) };
}

/** The first two can bring the last about, so they explain more. */
const CAUSES = ['pruning', 'import', 'missing-past'] as const;

const latest = (times: readonly number[]): number => times.reduce((a, b) => Math.max(a, b), -Infinity);

/** A version that no transaction made has arrived in another way, as by a reassignment or with a party that moved. */
function arrivals({ open, notYetMade, reached }: Walk, readToBeginning: boolean): number[] {
  const madeAt = [...notYetMade.values()].flatMap(({ createdAt }) => createdAt ?? []);
  if (!readToBeginning) return madeAt.filter((time) => time > reached + CLOCKS_DIFFER_MS);
  if (open.size + notYetMade.size === 0) return [];
  return [reached, ...madeAt, ...[...open.values()].map(({ time }) => time)];
}
