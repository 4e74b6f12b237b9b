import { inCc } from '../../deposits/amount.ts';
import type { Breach } from '../../deposits/gate.ts';
import { SETTING_OF } from './shortfalls.ts';

const BOUNDS = {
  'one-fill': 'one fill of this contract',
  ...SETTING_OF,
  reserve: 'WALLET_RESERVE_AMULET_BALANCE',
};

export function describeBreach(breach: Breach): string {
  return `The last check before its submission has stopped it: ${causeOf(breach)}.`;
}

function causeOf(breach: Breach): string {
  if (breach.of === 'rule') return `the rule at ${breach.place} forbids it`;
  if (breach.of === 'attempts') return 'the retry budget is spent';
  return `it would take ${inCc(breach.takes, 'up')}, and ${BOUNDS[breach.of]} leaves ${inCc(breach.left)}`;
}
