import { participantLedger } from '../participant/ledger.js';
import { launch } from '../support/program.js';
import { LIMITS } from '../support/settings.js';
import { sandboxLedger } from './sandbox-ledger.js';

const onParticipant = process.env.ACCEPTANCE_LEDGER === 'participant';

export const LEDGER = onParticipant ? 'a real participant' : 'the sandbox';

const STAND_IN_ROUTES = ['discovery', 'token', 'rules', 'rounds'];
const BACKOFF = { TOPUP_RETRY_MIN_DELAY_MS: onParticipant ? '200' : '5', TOPUP_RETRY_MAX_DELAY_MS: '2000' };

/** A party with a UserService and these coins, and the built program set up to pay for it. */
export async function stage({ coins = [100_000], right = 'CanActAs' } = {}) {
  const ledger = await (onParticipant ? participantLedger : sandboxLedger)({ right });
  await ledger.addCoins(coins);
  // The program talks straight to the participant, unless a case must stand in the way.
  let relayed = false;
  const command = (args, more) =>
    launch(args, { ...ledger.env(relayed), ...LIMITS, ...BACKOFF, ...more }).done;

  /** A deposit as the ledger holds it: the contract's figure must be that of its one locked coin. */
  async function state(holder) {
    const payload = await ledger.payload(holder);
    const amount = payload.currentLockedAmuletAmountCc ?? payload.balanceState.currentDepositAmountCc;
    const coins = await Promise.all((payload.deposits ?? payload.lockedAmuletCids).map(ledger.lockedCoin));
    expect(coins.map((coin) => coin?.amulet.amount.initialAmount)).toEqual([amount]);
    return {
      amount,
      status: payload.billingState?.status.tag,
      lockExpiresAt: Date.parse(coins[0].lock.expiresAt),
    };
  }

  return {
    ...ledger,
    command,
    run: (more) => command(['run', '--json'], more),
    state,
    deposits: (...holders) => Promise.all(holders.map(async (holder) => (await state(holder)).amount)),
    /** The update ids of what the program's user has committed. */
    commits: async () =>
      (await ledger.completions()).filter(({ code }) => code === 'OK').map(({ updateId }) => updateId),
    intercept(route, ...rest) {
      relayed ||= !STAND_IN_ROUTES.includes(route);
      ledger.router.intercept(route, ...rest);
    },
    requests: (route) => ledger.router.requests(route),
  };
}
