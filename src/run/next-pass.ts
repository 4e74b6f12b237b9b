import type { OpenRound } from '../canton/scan-proxy.ts';
import { NO_CC, sum } from '../deposits/amount.ts';
import { type Contender, type Decision, plan, stepsOf } from '../deposits/plan.ts';
import { chooseRound } from '../deposits/round.ts';
import type { RunContext } from './context.ts';
import { holds } from './doubts.ts';
import { type Entry, outOfRetries } from './entries.ts';
import type { RunState } from './state.ts';
import { tellDecision } from './story.ts';

/** The submissions that one read of the ledger is good for. */
export interface Pass {
  readonly round: OpenRound | undefined;
  /** Each has a decision with steps. Most urgent first. */
  readonly entries: readonly Entry[];
  /** Others are funded too, and wait for these. */
  readonly othersWait: boolean;
  /** Something may be due, and there is no round to tell by. */
  readonly lacksRound: boolean;
}

type Player = Contender & { readonly entry: Entry };

const hasSteps = (decision: Decision | undefined): boolean => stepsOf(decision).length > 0;

/** Plans from the last read, and notes each decision in its entry. */
export function nextPass(state: RunState, { config, network, story }: RunContext): Pass {
  const now = network.ledger.now();
  const { dead, prematureRounds: premature } = state;
  const round = chooseRound(state.rounds, { now, openForMs: config.roundOpenForMs, dead, premature });
  state.price = round?.price ?? state.price;

  const players = state.entries.flatMap((entry): Player[] => {
    const { contract, phase } = entry;
    const holdings = state.wallets.get(contract.party)?.holdings;
    if (!holdings || phase === 'done' || state.refusalOf(contract.party)) return [];
    const spent = outOfRetries(entry, state.retriesUsed, config.retryBudget);
    const turn = phase === 'rejected' || spent || dead.has(contract.contractId) ? 'never' : 'now';
    return [{ entry, contract, holdings, begun: phase === 'begun', turn }];
  });
  const holdings = [...state.wallets.values()].map((wallet) => wallet.holdings);
  const input = {
    policy: config.policy,
    round,
    now,
    holdings,
    holds: holds(state),
    lockedSoFar: state.locked,
  };
  const whole = plan({ ...input, contenders: players });

  // Those with the fewest failures go first, so no second attempt comes before anyone's first.
  const funded = players.filter((player) => hasSteps(whole.get(player)));
  const fewest = funded.reduce((least, { entry }) => Math.min(least, entry.failures), Infinity);
  const waiting = new Set(funded.filter(({ entry }) => entry.failures > fewest));
  const contenders = players.map((player): Player =>
    waiting.has(player) ? { ...player, turn: 'later' } : player,
  );
  const staged = waiting.size > 0 ? plan({ ...input, contenders }) : whole;
  const chosen = [...staged.values()].some(hasSteps) ? staged : whole;

  const firstPlan = state.entries.every((entry) => !entry.decision);
  for (const [{ entry }, decision] of chosen) {
    if (entry.decision?.verdict.state !== decision.verdict.state)
      tellDecision(story, entry.contract, decision);
    entry.decision = decision;
  }
  const ranked = [...chosen.keys()].map(({ entry }) => entry);
  if (firstPlan) state.entries = ranked;
  for (const [party, wallet] of round ? state.wallets : []) {
    wallet.needed ??= sum(
      ranked
        .filter(({ contract }) => contract.party === party)
        .map(({ decision }) => decision?.funding?.needs ?? NO_CC),
    );
  }

  return {
    round,
    entries: ranked.filter((entry) => hasSteps(entry.decision)),
    othersWait: waiting.size > 0,
    lacksRound: [...chosen].some(
      ([{ turn }, { verdict }]) => turn !== 'never' && verdict.state === 'unpriced',
    ),
  };
}
